"""analyze, simulate, compare, trace, reproduce and config, as a user meets them."""

import csv
import io
import math
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command_helpers import follow_flags, run, succeed

import mpcta
from mpcta import Binomial, Poisson, Tree

COMMAND = [sys.executable, "-m", "mpcta"]


def test_the_main_job():
    done = succeed("analyze -N 60 -G 4")
    assert done.row("mean")[0] == "15.968"
    assert done.row("99.999%")[0] == "39"
    assert done.out == f"{mpcta.analyze(Tree(60, 8))!r}\n"


@pytest.mark.parametrize(
    ("flags", "tree"),
    [
        ("-N 1e2 -H 3", Tree(100, 3)),
        ("-N 1_0 -H inf", Tree(10, math.inf)),
        ("--contenders 0 --frames inf", Tree(0, math.inf)),
        ("-N 9 -G 2 -Q 3 --roots 4", Tree(9, 6, branching=3, roots=4)),
        ("-N 9 -H 1 --order depth --max-attempts 5", Tree(9, 1, order="depth", max_attempts=5)),
        ("-N 2.5 --poisson -H 2", Tree(Poisson(2.5), 2)),
        ("-N 1e3 --binomial 0.01 -H 2", Tree(Binomial(1000, 0.01), 2)),
    ],
)
def test_flags_reach_the_library(flags, tree):
    for command, result in (
        ("analyze", mpcta.analyze(tree)),
        ("simulate --runs 2_00 --seed 7", mpcta.simulate(tree, 200, rng=7)),
    ):
        record = succeed(f"{command} {flags} --json").json()
        assert record["outage"] == result.outage
        for name in ("delay", "length", "attempts"):
            law = getattr(result, name)
            assert record[name]["mean"] == law.mean()
            assert record[name]["values"] == law.values.tolist()
            assert record[name]["probabilities"] == law.probabilities.tolist()


def test_csv_holds_the_full_pmfs(tmp_path):
    printed = succeed("analyze -N 2 -H 2 --csv").out
    rows = [row for row in csv.DictReader(io.StringIO(printed)) if row["quantity"] == "delay"]
    assert len(rows) > 40
    assert [float(row["pmf"]) for row in rows] == pytest.approx(
        [0.5 ** int(row["value"]) for row in rows], rel=1e-12
    )
    assert succeed(f"analyze -N 2 -H 2 --csv {tmp_path}/a.csv").row("mean")[0] == "2.000"
    assert (tmp_path / "a.csv").read_text() == printed


@pytest.mark.parametrize(
    ("slot", "deadline", "slots"),
    [("0.1ms", "0.3ms", 3), ("0.1s", "0.7s", 7), ("125us", "4.999ms", 39), ("1µs", "5e3ns", 5)],
)
def test_a_time_is_rounded_down_exactly(slot, deadline, slots):
    record = succeed(f"analyze -N 2 -H 2 --slot {slot} --deadline {deadline} --json").json()
    assert record["deadline"]["slots"] == slots
    assert record["deadline"]["miss"] == pytest.approx(0.5**slots, abs=1e-13)


def test_real_time_is_slots_times_the_slot():
    assert succeed("analyze -N 60 -G 4 --slot 125us").row("99.999%")[:2] == ["39", "4.875"]


@pytest.mark.parametrize(
    ("flags", "chance"),
    [
        ("--deadline 3", "0.125"),
        ("--deadline 100 --max-attempts 3", "0.25"),
        ("--deadline 100 --max-attempts 1", "1"),
        ("--deadline 100", "< 3e-13"),
        ("--deadline 100 --tolerance 1e-40", "7.89e-31"),
    ],
)
def test_the_chance_of_a_miss(flags, chance):
    assert f" slots: {chance}\n" in succeed(f"analyze -N 2 -H 2 {flags}").out


@pytest.mark.parametrize("limit", ["", "--max-attempts 4"])
def test_a_simulated_chance_has_an_interval_that_covers(limit):
    misses = [
        succeed(f"simulate -N 2 -H 2 --deadline 2 --runs 200 --seed {seed} {limit} --json").json()
        for seed in range(40)
    ]
    ranges = [(one["deadline"]["low"], one["deadline"]["high"]) for one in misses]
    assert sum(low <= 0.25 <= high for low, high in ranges) >= 35
    assert max(high - low for low, high in ranges) < 0.25


@pytest.mark.parametrize(
    ("command", "level", "remedy"),
    [
        ("simulate -N 5 -H 2 --seed 1 --runs 100", "99.9%", "--runs 1000"),
        ("analyze -N 5 -H 2 --tolerance 1e-6", "99.99999%", "--tolerance 1e-09"),
    ],
)
def test_a_dash_comes_with_a_remedy_that_works(command, level, remedy):
    done = succeed(command)
    assert done.row(level) == ["-", "-", "-"]
    assert f"For {level}, use {remedy}" in done.out
    assert "-" not in follow_flags(command, remedy).row(level)


def test_a_result_displays_itself():
    exact, sample = mpcta.analyze(Tree(60, 8)), mpcta.simulate(Tree(60, 8), 100, rng=5)
    assert str(exact) == repr(exact)
    assert "<tr><th>99.999%</th><td>39</td><td>44</td><td>24</td></tr>" in exact._repr_html_()
    assert "seed 5" in repr(sample)
    assert "For 99.9%, use runs=1000" in sample._repr_html_()
    assert "no contender succeeds" in repr(mpcta.analyze(Tree(2, 1, max_attempts=1)))


def test_compare_gives_the_papers_distance():
    record = succeed("compare -N 60 -G 4 --runs 26_500 --seed 1 --json").json()
    assert record["ks"]["delay"]["exact_paper"] == pytest.approx(0.0083, abs=5e-5)
    assert record["ks"]["delay"]["exact_simulate"] < 0.003
    assert record["paper"]["delay"]["mean"] == pytest.approx(15.887, abs=1e-3)
    assert succeed("compare -N 60 -G 4 --runs 100").row("KS to exact")[0] == "0.0083"


def test_compare_says_why_the_papers_model_is_left_out():
    assert "does not model --branching 3" in succeed("compare -N 9 -G 1 -Q 3 --runs 9").out
    assert succeed("compare -N 9 -G 1 -Q 3 --runs 9 --json").json()["paper"] is None


def test_trace_gives_the_papers_example():
    assert succeed("trace -H 2 --paths 10,11,000,001 --json").json()["delays"] == [3, 3, 4, 4]
    rows = succeed("trace -H 2 --paths 10,11,000,001 --csv").out.splitlines()
    assert rows[:2] == ["slot,channel,level,label,outcome,contenders", "0,0,0,root,collision,4"]


def test_a_trace_names_the_seed_that_repeats_it():
    table, _, hint = succeed("trace -N 9 -H 2").out.rpartition("\n\n")
    assert succeed(f"trace -N 9 -H 2 --seed {hint.split()[1]}").out == f"{table}\n"


def test_reproduce_matches_the_printed_table(tmp_path):
    folder = tmp_path / "new" / "evaluation"
    assert succeed(f"reproduce {folder} --format svg").row("printed")[0] == "0.0112"
    assert len(list(folder.glob("*.svg"))) == 4
    rows = list(csv.DictReader(io.StringIO((folder / "ks_table.csv").read_text())))
    assert [row["frames"] for row in rows] == list("1234567")
    for row in rows:
        assert float(row["ks_exact"]) == pytest.approx(float(row["printed"]), abs=0.001)
        assert float(row["ks_simulation"]) == pytest.approx(float(row["printed"]), abs=0.002)


def test_config_and_version():
    assert (Path(succeed("config --cmakedir").out.strip()) / "mpctaConfig.cmake").is_file()
    assert (Path(succeed("config --includedir").out.strip()) / "mpcta" / "mpcta.hpp").is_file()
    assert succeed("--version").out == f"mpcta {mpcta.__version__}\n"


@pytest.mark.parametrize(
    "command", ["analyze", "simulate", "compare", "trace", "plan", "sweep", "reproduce", "config"]
)
def test_help(command):
    assert f"mpcta {command}" in succeed(f"{command} --help").out.partition("example:")[2]


@pytest.mark.parametrize("flag", ["--json", "--csv", "--plot"])
def test_an_unwritable_path_is_found_before_the_work(flag, tmp_path, monkeypatch):
    monkeypatch.setattr("mpcta._cli.simulate.sample", lambda *_, **__: pytest.fail("it ran"))
    (tmp_path / "folder.png").mkdir()
    for path in (
        "missing/a.png",
        "folder.png",
        "a" * 300 + ".png",
        *["a?.png"] * (os.name == "nt"),
    ):
        done = run(f"simulate -N 60 -G 4 {flag} {tmp_path / path}")
        assert done.status == 2
        assert f"{flag} {tmp_path / path}" in done.err


def test_the_null_device_is_not_taken_for_a_pipe(tmp_path):
    def printed(path):
        return subprocess.check_output([*COMMAND, "analyze", "-N", "6", "-H", "1", "--json", path])

    assert printed(os.devnull) == printed(tmp_path / "a.json")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        for flags in (["-N", "6"], ["-N", "1000", "--csv"]):
            command = [*COMMAND, "analyze", "-H", "1", *flags]
            done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, timeout=60)
            assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_is_quiet():
    import fcntl
    import pty
    import select
    import struct
    import termios

    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    with subprocess.Popen(
        [*COMMAND, "simulate", "-N", "1000", "-H", "8", "--runs", "1e9", "--threads", "1"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown, end = b"", time.monotonic() + 30
            while b"%|" not in shown and time.monotonic() < end:
                shown += os.read(screen, 4096) if select.select([screen], [], [], 1)[0] else b""
            process.send_signal(signal.SIGINT)
            assert process.wait(10) == 130
            while select.select([screen], [], [], 0)[0]:
                shown += os.read(screen, 4096)
            assert process.stdout.read() == b""
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert b"%|" in shown
    assert b"Traceback" not in shown
