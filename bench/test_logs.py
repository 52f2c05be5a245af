"""Reading a log takes time in proportion to its lines, and little memory."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

LINES = {
    "epoch.csv": ("{:.3f},tag\n".format, ["--unit", "s"]),
    "dates.csv": (lambda t: f"{np.datetime64(int(t * 1000), 'ms')}Z,tag\n", []),
    "uplinks.jsonl": ('{{"at": {:.3f}, "id": "tag"}}\n'.format, ["--unit", "s"]),
}


def read(path, lines):
    """The seconds and the megabytes that the command takes."""
    line, flags = LINES[path.name]
    with path.open("w") as file:
        file.writelines(line(1_741_996_792 + index / 64) for index in range(lines))
    command = [
        sys.executable,
        "-m",
        "mpcta",
        "simulate",
        "--times",
        path,
        "--slot",
        "125ms",
        *flags,
    ]
    start = time.perf_counter()
    with subprocess.Popen(
        [*command, "-H", "64", "--roots", "all", "--runs", "1"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        said, usage = process.stderr.read(), os.wait4(process.pid, 0)[2]
    assert f"read {lines:,} arrivals" in said
    assert "peak 8 per slot" in said
    return time.perf_counter() - start, usage.ru_maxrss / 1024


@pytest.mark.parametrize("name", LINES)
def test_ten_million_lines(benchmark, target, tmp_path, name):
    small, _ = read(tmp_path / name, 10**6)
    large, memory = benchmark.pedantic(read, [tmp_path / name, 10**7])
    (tmp_path / name).unlink()
    target(f"times a million lines, which take {small:.1f} s", large / small, at_most=12)
    target("MB", memory, at_most=1000)
