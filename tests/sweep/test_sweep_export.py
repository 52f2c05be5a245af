"""Sweeps as CSV, JSON and pandas frames."""

import csv
import json
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from sweep_helpers import files, sql

import mpcta
from mpcta import Binomial, Poisson, Tree

TREES = [
    Tree(60, 8),
    Tree(2, 1),
    Tree(10**9, 2),  # It fails.
    Tree(Poisson(2.5), math.inf),
    Tree(Binomial(10, 0.3), 4, branching=3, max_attempts=4),
    Tree(2, 1, max_attempts=1),  # Nobody succeeds.
]


def swept(**options):
    with pytest.warns(RuntimeWarning, match="1 of 6 points failed"):
        return mpcta.sweep(TREES, **options)


@pytest.fixture(scope="module")
def results():
    return swept()


def csv_rows(results, path, **options):
    results.to_csv(path, **options)
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_has_a_row_for_each_point(results, tmp_path):
    rows = csv_rows(results, tmp_path / "out.csv")

    def column(name):
        return [row[name] for row in rows]

    assert column("contenders") == ["60", "2", "1000000000", "2.5", "3.0", "2"]
    assert column("channels") == ["8", "1", "2", "inf", "4", "1"]
    assert column("frames") == ["4", "0.5", "1", "inf", str(4 / 3), "0.5"]
    assert column("load") == ["fixed", "fixed", "fixed", "poisson", "binomial", "fixed"]
    assert column("devices") == ["", "", "", "", "10", ""]
    assert float(rows[0]["delay_mean"]) == results[0].delay.mean()
    assert (rows[0]["delay_p99_999"], rows[0]["tolerance"]) == ("39", "1e-12")
    assert float(rows[1]["length_mean"]) == pytest.approx(5, abs=1e-10)
    assert rows[1]["length_p99"] == "15"  # P(length > 2k + 1) = 2^-k.
    assert column("failure") == ["", "", results[2].reason, "", "", ""]
    assert rows[2]["delay_mean"] == rows[2]["outage"] == rows[5]["delay_mean"] == ""
    assert rows[5]["outage"] == "1.0"


def test_a_simulation_gives_its_errors_and_no_quantile_past_its_sample(tmp_path):
    results = swept(method="simulate", runs=5000, rng=1)
    row = csv_rows(results, tmp_path / "out.csv")[0]
    assert (row["method"], row["runs"], int(row["seed"])) == ("simulate", "5000", results[0].seed)
    assert float(row["delay_mean_se"]) == results[0].delay.mean_se()
    assert int(row["delay_p99"]) == results[0].delay.isf(0.01)
    assert row["delay_p99_9999999"] == row["tolerance"] == ""


def test_the_long_table_holds_whole_laws(tmp_path):
    results = mpcta.sweep([Tree(2, 1), Tree(8000, 1)])
    rows = csv_rows(results, tmp_path / "out.csv", pmfs=True)
    assert [
        (
            int(row["contenders"]),
            row["quantity"],
            int(row["value"]),
            *map(float, (row["pmf"], row["sf"])),
        )
        for row in rows
    ] == [
        (result.tree.contenders, name, *cells)
        for result in results
        for name in ("delay", "length", "attempts")
        for law in [getattr(result, name)]
        for cells in zip(law.values, law.probabilities, law.sf(law.values), strict=True)
    ]


@pytest.mark.parametrize("pmfs", [False, True])
def test_the_frame_equals_the_csv(results, pmfs, tmp_path):
    pandas = pytest.importorskip("pandas")
    results.to_csv(tmp_path / "out.csv", pmfs=pmfs)
    expected = pandas.read_csv(tmp_path / "out.csv")
    gaps = [
        name
        for name in ("runs", "seed", "slots", "max_attempts", "grants")
        if expected[name].hasnans
    ]
    expected = expected.astype(dict.fromkeys(gaps, "Int64")).assign(split=None)
    pandas.testing.assert_frame_equal(results.to_pandas(pmfs=pmfs), expected, rtol=1e-12, atol=0)
    assert list(results[:0].to_pandas(pmfs=pmfs)) == list(expected)
    assert expected["failure"].count() == 1


def test_without_pandas_the_extra_is_named(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"mpcta\[pandas\]"):
        results.to_pandas()


@pytest.mark.parametrize("options", [{}, {"method": "simulate", "runs": 1, "rng": 1}])
def test_json_is_strict_and_holds_whole_laws(options, tmp_path):
    results = swept(**options)
    results.to_json(tmp_path / "out.json")
    records = json.loads((tmp_path / "out.json").read_text(), parse_constant=pytest.fail)
    assert len(records) == len(TREES)
    assert records[0]["delay"]["mean"] == results[0].delay.mean()
    assert records[0]["delay"]["error"] == results[0].delay.error
    assert records[1]["length"]["values"] == results[1].length.values.tolist()
    assert records[1]["length"]["probabilities"] == results[1].length.probabilities.tolist()
    assert records[2]["failure"] == results[2].reason
    assert "delay" not in records[2]
    results[:0].to_json(tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == []


@pytest.mark.parametrize("export", [mpcta.Sweep.to_csv, mpcta.Sweep.to_json])
def test_an_export_that_fails_leaves_the_old_file(export, tmp_path):
    results = mpcta.sweep(TREES[:2], store=tmp_path / "s.db", threads=1)
    export(results, tmp_path / "out")
    sql(tmp_path / "s.db", "DELETE FROM points WHERE id = 2")
    before = files(tmp_path)
    with pytest.raises(ValueError, match="no longer holds"):
        export(results, tmp_path / "out")
    assert files(tmp_path) == before


@pytest.mark.parametrize("export", [mpcta.Sweep.to_csv, mpcta.Sweep.to_json])
def test_an_export_never_overwrites_a_store(export, results, tmp_path):
    stored = mpcta.sweep(TREES[1:2], store=tmp_path / "s.db")
    before = files(tmp_path)
    for source in stored, results:
        with pytest.raises(ValueError, match="would overwrite"):
            export(source, tmp_path / "s.db")
    assert files(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links without a privilege")
@pytest.mark.parametrize("export", [mpcta.Sweep.to_csv, mpcta.Sweep.to_json])
def test_an_export_never_overwrites_a_store_through_a_link(export, tmp_path):
    stored = mpcta.sweep(TREES[1:2], store=tmp_path / "s.db")
    (tmp_path / "link").symlink_to("s.db")
    before = files(tmp_path)
    with pytest.raises(ValueError, match="would overwrite"):
        export(stored, tmp_path / "link")
    assert files(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_pipe_is_written_into_and_not_replaced(results, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor(1) as reader:
        text = reader.submit((tmp_path / "pipe").read_text)
        results.to_csv(tmp_path / "pipe")
    assert len(text.result().splitlines()) == len(TREES) + 1
    assert (tmp_path / "pipe").is_fifo()
