"""The C++ Resolver of the installed package, driven by resolver.cpp."""

import functools
import os
import subprocess
from pathlib import Path

import pytest

import mpcta
from mpcta._support.config import cmake_dir, include_dir


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    program = tmp_path_factory.mktemp("resolver") / "resolver"
    source = Path(__file__).with_name("resolver.cpp")
    library = cmake_dir().parents[1] / "libmpcta.a"
    flags = ["-O3", "-march=native", "-std=c++17", f"-I{include_dir()}"]
    subprocess.run(
        [os.environ.get("CXX", "c++"), *flags, source, library, "-o", program], check=True
    )

    def seconds(tree):
        """Per tree with the host's work, and per slot without."""
        runs = max(1, 1_000_000 // tree.contenders)
        command = [program, str(tree.contenders), str(tree.channels), str(runs), tree.order]
        command.append(str(tree.feedback_delay))
        output = subprocess.check_output(command, text=True)
        per_tree, per_slot, delay = map(float, output.split()[::2])
        assert delay == pytest.approx(mean_delay(tree), rel=0.005)
        return per_tree, per_slot

    mean_delay = functools.cache(lambda tree: mpcta.analyze(tree).delay.mean())
    return seconds


def best_ratio(benchmark, measured, reference):
    """Of two functions that return their own seconds, called in turns."""
    pairs = benchmark.pedantic(lambda: [(measured(), reference()) for _ in range(15)])
    best_measured, best_reference = map(min, zip(*pairs, strict=True))
    return best_measured / best_reference


@pytest.mark.parametrize("frames", [1, 4])
def test_a_resolution(benchmark, baseline, target, drive, frames):
    tree = mpcta.Tree.from_frames(1000, frames)
    trees = best_ratio(benchmark, lambda: drive(tree)[0], baseline.timer(1000, frames))
    target("baseline trees", trees, at_most=2)


@pytest.mark.parametrize(
    ("channels", "rules"), [(8, {}), (2, {"order": "depth"}), (8, {"feedback_delay": 3})], ids=str
)
def test_time_per_slot_does_not_grow(benchmark, target, drive, channels, rules):
    small, large = (mpcta.Tree(size, channels, **rules) for size in (1000, 1_000_000))
    growth = best_ratio(benchmark, lambda: drive(large)[1], lambda: drive(small)[1])
    # Growth as slow as log N would give 2.
    target("times as long at N = 1,000,000 as at 1,000", growth, at_most=1.25)
