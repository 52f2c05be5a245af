"""Python's exit while other threads are inside mpcta."""

import re

import pytest
from sweep_helpers import child
from toolchain import ROOT

# The last object to go lingers, so that each daemon asks for the GIL while Python is exiting.
DAEMONS = """
import os, sys, threading, time
from mpcta import *
from mpcta import _core, paper
from mpcta._support import progress
progress._QUIET_SECONDS = 0
law, trees = analyze(Tree(60, 8)).delay, grid(contenders=range(60, 70), channels=8)
def slow(done): time.sleep(0.01)
def repeat(call):
    while True: eval(call)
class Lingering:
    def __del__(self, clock=time.monotonic, stat=os.stat):
        end = clock() + 0.3  # Some Pythons can neither sleep nor wait for a lock by now.
        while clock() < end: stat(".")  # This lets go of the GIL.
sys.modules["lingering"] = Lingering()
threads = [threading.Thread(target=repeat, args=[call], daemon=True) for call in sys.argv[1:]]
for thread in threads: thread.start()
time.sleep(0.3)
sys.exit(7 if all(thread.is_alive() for thread in threads) else 1)
"""

CALLS = {
    "as a call returns": [
        "analyze(Tree(60, 8))",
        "simulate(Tree(60, 8), 1000)",
        "analyze(Tree(30, 4), method='paper')",
        "law.moment(3)",
        "_core.paper_count_partitions(40, 8)",
    ],
    "as a long call reports": [
        "simulate(Tree(60, 8), 10**12, threads=1)",
        "simulate(Tree(60, 8), 10**12, threads=2)",
        "analyze(Tree(200, 1), tolerance=1e-60)",
    ],
    "within the progress function": ["simulate(Tree(60, 8), 10**12, progress=slow)"] * 2
    + ["analyze(Tree(60, 8), progress=slow)"],
    "under a bar": ["simulate(Tree(60, 8), 10**12, progress=True)"],
    "in a sweep": ["sweep(trees, method='simulate', runs=10**12)", "sweep(trees, progress=slow)"],
}


@pytest.mark.parametrize("moment", CALLS)
def test_daemon_threads_do_not_disturb_the_exit(moment):
    with child("-c", DAEMONS, *CALLS[moment]) as process:
        errors = process.communicate(timeout=30)[1]
    assert (process.returncode, re.sub(r".*%\|.*", "", errors).strip()) == (7, "")


def test_a_sweep_in_another_thread_outlives_the_main_one():
    script = """
import threading, mpcta
def work():
    threading.main_thread().join()
    print(len(mpcta.sweep(mpcta.grid(contenders=range(2, 9), channels=4)).failures))
threading.Thread(target=work).start()
"""
    with child("-c", script) as process:
        assert process.communicate(timeout=30) == ("0\n", "")


def test_no_binding_uses_the_guards_that_abort():
    sources = list((ROOT / "cpp" / "bindings").glob("*pp"))
    assert sources
    assert [file.name for file in sources if "gil_scoped_" in file.read_text()] == []
