"""mpcta as a guest in a process: threads, fork, Ctrl-C, a memory cap and imports."""

import multiprocessing
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from limits import PAST_A_LIMIT

import mpcta
from mpcta import Tree

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork or rlimits")

CALLS = [
    lambda: mpcta.analyze(Tree(25, 3), tolerance=1e-20, threads=2),
    lambda: mpcta.analyze(Tree(300, 8), threads=2),
    lambda: mpcta.analyze(Tree(200, 2, order="depth"), threads=2),
    lambda: mpcta.analyze(Tree(40, 4), method="paper", transitions="partitions", threads=2),
    lambda: mpcta.simulate(Tree(500, 6, branching=3), 400, rng=1, threads=2),
    lambda: list(mpcta.sweep(mpcta.grid(contenders=[5, 9, 40], channels=4), threads=2)),
    lambda: mpcta.trace(Tree(30, 4), rng=1),
    lambda: mpcta.min_channels(20, deadline=25, reliability=0.999),
]


def call(index):
    return CALLS[index]()


@pytest.fixture(scope="module")
def single_results():
    return [each() for each in CALLS]


def test_several_threads_at_once(single_results):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(call, [*range(len(CALLS))] * 3)) == single_results * 3


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_after_fork(single_results):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(call, range(len(CALLS))).get(timeout=120) == single_results


def run_python(program, timeout=120):
    return subprocess.check_output([sys.executable, "-c", program], text=True, timeout=timeout)


@pytest.mark.parametrize(
    "work",
    [
        "analyze(Tree(200, 1), tolerance=1e-60, progress=watch)",
        "analyze(Tree(10**7, 1, order='depth'), progress=watch)",
        "analyze(Tree(100, 8), method='paper', transitions='partitions', progress=watch)",
        "simulate(Tree(60, 8), 10**12, progress=watch)",
    ],
)
def test_ctrl_c_ends_long_work(work):
    program = f"""
import signal, threading
from mpcta import *
signal.signal(signal.SIGINT, signal.default_int_handler)
press = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
def watch(done): press.ident or press.start()
try:
    while True: {work}
except KeyboardInterrupt: print("ended")"""
    assert run_python(program, timeout=30) == "ended\n"


@linux_only
def test_limits_are_refusals_under_a_memory_cap():
    program = f"""
import itertools, os, resource
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
from mpcta import *
for call in {PAST_A_LIMIT!r}:
    try:
        eval(call)
    except ValueError:
        print(call)"""
    assert run_python(program).splitlines() == PAST_A_LIMIT


def test_import_loads_nothing_heavy():
    loaded = run_python("import sys, mpcta; print(*sys.modules)").split()
    assert {"scipy", "matplotlib", "pandas", "distributed", "tqdm", "sqlite3"}.isdisjoint(loaded)


def test_a_single_call_shows_a_bar_when_asked(monkeypatch, capsys):
    monkeypatch.setattr("mpcta._support.progress._QUIET_SECONDS", 0)
    mpcta.simulate(mpcta.Tree(60, 8), 100)
    assert capsys.readouterr() == ("", "")
    mpcta.simulate(mpcta.Tree(60, 8), 100, progress=True)
    output, bar = capsys.readouterr()
    assert not output
    assert " left" in bar


@pytest.mark.parametrize("step", ["_get_free_pos", "status_printer", "refresh"])
def test_ctrl_c_is_quiet_while_the_bar_is_being_built(step):
    program = f"""
import signal, sys, mpcta, tqdm
signal.signal(signal.SIGINT, signal.default_int_handler)
mpcta._support.progress._QUIET_SECONDS = 0
def press(frame, event, argument):
    if frame.f_code.co_name == "{step}":
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)
sys.stderr = sys.stdout
sys.setprofile(press)
try: mpcta.simulate(mpcta.Tree(60, 8), 100, progress=True)
except KeyboardInterrupt: print("stopped")"""
    assert re.sub(r".*%\|.*", "", run_python(program)).split() == ["stopped"]
