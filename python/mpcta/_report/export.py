"""Points as tidy tables and as JSON, one point in memory at a time.

A point is a result, or something false with a ``scenario`` and a ``reason``.
"""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

import numpy as np

from .._scenario import OPTIONS
from .._support import checks
from .._support.units import NO_TIMING, Timing
from .._support.words import number
from .shapes import LAWS, LOAD_FIGURES, PROFILES, Law, present, quantile

_TAILS = {"p50": 0.5, "p99": 1e-2, "p99_9": 1e-3, "p99_999": 1e-5, "p99_9999999": 1e-9}
_NODES = ("idle_nodes", "successful_nodes", "collided_nodes")

# A column keeps its place for good, so a new one goes at the end.
_FIRST_COLUMNS = (
    *("contenders", "channels", "frames", "branching", "roots", "max_attempts", "order"),
    *("load", "devices", "probability", "method", "tolerance", "runs", "seed"),
)
_SUMMARY_COLUMNS = (
    *(f"{law}_{figure}" for law in LAWS for figure in ("mean", "mean_se", "std", *_TAILS)),
    *("outage", "outage_se"),
)
_PMF_COLUMNS = ("quantity", "value", "pmf", "sf")
_LATER_FIGURES = ("throughput", "throughput_low", "throughput_high", *_NODES)
_TIMING_COLUMNS = ("slot_seconds", "deadline", "miss", "miss_low", "miss_high")
_LATER_COLUMNS = (
    *("slots", "record", "access", "split", "skip", "capacity", "packet_error", "false_alarm"),
    *("capture", "cancellation", "rate", "span", "shape", "window", "backoff", "barring"),
)
_LAST_COLUMNS = ("state", *(one for one in OPTIONS if one not in _FIRST_COLUMNS + _LATER_COLUMNS))

_RARE_COLUMNS = ("tail", "precision", "reached")

_NO_NUMBERS: tuple[str, ...] = ("load", "method", "quantity", "failure", "record", "access")
_NO_NUMBERS += ("state",)
_NO_NUMBERS += tuple(name for name, one in OPTIONS.items() if one.kind.form in ("word", "reals"))
_COUNTS = ("runs", "seed", "slots", "max_attempts", "grants")
_ROWS_AT_ONCE = 10_000


def _columns(pmfs: bool, timing: Timing) -> list[str]:
    figures, later = (_PMF_COLUMNS, ("outage",)) if pmfs else (_SUMMARY_COLUMNS, _LATER_FIGURES)
    timed = _TIMING_COLUMNS * (timing != NO_TIMING)
    return [
        *_FIRST_COLUMNS,
        *figures,
        "failure",
        *later,
        *_LATER_COLUMNS,
        *timed,
        *_LAST_COLUMNS,
        *(() if pmfs else LOAD_FIGURES),
        *_RARE_COLUMNS,
    ]


def _describe(point: Any) -> dict[str, Any]:
    """The columns that say which point this is. One that does not apply is left out."""
    row: dict[str, Any] = point.scenario._columns()
    if point and (state := point.scenario._aloha_state()):
        row["state"] = state
    row |= present(point, ["reached"]) if point else {}
    return row | (point._recipe() if point else {"failure": point.reason})


def _figures(law: Law) -> dict[str, Any]:
    if not law.probabilities.size:
        return {}
    figures: dict[str, Any] = {"mean": law.mean(), "std": law.std()}
    if hasattr(law, "mean_se"):
        figures["mean_se"] = law.mean_se()
    return figures | {name: quantile(law, tail) for name, tail in _TAILS.items()}


def _totals(point: Any) -> dict[str, Any]:
    """The figures that belong to no law."""
    throughput, low, high = point._throughput()
    totals = {"outage": point.outage, "throughput": throughput}
    if point._sampled:
        totals |= {"outage_se": point.outage_se, "throughput_low": low, "throughput_high": high}
    return (
        totals | dict(zip(_NODES, point.nodes or (), strict=False)) | present(point, LOAD_FIGURES)
    )


def _timed(point: Any, timing: Timing) -> dict[str, Any]:
    row = {"slot_seconds": timing.slot and float(timing.slot), "deadline": timing.deadline}
    if point and timing.deadline is not None:
        row |= zip(_TIMING_COLUMNS[2:], point._miss(timing.deadline), strict=True)
    return row


def summary_row(point: Any, timing: Timing = NO_TIMING) -> dict[str, Any]:
    """The point's row of the table."""
    row = _describe(point) | _timed(point, timing)
    if point:
        for name in LAWS:
            row |= {f"{name}_{key}": item for key, item in _figures(getattr(point, name)).items()}
        row |= _totals(point)
    return row


def _pmf_blocks(point: Any, timing: Timing) -> Iterator[dict[str, Any]]:
    """Runs of rows, in which ``value``, ``pmf`` and ``sf`` are arrays and the rest is shared."""
    row = _describe(point) | _timed(point, timing)
    if not point:
        yield row | dict.fromkeys(_PMF_COLUMNS[1:], np.array([None]))
        return
    row["outage"] = point.outage
    for name in LAWS:
        law = getattr(point, name)
        values = law.values
        for start in range(0, values.size, _ROWS_AT_ONCE):
            part = values[start : start + _ROWS_AT_ONCE]
            yield row | {"quantity": name, "value": part, "pmf": law.pmf(part), "sf": law.sf(part)}


def _cells(row: dict[str, Any], columns: Iterable[str]) -> list[Any]:
    """Several numbers are written as their flag takes them."""
    cells = map(row.get, columns)
    return [",".join(map(number, cell)) if isinstance(cell, tuple) else cell for cell in cells]


def write_csv(points: Iterable[Any], file: TextIO, pmfs: bool, timing: Timing = NO_TIMING) -> None:
    columns = _columns(pmfs, timing)
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for point in points:
        if not pmfs:
            writer.writerow(_cells(summary_row(point, timing), columns))
            continue
        first, end = columns.index("value"), columns.index("failure")
        for block in _pmf_blocks(point, timing):
            before, after = _cells(block, columns[:first]), _cells(block, columns[end:])
            cells = zip(*(block[name].tolist() for name in columns[first:end]), strict=True)
            writer.writerows([*before, *row, *after] for row in cells)


def data_frame(points: Iterable[Any], pmfs: bool, timing: Timing = NO_TIMING) -> Any:
    pandas = checks.optional_module("pandas", "mpcta[pandas]")
    columns = _columns(pmfs, timing)
    rows = [
        row
        for point in points
        for row in (_pmf_blocks(point, timing) if pmfs else [summary_row(point, timing)])
    ]
    frame = pandas.DataFrame(rows, columns=columns)
    for name in _COUNTS:  # A gap would turn the others into floats, which are no seeds.
        counts = [row.get(name) for row in rows]
        if None in counts:
            frame[name] = pandas.array(counts, dtype="Int64")
    if pmfs and rows:
        frame = frame.loc[frame.index.repeat([row["value"].size for row in rows])]
        arrays = {name: np.concatenate([row[name] for row in rows]) for name in _PMF_COLUMNS[1:]}
        frame = frame.assign(**arrays).reset_index(drop=True)
    numbers = (name for name in columns if name not in _NO_NUMBERS)
    return frame.assign(**{name: pandas.to_numeric(frame[name]) for name in numbers})


def write_json(points: Iterable[Any], file: TextIO, timing: Timing = NO_TIMING) -> None:
    file.write("[")
    for index, point in enumerate(points):
        file.write(",\n" if index else "\n")
        file.write(json.dumps(json_record(point, timing), allow_nan=False))
    file.write("\n]\n")


def nulled(row: dict[str, Any]) -> dict[str, Any]:
    """For strict JSON, in which ``null`` stands for infinity."""
    return {key: None if item == math.inf else item for key, item in row.items()}


def json_record(point: Any, timing: Timing = NO_TIMING) -> dict[str, Any]:
    record = nulled(_describe(point))
    if "record" in record:
        record["counts"] = point.scenario.arrivals.counts
    if not point:
        return record
    record |= nulled(_totals(point))
    for name in LAWS:
        law = getattr(point, name)
        record[name] = {"mean": None} | nulled(_figures(law) | {"error": law.error})
        record[name] |= {"values": law.values.tolist(), "probabilities": law.probabilities.tolist()}
    record |= {name: means.tolist() for name, means in present(point, PROFILES).items()}
    if timing.slot is not None:
        record["slot_seconds"] = float(timing.slot)
    if timing.deadline is not None:
        miss, low, high = point._miss(timing.deadline)
        record["deadline"] = {"slots": timing.deadline, "miss": miss, "low": low, "high": high}
    return record
