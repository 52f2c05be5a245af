"""The C++ Resolver of the installed package, driven by resolver.cpp."""

import os
import subprocess
from pathlib import Path

import pytest

import mpcta


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    program = tmp_path_factory.mktemp("resolver") / "resolver"
    source = Path(__file__).with_name("resolver.cpp")
    library = mpcta.cmake_dir().parents[1] / "libmpcta.a"
    flags = ["-O3", "-march=native", "-std=c++17", f"-I{mpcta.include_dir()}"]
    subprocess.run(
        [os.environ.get("CXX", "c++"), *flags, source, library, "-o", program], check=True
    )

    def best_seconds(tree):
        """Per tree with the host's work, and per slot without: the best of nine runs."""
        runs = max(1, 1_000_000 // tree.contenders)
        command = [program, str(tree.contenders), str(tree.channels), str(runs), tree.order]
        outputs = [subprocess.check_output(command, text=True).split()[::2] for _ in range(9)]
        per_tree, per_slot, delay = (min(map(float, row)) for row in zip(*outputs, strict=True))
        assert delay == pytest.approx(mpcta.analyze(tree).delay.mean(), rel=0.005)
        return per_tree, per_slot

    return best_seconds


@pytest.mark.parametrize("frames", [1, 4])
def test_a_resolution(benchmark, baseline, target, drive, frames):
    per_tree, _ = benchmark.pedantic(drive, [mpcta.Tree.from_frames(1000, frames)])
    target("baseline trees", per_tree / baseline.seconds_per_tree(1000, frames), at_most=2)


@pytest.mark.parametrize(("channels", "order"), [(8, "breadth"), (2, "depth")])
def test_time_per_slot_does_not_grow(benchmark, target, drive, channels, order):
    _, small = drive(mpcta.Tree(1000, channels, order=order))
    _, large = benchmark.pedantic(drive, [mpcta.Tree(1_000_000, channels, order=order)])
    # Growth as slow as log N would give 2.
    target("times the slot at N = 1,000, at N = 1,000,000", large / small, at_most=1.25)
