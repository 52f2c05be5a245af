"""Sweeps in processes that are killed, interrupted, short of disk or short of memory."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from sweep_helpers import Inline, child, files, sql, stored_count, wait_until

import mpcta

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")

TREES = mpcta.grid(contenders=range(2, 102), frames=[1, 2, 3, 4])
OPTIONS = {"method": "simulate", "runs": 100, "rng": 3}

# It waits for a line on stdin, and prints the size of each commit once that has returned.
PRELUDE = f"""
import signal, sys, time, mpcta
from mpcta._sweep import point, runner, store
signal.signal(signal.SIGINT, signal.default_int_handler)
trees = mpcta.grid(contenders=range(2, 102), frames=[1, 2, 3, 4])
options = dict({OPTIONS}, store=sys.argv[1], threads=2)
add, sample = store.Store.add, point.sample
def announced(self, results):
    add(self, results)
    print(len(results), flush=True)
store.Store.add = announced
def slowed(*arguments):
    time.sleep(0.005)
    return sample(*arguments)
point.sample = slowed
mpcta.simulate(trees[0], 1)
print("ready", flush=True)
input()
"""


@pytest.fixture(scope="module")
def undisturbed():
    return mpcta.sweep(TREES, **OPTIONS)


def start(*processes):
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        print(file=process.stdin, flush=True)


def assert_resumes(path, undisturbed):
    kept, executor = {result.tree for result in mpcta.load(path)}, Inline()
    assert mpcta.sweep(TREES, store=path, executor=executor, **OPTIONS) == undisturbed
    assert executor.trees == [tree for tree in TREES if tree not in kept]
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert sql(path, "SELECT count(*) FROM points") == [(len(TREES),)]
    assert list(path.parent.iterdir()) == [path]


def test_sigkill_at_random_moments_loses_no_committed_point(tmp_path, undisturbed):
    path, rng, before = tmp_path / "s.db", random.Random(1), 0
    script = PRELUDE + "runner._ROUND_SECONDS = 0.001\nmpcta.sweep(trees, **options)"
    for kill in range(10):
        with child("-c", script, path) as process:
            start(process)
            committed = int(process.stdout.readline()) if kill > 2 else 0
            time.sleep(rng.uniform(0, 0.03))
            process.kill()
            committed += sum(map(int, process.stdout))
        assert stored_count(path) >= before + committed
        before = stored_count(path)
    assert 0 < before < len(TREES)
    assert_resumes(path, undisturbed)


# A limit on file size, with its signal left fatal, kills at a chosen byte of a commit.
DIE_AT_SIZE = """
import resource
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[3]))
mpcta.sweep(trees, **options)
"""


@posix_only
@pytest.mark.parametrize("size", [0, 4096, 10_000, 150_000])
def test_death_within_a_commit_or_the_creation_leaves_a_store_that_resumes(
    size, tmp_path, undisturbed
):
    path = tmp_path / "s.db"
    with child("-c", PRELUDE + DIE_AT_SIZE, path, size, "SIG_DFL") as process:
        start(process)
        committed = sum(map(int, process.stdout))
        assert process.wait() == -signal.SIGXFSZ
    before = files(tmp_path)
    assert "s.db-journal" in before
    assert len(list(mpcta.load(path))) == committed
    assert files(tmp_path) == before
    assert_resumes(path, undisturbed)


@posix_only
@pytest.mark.parametrize("size", [6000, 200_000])
def test_a_full_disk_is_a_clear_error_and_loses_no_committed_point(size, tmp_path, undisturbed):
    path = tmp_path / "s.db"
    with child("-c", PRELUDE + DIE_AT_SIZE, path, size, "SIG_IGN") as process:
        start(process)
        output, errors = process.communicate()
    assert errors.splitlines()[-1].startswith(f"OSError: cannot use {path.resolve()}")
    assert "the disk has room" in errors
    assert stored_count(path) == sum(map(int, output.split())) < len(TREES)
    assert_resumes(path, undisturbed)


@pytest.mark.skipif(os.name != "posix", reason="needs a wait that a signal ends")
def test_ctrl_c_stops_a_running_point_and_commits_those_that_finished(tmp_path, undisturbed):
    script = """
runner._ROUND_SECONDS = 3600  # Nothing is committed before the interruption.
# A signal that comes just before a wait is handled only after it, so end that hour's wait often.
signal.signal(signal.SIGALRM, lambda *_: None)
signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
def endless_at_the_end(tree, runs, *rest):
    if tree == trees[20]:
        print("endless", flush=True)
        runs = 10**14
    return sample(tree, runs, *rest)
point.sample = endless_at_the_end
try:
    mpcta.sweep(trees, **options | {"threads": 1})
finally:
    signal.setitimer(signal.ITIMER_REAL, 0)
"""
    with child("-c", PRELUDE + script, tmp_path / "s.db") as process:
        start(process)
        assert process.stdout.readline() == "endless\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
    assert mpcta.load(tmp_path / "s.db") == undisturbed[:20]
    assert_resumes(tmp_path / "s.db", undisturbed)


@pytest.mark.parametrize(("presses", "kept"), [(1, 3), (2, 2)])
def test_only_a_second_ctrl_c_lands_inside_the_executor(presses, kept, tmp_path):
    class Pressing(Inline):
        def submit(self, function, batch, *arguments):
            for _ in range(presses if TREES[2] in batch.points else 0):
                signal.raise_signal(signal.SIGINT)
            return super().submit(function, batch, *arguments)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        mpcta.sweep(TREES, executor=Pressing(), store=tmp_path / "s.db", **OPTIONS)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert stored_count(tmp_path / "s.db") == kept


def test_a_sweep_runs_outside_the_main_thread(undisturbed):
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(mpcta.sweep, TREES[:9], **OPTIONS).result() == undisturbed[:9]


def test_a_finished_point_is_committed_while_another_still_runs(tmp_path):
    script = """
point.sample = lambda tree, runs, *rest: sample(tree, 1 if tree == trees[0] else runs, *rest)
mpcta.sweep([trees[-1], trees[0]], **options | {"runs": 10**14})
"""
    with child("-c", PRELUDE + script, tmp_path / "s.db") as process:
        start(process)
        wait_until(lambda: stored_count(tmp_path / "s.db"))
        assert process.poll() is None
    assert [result.tree for result in mpcta.load(tmp_path / "s.db")] == TREES[:1]


def test_processes_create_and_fill_one_store_at_once(tmp_path):
    path = tmp_path / "s.db"
    script = """
runner._ROUND_SECONDS = 0.005
results = mpcta.sweep(trees[:: int(sys.argv[2])], **options | {"rng": None})
print(results.seed)
"""
    with ExitStack() as stack:
        runs = [stack.enter_context(child("-c", PRELUDE + script, path, n)) for n in (1, 1, -1)]
        start(*runs)
        wait_until(lambda: stored_count(path) == len(TREES))  # A reader, all the while.
        outputs = [process.communicate(timeout=60) for process in runs]
    assert [errors for _, errors in outputs] == [""] * 3
    (seed,) = {int(output.split()[-1]) for output, _ in outputs}
    assert mpcta.load(path) == mpcta.sweep(TREES, **OPTIONS | {"rng": seed})
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="reads Linux's peak memory")
def test_a_stored_sweep_is_never_held_in_memory(tmp_path):
    script = """
import re
def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
point.sample = sample
trees = mpcta.grid(contenders=range(25_000, 25_120), channels=1)
before = peak()
mpcta.sweep(trees, **options | {"runs": 1})
mpcta.load(sys.argv[1]).to_csv(sys.argv[1] + ".csv")
print(peak() - before)
"""
    path = tmp_path / "s.db"
    with child("-c", PRELUDE + script, path) as process:
        start(process)
        growth = int(process.communicate()[0].split()[-1])
    assert growth < path.stat().st_size / 2
    assert len((tmp_path / "s.db.csv").read_text().splitlines()) == 121
    path.unlink()
