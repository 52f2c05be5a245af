"""Sweeps, stores and exports of every kind of scenario."""

import bz2
import csv
import gzip
import json
import lzma
import math
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_helpers import run, succeed

import mpcta
from mpcta import Aloha, Burst, Poisson, Receiver, Recorded, Stream, Traffic, Tree, Window

POINTS = [
    Tree(9, 4),
    Tree(9, 1, order="depth", skip=True, split=(0.4, 0.6), receiver=Receiver(2, capture=0.25)),
    Traffic(Stream(0.5), 4, access=Window(3), roots="all"),
    Traffic(Stream(0.5), 4, access=Aloha(4, barring=0.5), max_attempts=3),
    Traffic(Stream(0.2), 1, access="free", order="depth"),
    Traffic(Burst(30, 5, shape=(1, 2)), math.inf),
    Traffic(Recorded([3, 0, 2]), 2, order="queue"),
    Traffic(Burst(30, 5), math.inf, access=Aloha(2)),
]
SIZES = {"method": "simulate", "runs": 50, "slots": 50_000, "rng": 1}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_traffic_joins_a_store_of_the_first_release():
    shutil.copy(Path(__file__).parents[1] / "data" / "format-1.db", "s.db")
    before = list(mpcta.load("s.db"))
    fresh, stored = mpcta.sweep(POINTS, **SIZES), mpcta.sweep(POINTS, **SIZES, store="s.db")
    exact = mpcta.sweep(POINTS[:3], store="s.db")
    assert list(exact) == [mpcta.analyze(point) for point in POINTS[:3]]
    assert stored == fresh
    for kept, one in zip(stored, fresh, strict=True):
        assert (kept.nodes, repr(kept)) == (one.nodes, repr(one))
        assert np.array_equal(kept.backlog, one.backlog)
        assert np.array_equal(kept.successes, one.successes)
        assert pickle.loads(pickle.dumps(kept)) == one
    assert set(mpcta.load("s.db")) == {*before, *stored, *exact}


def test_a_point_is_keyed_by_its_own_measure_alone():
    mpcta.sweep(POINTS[:3], **SIZES, store="s.db")
    mpcta.sweep(POINTS[:2], **SIZES | {"slots": None}, store="s.db")
    assert len(mpcta.load("s.db")) == 3
    with pytest.raises(ValueError, match="needs slots"):
        mpcta.sweep(POINTS, method="simulate", runs=5)
    with pytest.raises(ValueError, match=r"slots=5.*there is none"):
        mpcta.sweep(POINTS[:1], method="simulate", runs=5, slots=5)


def test_a_grid_compares_aloha_with_trees():
    burst = Burst(30, 5)
    points = mpcta.grid(
        arrivals=burst, channels=6, access=["gated", Aloha(4)], branching=[2, 3], capacity=2
    )
    shared = {"receiver": Receiver(2)}
    assert points == [
        Traffic(burst, 6, **shared),
        Traffic(burst, 6, branching=3, **shared),
        Traffic(burst, 6, access=Aloha(4), **shared),
    ]
    with pytest.raises(ValueError, match="ALOHA has no tree"):
        mpcta.grid(arrivals=burst, channels=6, access=Aloha(4), branching=3)


def test_grid_axes_of_splits_and_roots():
    assert len(mpcta.grid(contenders=5, channels=1, split=(0.4, 0.6))) == 1
    assert len(mpcta.grid(contenders=5, channels=1, split=[None, (0.4, 0.6)])) == 2
    assert [tree.roots for tree in mpcta.grid(contenders=5, channels=[2, 7], roots="all")] == [2, 7]
    with pytest.raises(TypeError, match="not both"):
        mpcta.grid(contenders=5, channels=1, receiver=Receiver(), capacity=2)


def test_every_row_of_a_mixed_store_comes_back():
    trees = [Tree(9, 4), Tree(9, math.inf, max_attempts=3), POINTS[1]]
    mpcta.sweep(trees, store="s.db")
    mpcta.sweep(trees, method="simulate", runs=20, store="s.db")
    stored = mpcta.load("s.db")
    frame = stored.to_pandas()
    for rows in (frame.itertuples(), (row for _, row in frame.iterrows())):
        for row, result in zip(rows, stored, strict=True):
            names = ("branching", "roots", "max_attempts", "order", "split", "skip")
            options = {name: getattr(row, name) for name in names}
            receiver = Receiver(row.capacity, capture=row.capture)
            tree = Tree(row.contenders, row.channels, **options, receiver=receiver)
            assert tree == result.scenario
            if row.method == "simulate":
                assert mpcta.simulate(tree, row.runs, rng=row.seed) == result


def test_fresh_seeds_fit_a_spreadsheet():
    assert all(mpcta.simulate(Tree(1, 1), 1).seed < 10**15 for _ in range(30))
    assert all(mpcta.sweep([], method="simulate", runs=1).seed < 10**15 for _ in range(30))


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_name_that_says_compressed_is(ending, module):
    succeed(f"sweep -N 5,9 -H 2 --csv a.csv.{ending} --json a.json.{ending}")
    assert list(pd.read_csv(f"a.csv.{ending}").contenders) == [5, 9]
    assert len(json.loads(module.decompress(Path(f"a.json.{ending}").read_bytes()))) == 2


@pytest.mark.parametrize("name", ["a.xlsx", "a.csv.zip", "a.tar.gz", "a.parquet"])
def test_a_name_of_another_format_is_refused(name):
    assert "does not write" in run(f"sweep -N 5 -H 2 --csv {name}").err
    assert not Path(name).exists()


def test_exports_give_the_miss_and_the_throughput():
    results = mpcta.sweep([Tree(Poisson(9), 4, max_attempts=5)], method="simulate", runs=99, rng=1)
    one, row = results[0], results.to_pandas(deadline="1ms", slot="125us").iloc[0]
    assert (row.deadline, row.miss, row.miss_low, row.miss_high) == (
        8,
        one.miss(8),
        *one.miss_ci(8),
    )
    assert (row.throughput, row.throughput_low, row.throughput_high) == (
        one.throughput,
        *one.throughput_ci(),
    )
    assert (row.idle_nodes, row.successful_nodes, row.collided_nodes) == one.nodes
    assert set(results.to_pandas(pmfs=True).outage) == {one.outage}


def test_the_command_takes_a_deadline():
    flags = "sweep -N 60 -H 7,8 --slot 125us --deadline 5ms"
    assert [line.split()[-1] for line in succeed(flags).out.splitlines()[3:5]] == [
        "0.000112",
        "2.58e-06",
    ]
    rows = csv.DictReader(succeed(f"{flags} --csv").out.splitlines())
    assert [float(row["miss"]) for row in rows] == [
        mpcta.analyze(Tree(60, h)).miss(40) for h in (7, 8)
    ]


@pytest.mark.parametrize(
    ("flags", "axes"),
    [
        (
            "-N 5 -H 1 --order depth --skip no,yes --split 1/4,3/4 --split .6,.4 --capacity 1:2",
            {
                "contenders": 5,
                "channels": 1,
                "order": "depth",
                "skip": [False, True],
                "split": [(0.25, 0.75), (0.6, 0.4)],
                "capacity": [1, 2],
            },
        ),
        ("-N 5 -H 2,4 --roots 1,all", {"contenders": 5, "channels": [2, 4], "roots": [1, "all"]}),
        (
            "--rate 100:200:100/s --slot 2ms -H 4 --access gated --window 4ms,3 "
            "--backoff 4 --max-attempts 5 --slots 5e4",
            {
                "arrivals": [Stream(0.2), Stream(0.4)],
                "channels": 4,
                "access": ["gated", Window(2), Window(3), Aloha(4)],
                "max_attempts": 5,
            },
        ),
        (
            "-N 9 --span 1s,5 --shape 1,1 --slot 100ms -G 2",
            {"arrivals": [Burst(9, span, shape=(1, 1)) for span in (10, 5)], "frames": 2},
        ),
        ("--counts 3,0,2 -H 2", {"arrivals": Recorded([3, 0, 2]), "channels": 2}),
    ],
)
def test_flags_give_the_grid(flags, axes):
    succeed(f"sweep {flags} --method simulate --store s.db --json a.json --csv a.csv")
    assert {one.scenario for one in mpcta.load("s.db")} == set(mpcta.grid(**axes))


@pytest.mark.parametrize(
    "flags",
    [
        "sweep -N 30,000 -H 54",
        "sweep -N 30 -H 1,024",
        "sweep -N 1,000:2,000 -H 4",
        "sweep -N 5:20:05 -H 4",
        "sweep -N 30 -G 1,000",
        "sweep -N 30 -H 4 --roots 1,000",
        "sweep -N 30 -H 4 --max-attempts 1,000",
        "sweep -N 30 -H 4 --binomial 0,05",
        "sweep --rate 1,000/s --slot 1ms -H 4",
        "sweep -N 9 --span 2,000 -H 4",
        "simulate --counts 30,000 -H 4",
        "plan -N 30 -H 4 --reliability 0.9 -Q 2,04",
    ],
)
def test_thousands_are_not_read_as_a_list(flags):
    done = run(flags)
    assert (done.status, done.out) == (2, "")
    assert "30_000" in done.err
