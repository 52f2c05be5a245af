"""How long a user waits for an import, a refusal and a Ctrl-C."""

import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import mpcta
from mpcta import Aloha, Burst, Receiver, Recorded, Stream, Traffic, Tree


def run_python(program):
    return subprocess.check_output([sys.executable, "-c", program], text=True)


def test_import(benchmark, target):
    program = "import numpy, time; start = time.perf_counter(); import mpcta\n"
    program += "print(time.perf_counter() - start)"
    seconds = benchmark.pedantic(lambda: min(float(run_python(program)) for _ in range(9)))
    target("ms beyond NumPy's import", 1000 * seconds, at_most=50)


def test_slowest_refusal(benchmark, target):
    program = f"""
import itertools, sys, time
sys.path.insert(0, {str(Path(__file__).parents[1] / "tests" / "helpers")!r})
from limits import PAST_A_LIMIT
from mpcta import *
for call in PAST_A_LIMIT:
    start = time.perf_counter()
    try:
        eval(call)
    except ValueError:
        print(time.perf_counter() - start)"""
    target("s", max(map(float, benchmark.pedantic(run_python, [program]).split())), at_most=1)


WORK = {
    "chain": lambda: mpcta.analyze(Tree(200, 1), tolerance=1e-60),
    "spectral": lambda: mpcta.analyze(Tree(10**7, 1)),
    "depth": lambda: mpcta.analyze(Tree(10**7, 1, order="depth")),
    "partitions": lambda: mpcta.analyze(Tree(100, 8), method="paper", transitions="partitions"),
    "simulate": lambda: mpcta.simulate(Tree(10**7, 1), 10**6),
    "subtrees": lambda: mpcta.analyze(Tree(2000, 1, order="depth", split=(0.1, 0.9))),
    "lossy": lambda: mpcta.simulate(Tree(10**7, 8, receiver=Receiver(packet_error=0.1)), 10**6),
    "steady state": lambda: mpcta.analyze(Traffic(Stream(0.344), 1), tolerance=1e-11),
    "stable rate": lambda: mpcta.max_rate(8, roots=8, deadline=400, reliability=0.99999),
    "stream": lambda: mpcta.simulate(Traffic(Stream(0.1), 1), slots=10**13),
    "rare tail": lambda: mpcta.simulate(Traffic(Burst(30_000, 2000), 54, roots=54), tail=1e-9),
    "record": lambda: mpcta.simulate(Traffic(Recorded([1]), 1), 10**13),
    "aloha": lambda: mpcta.simulate(
        Traffic(Burst(10**6, 10**5), 54, access=Aloha(4), max_attempts=999), 99
    ),
}


@pytest.mark.parametrize("work", WORK)
def test_ctrl_c(benchmark, target, work):
    def seconds_to_stop(after):
        def repeat():
            while True:
                WORK[work]()

        timer = threading.Timer(after, signal.raise_signal, [signal.SIGINT])
        start = time.perf_counter()
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            repeat()
        return time.perf_counter() - start - after

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    worst = benchmark.pedantic(lambda: max(map(seconds_to_stop, [0.1, 0.3, 0.6, 1, 1.5])))
    target("s to stop, at worst", worst, at_most=1)
