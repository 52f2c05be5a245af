"""``mpcta sweep``."""

import csv
import json
import math
import socket
import sys

import command_helpers
import pytest
from sweep_helpers import child, files, stored_count, wait_until

import mpcta
from mpcta import Binomial, Poisson, Tree
from mpcta._cli import cluster


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda flags: command_helpers.run(["sweep", *flags.split()])


def test_the_table_has_a_line_for_each_point(run):
    status, output, errors = run("-N 20,60 -G 1,4")
    assert (status, errors) == (0, "")
    title, _, heading, *lines, _, _ = output.splitlines()
    assert title == "4 points, method exact, tolerance 1e-12"
    assert heading.split()[:6] == ["contenders", "channels", "mean", "delay", "99%", "99.999%"]
    cells = [line.split() for line in lines]
    assert [row[:2] for row in cells] == [["20", "2"], ["20", "8"], ["60", "2"], ["60", "8"]]
    assert (cells[3][2], cells[3][4]) == ("15.968", "39")


@pytest.mark.parametrize(
    ("flags", "axes"),
    [
        ("-N 2:1e1:4,1_1 -H 1:2,inf", {"contenders": [2, 6, 10, 11], "channels": [1, 2, math.inf]}),
        ("-N 2:9:4 -G 2 -Q 2:3", {"contenders": [2, 6], "frames": 2, "branching": [2, 3]}),
        (
            "-N 0.1:0.3:0.1 --poisson -H 1 --order depth",
            {"contenders": map(Poisson, [0.1, 0.2, 0.3]), "channels": 1, "order": "depth"},
        ),
        (
            "-N 9 --binomial 0.5,1 -H 4 --roots 1,4 --max-attempts 3",
            {
                "contenders": [Binomial(9, 0.5), Binomial(9, 1)],
                "channels": 4,
                "roots": [1, 4],
                "max_attempts": 3,
            },
        ),
    ],
)
def test_lists_and_ranges_give_the_grid(run, flags, axes):
    assert run(f"{flags} --store s.db")[0] == 0
    assert list(mpcta.load("s.db")) == [mpcta.analyze(tree) for tree in mpcta.grid(**axes)]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--tolerance 1e-20", {"tolerance": 1e-20}),
        ("--method paper", {"method": "paper"}),
        ("--method simulate --runs 1e2 --seed 0", {"method": "simulate", "runs": 100, "rng": 0}),
    ],
)
def test_methods_and_exports_equal_the_librarys(run, flags, options, tmp_path):
    results = mpcta.sweep([Tree(5, 2), Tree(9, 2)], **options)
    results.to_json("expected.json")
    for pmfs in (False, True):
        results.to_csv("expected.csv", pmfs=pmfs)
        _, output, _ = run(f"-N 5,9 -G 1 {flags} --json out.json --csv" + " --pmfs" * pmfs)
        assert output == (tmp_path / "expected.csv").read_text()
        assert (tmp_path / "out.json").read_text() == (tmp_path / "expected.json").read_text()


def test_the_same_command_resumes_and_a_store_alone_is_read(run, tmp_path):
    first = run("-N 5,9 -G 1 --method simulate --store s.db")
    before = files(tmp_path)
    assert "runs 10,000, seed " in first[1]
    assert run("-N 5,9 -G 1 --method simulate --store s.db") == first
    assert run("--store s.db")[1].splitlines()[1:] == first[1].splitlines()[1:]
    assert [point["contenders"] for point in json.loads(run("--store s.db --json")[1])] == [5, 9]
    assert files(tmp_path) == before
    run("-N 5 -G 1 --store s.db")
    assert run("--store s.db")[1].splitlines()[3].split()[:3] == ["5", "2", "exact"]


def test_a_failed_point_is_reported_and_the_rest_are_given(run, tmp_path):
    status, output, errors = run("-N 1e9,5 -G 1 --csv out.csv")
    assert status == 1
    assert errors.startswith("mpcta sweep: Tree(contenders=1000000000, channels=2) failed: ")
    assert errors.count("\n") == 1
    assert output.splitlines()[3].endswith("failed")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [(bool(row["failure"]), bool(row["delay_mean"])) for row in rows] == [(1, 0), (0, 1)]


def test_points_that_fail_alike_share_a_message(run):
    [line] = run("-N 1e9,2e9 -G 1:10")[2].splitlines()
    assert "and 19 points like it failed: --contenders 1000000000 is past" in line
    assert len(run("-N 1e9 -H 3:9 --packet-error 0,0.1")[2].splitlines()) == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give -N"),
        ("-N 5", "needs -H or -G"),
        ("--store s.db --method paper", "give -N"),
        ("--store s.db", "--store s.db cannot be used"),
        ("-N 5 -G 1 --store absent/s.db", "--store absent/s.db cannot be used"),
        ("-N 5 -G 1 --store notes.txt", "not an mpcta store"),
        ("-N 5 -G 1 --store s.db --csv ./s.db", "--csv would overwrite the store"),
        ("-N 5 -G 1 --store s.db --json absent/out.json", "cannot be written"),
        ("-N 5 -G 1 --pmfs", "needs --csv"),
        ("-N 5 -G 1 --runs 10", "--runs 10 needs --method simulate"),
        ("-N 5, -G 1", "must be a number"),
        ("-N 9:5 -G 1", "must rise"),
        ("-N 5:9:0 -G 1", "must rise"),
        ("-N 5:9:1:1 -G 1", "FIRST:LAST"),
        ("-N 5 -H 1:inf", "FIRST:LAST"),
        ("-N 5 -H 1:2:0.5", "whole number"),
        ("-N 5:6:0.5 -H 1", "whole number"),
        ("-N 1:1e12 -G 1", "more than 1,000,000"),
        ("-N 1:1e5 --binomial 0:1:0.001 -G 1", "past the limit"),
        ("-N 5 -G 1 -Q 1:3", "--branching 1"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_changes_no_file(run, flags, message, tmp_path):
    (tmp_path / "notes.txt").write_text("Not a store.")
    before = files(tmp_path)
    status, output, errors = run(flags)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert files(tmp_path) == before


def test_an_unreachable_scheduler_is_a_clear_error(run, monkeypatch, tmp_path):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, output, errors = run(f"-N 5 -G 1 --store s.db --scheduler {address}")
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert f"--scheduler {address} cannot be reached" in errors
    assert not list(tmp_path.iterdir())


def test_without_dask_the_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, errors = run("-N 5 -G 1 --scheduler tcp://127.0.0.1:0")
    assert status == 2
    assert "mpcta[dask]" in errors


def test_ctrl_c_exits_130_and_keeps_the_finished_points(tmp_path):
    script = """
import os, signal, sys, threading, time, mpcta._cli
def press():
    while not os.path.exists(sys.argv[-1] + ".press"): time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=press, daemon=True).start()
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(mpcta._cli.main())
"""
    path, flags = tmp_path / "s.db", "-N 2,1e7 -G 64 --method simulate --runs 1e6 --threads 1"
    with child("-c", script, "sweep", *flags.split(), "--store", path) as process:
        wait_until(lambda: stored_count(path))
        (tmp_path / "s.db.press").touch()
        assert process.communicate(timeout=30) == ("", "")
    assert (process.returncode, stored_count(path)) == (130, 1)
