"""Sweeps on a Dask cluster that fails them. Each test has a scheduler of its own, on loopback."""

import asyncio
import os
import signal
from contextlib import contextmanager

import pytest
from command_helpers import words
from sweep_helpers import child, stored_count, wait_until

import mpcta
from mpcta._sweep import executors, runner

distributed = pytest.importorskip("distributed")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

TREES = mpcta.grid(contenders=range(100, 800), frames=[1, 4])
OPTIONS = {"method": "simulate", "runs": 10, "rng": 1}

# A scheduler and its worker. SIGTERM closes it in good order, but on Windows kills it.
CLUSTER = """
import asyncio, faulthandler, logging, os, signal, mpcta
from distributed import Scheduler, Worker
logging.disable()
faulthandler.dump_traceback_later(120, exit=True)  # No test waits for ever on a stuck Dask.
async def main():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with Scheduler(port=0, **local) as scheduler:
        await Worker(scheduler.address, nthreads=1, **local)
        stop = asyncio.Event()
        if os.name == "posix":
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
        print(scheduler.address, flush=True)
        await stop.wait()
asyncio.run(main())
"""


@contextmanager
def cluster():
    with child("-c", CLUSTER) as process:
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        yield process, address


def assert_kept(store):
    kept = mpcta.load(store)
    assert 0 < len(kept) < len(TREES)
    assert kept == mpcta.sweep([result.tree for result in kept], threads=1, **OPTIONS)


def test_the_command_ends_when_the_scheduler_is_killed(tmp_path):
    store = tmp_path / "s.db"
    flags = words("-m mpcta sweep -N 100:799 -G 1,4 --method simulate --runs 10 --seed 1")
    with (
        cluster() as (scheduler, address),
        child(*flags, "--store", store, "--scheduler", address) as command,
    ):
        wait_until(lambda: stored_count(store))
        scheduler.kill()
        errors = command.communicate(timeout=60)[1]
    assert command.returncode == 1
    assert "the Dask scheduler was lost" in errors
    assert "Traceback" not in errors
    assert_kept(store)


@pytest.mark.parametrize(
    "death", ["SIGTERM", *(pytest.param(one, marks=posix_only) for one in ("SIGKILL", "SIGSTOP"))]
)
def test_a_sweep_ends_however_long_the_client_would_wait(death, tmp_path, monkeypatch):
    store = tmp_path / "s.db"
    with (
        cluster() as (scheduler, address),
        distributed.Client(address, timeout=3600, set_as_default=False) as client,
    ):

        def kill(done):
            if done > 0:
                # Any sooner, a busy machine's living scheduler could count as lost.
                monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 3)
                scheduler.send_signal(getattr(signal, death))

        with pytest.warns(RuntimeWarning, match="points failed"):
            results = mpcta.sweep(
                TREES, executor=client.get_executor(), store=store, progress=kill, **OPTIONS
            )
        if death == "SIGSTOP":
            scheduler.send_signal(signal.SIGCONT)
    assert all("scheduler was lost" in str(failure) for failure in results.failures)
    assert stored_count(store) == len(TREES) - len(results.failures)
    assert_kept(store)


def test_points_are_sent_on_the_clients_own_thread(monkeypatch):
    with cluster() as (_, address), distributed.Client(address, set_as_default=False) as client:
        submit, loops = client.submit, []

        def watched(*arguments, **named):
            loops.append(asyncio.get_running_loop())
            return submit(*arguments, **named)

        monkeypatch.setattr(client, "submit", watched)
        assert all(mpcta.sweep(TREES[:2], executor=client.get_executor(), **OPTIONS))
        assert set(loops) == {client.loop.asyncio_loop}


def test_a_result_that_cannot_be_fetched_fails_its_point(monkeypatch):
    class Unreadable:
        def __reduce__(self):
            return int, ("from another version",)

    monkeypatch.setattr(runner, "compute", lambda *arguments: Unreadable())
    with (
        cluster() as (_, address),
        distributed.Client(address, set_as_default=False) as client,
        pytest.warns(RuntimeWarning, match="1 of 1 points failed.*from another version"),
    ):
        mpcta.sweep(TREES[:1], executor=client.get_executor())


@posix_only
def test_the_command_gives_up_on_a_scheduler_that_is_frozen_from_the_start():
    with cluster() as (scheduler, address):
        scheduler.send_signal(signal.SIGSTOP)
        with child("-m", "mpcta", "sweep", "-N", "9", "-H", "2", "--scheduler", address) as command:
            assert "cannot be reached" in command.communicate(timeout=60)[1]
