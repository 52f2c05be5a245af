"""Stores on the file systems of clusters and offices: without locks, and on a Windows share."""

import errno
import os
import shutil
import signal
import sqlite3
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path, PureWindowsPath

import pytest
from sweep_helpers import child, sql
from toolchain import COMPILER, program, run

import mpcta
from mpcta._sweep import database

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="preloads a library")

TREES = mpcta.grid(contenders=range(2, 102), channels=4)
OPTIONS = {"method": "simulate", "runs": 10, "rng": 1, "threads": 1}
PRELUDE = f"""
import os, resource, signal, sys, mpcta
from mpcta._sweep import runner
runner._ROUND_SECONDS = 0.001
trees, store = mpcta.grid(contenders=range(2, 102), channels=4), sys.argv[1]
def sweep(trees): return mpcta.sweep(trees, store=store, **{OPTIONS})
"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    file, source = tmp_path_factory.mktemp("locks") / "no_locks.so", "no_locks.cpp"
    run(program(COMPILER), "-shared", "-fPIC", Path(__file__).with_name(source), "-ldl", "-o", file)
    return file


@pytest.fixture
def no_locks(library, monkeypatch):
    """The children of this process get no lock."""
    monkeypatch.setenv("LD_PRELOAD", str(library))


def outcome(script, store):
    with child("-c", PRELUDE + script, store) as process:
        output, errors = process.communicate(timeout=50)
    return process.returncode, output, errors


def assert_whole(store):
    assert mpcta.load(store) == mpcta.sweep(TREES, **OPTIONS)
    assert sql(store, "PRAGMA integrity_check") == [("ok",)]
    assert list(store.parent.iterdir()) == [store]


@pytest.mark.parametrize("error", ["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def test_processes_share_a_store_without_locks(error, no_locks, monkeypatch, tmp_path):
    monkeypatch.setenv("LOCK_ERROR", str(getattr(errno, error)))
    store = tmp_path / "s.db"
    script = "print(flush=True); input(); sweep(trees[int(sys.argv[2]) :: 2]); mpcta.load(store)[0]"
    with ExitStack() as stack:
        both = [stack.enter_context(child("-c", PRELUDE + script, store, n)) for n in (0, 1)]
        for process in both:
            process.stdout.readline()
        for process in both:
            print(file=process.stdin, flush=True)
        assert [process.communicate(timeout=50) for process in both] == [("", "")] * 2
    assert_whole(store)


def test_after_a_death_in_mid_commit_the_advice_resumes_the_sweep(no_locks, tmp_path):
    store, lock = tmp_path / "s.db", tmp_path / "s.db.lock"
    die = """
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (100_000,) * 2)
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
sweep(trees)"""
    assert outcome(die, store)[0] == -signal.SIGXFSZ
    assert (tmp_path / "s.db-journal").exists()
    os.utime(lock, (0, 0))
    last_line = outcome("sweep(trees)", store)[2].splitlines()[-1]
    assert "file system without locks" in last_line
    assert last_line.endswith(f"remove the folder {lock}")
    lock.rmdir()
    assert outcome("list(mpcta.load(store)); sweep(trees)", store) == (0, "", "")
    assert_whole(store)


def test_a_read_only_folder_without_locks_can_be_read(no_locks, tmp_path):
    mpcta.sweep(TREES[:3], store=tmp_path / "s.db")
    script = """
import fcntl, mpcta._sweep.store
mpcta.simulate(trees[0], 1)
if os.getuid() == 0:  # Who may write to any folder.
    os.setuid(65534)
print(len(list(mpcta.load(store))))"""
    with tempfile.TemporaryDirectory() as folder:  # Unlike tmp_path, other users can reach it.
        copy = shutil.copy(tmp_path / "s.db", folder)
        os.chmod(folder, 0o555)
        assert outcome(script, copy) == (0, "3\n", "")


def test_sqlite_opens_the_name_of_a_windows_share(tmp_path):
    """On Linux, //tmp/folder/file is a local file, and to Windows it is on the server `tmp`."""
    store = tmp_path / "odd #%20 ü.db"
    mpcta.sweep(TREES[:3], store=store)
    share = PureWindowsPath(f"/{store}")
    assert share.drive.startswith("\\\\")
    with database._connect(share, "mode=ro") as connection:
        assert connection.execute("SELECT count(*) FROM points").fetchone() == (3,)
    assert database._uri(PureWindowsPath(r"C:\my runs\s.db")) == "file:///C:/my%20runs/s.db"


def test_a_fault_of_the_system_is_not_called_damage(tmp_path, monkeypatch):
    deep = tmp_path.joinpath(*["folder" * 20] * 5)
    deep.mkdir(parents=True)
    with pytest.raises(OSError, match="use a shorter one"):
        mpcta.sweep(TREES[:1], store=deep / "s.db")

    def refuse(*arguments, **keywords):
        raise sqlite3.OperationalError("locking protocol")

    monkeypatch.setattr(sqlite3, "connect", refuse)
    with pytest.raises(OSError, match=r"locking protocol.*local disk"):
        mpcta.sweep(TREES[:1], store=tmp_path / "s.db")
