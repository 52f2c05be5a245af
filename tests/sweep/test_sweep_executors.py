"""Threads, a process pool and Dask give the same results."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import mpcta
from mpcta._cli import main

TREES = mpcta.grid(contenders=range(2, 32, 3), frames=[1, 2, 4])
METHODS = [{}, {"method": "paper"}, {"method": "simulate", "runs": 500, "rng": 1}]


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


def test_every_executor_gives_the_same_results(client, pool, tmp_path):
    with ThreadPoolExecutor(3) as threads:
        for options in METHODS:
            expected = mpcta.sweep(TREES, threads=1, **options)
            for index, executor in enumerate([threads, pool, client.get_executor()]):
                store = tmp_path / f"{index}.db"
                assert mpcta.sweep(TREES, executor=executor, store=store, **options) == expected


def test_the_command_runs_on_the_scheduler(client, capsys):
    def points_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    flags, before = ["sweep", "-N", "2:6", "-G", "3", "--json"], points_done()
    assert main([*flags, "--scheduler", client.scheduler.address]) == 0
    remote = capsys.readouterr().out
    assert points_done() == before + 5
    assert main(flags) == 0
    assert capsys.readouterr().out == remote


def test_a_dask_worker_killed_midway_changes_nothing(client):
    trees = mpcta.grid(contenders=range(100, 200), frames=[1, 4])
    options = {"method": "simulate", "runs": 2000, "rng": 1}
    client.wait_for_workers(2)
    victim, killed_at = min(client.run(os.getpid).values()), []

    def kill_once(done):
        if done > 0.05 and not killed_at:
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))  # That kills, on Windows.
            killed_at.append(done)

    results = mpcta.sweep(trees, executor=client.get_executor(), progress=kill_once, **options)
    assert killed_at[0] < 1
    assert results == mpcta.sweep(trees, **options)


def test_a_broken_pool_fails_the_rest_and_the_store_resumes(pool, tmp_path):
    trees = mpcta.grid(contenders=range(100, 300), frames=[1, 4])
    options = {"method": "simulate", "runs": 4000, "rng": 1}
    deaths = []

    # One that is killed as it writes a result would leave Python unable to shut the pool down.
    def kill_once(done):
        if done > 0 and not deaths:
            deaths.append(pool.submit(os._exit, 1))

    with pytest.warns(RuntimeWarning, match="BrokenProcessPool"):
        broken = mpcta.sweep(
            trees, executor=pool, store=tmp_path / "s.db", progress=kill_once, **options
        )
    assert 0 < len(mpcta.load(tmp_path / "s.db")) == len(trees) - len(broken.failures)
    assert mpcta.sweep(trees, store=tmp_path / "s.db", **options) == mpcta.sweep(trees, **options)
