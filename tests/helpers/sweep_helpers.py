"""What the tests of sweeps share."""

import os
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from contextlib import closing, contextmanager

import mpcta


class Inline(Executor):
    """Computes each batch as it is submitted, and lists the trees that it was given."""

    def __init__(self):
        self.trees = []

    def submit(self, function, batch, *arguments):
        self.trees += batch.points
        future = Future()
        future.set_result(function(batch, *arguments))
        return future


def sql(path, statement, *parameters):
    with closing(sqlite3.connect(path, isolation_level=None, timeout=30)) as connection:
        return connection.execute(statement, parameters).fetchall()


def files(folder):
    """The name, bytes and time of change of each file."""
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def stored_count(path):
    return len(mpcta.load(path)) if path.exists() else 0


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@contextmanager
def child(*arguments):
    """Another Python, with pipes, that does not outlive the block."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, text=True, env=environment, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()
