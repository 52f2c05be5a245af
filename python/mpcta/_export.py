"""Points as tidy tables and as JSON, one point in memory at a time."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

import numpy as np

from . import _checks
from ._distribution import Distribution
from ._result import LAWS, Failure, Outcome, quantile
from ._sampled import SampledDistribution
from ._simulate import Simulation
from ._tree import Binomial, Poisson

_TAILS = {"p50": 0.5, "p99": 1e-2, "p99_9": 1e-3, "p99_999": 1e-5, "p99_9999999": 1e-9}
_POINT_COLUMNS = (
    *("contenders", "channels", "frames", "branching", "roots", "max_attempts", "order"),
    *("load", "devices", "probability", "method", "tolerance", "runs", "seed"),
)
_SUMMARY_COLUMNS = (
    *(f"{law}_{figure}" for law in LAWS for figure in ("mean", "mean_se", "std", *_TAILS)),
    *("outage", "outage_se"),
)
_PMF_COLUMNS = ("quantity", "value", "pmf", "sf")
_TEXT_COLUMNS = ("order", "load", "method", "quantity", "failure")
_ROWS_AT_ONCE = 10_000


def _columns(pmfs: bool) -> list[str]:
    return [*_POINT_COLUMNS, *(_PMF_COLUMNS if pmfs else _SUMMARY_COLUMNS), "failure"]


def _describe(point: Outcome) -> dict[str, Any]:
    """The columns that say which point this is. One that does not apply is left out."""
    tree, load = point.tree, point.tree.contenders
    row = {name: getattr(tree, name) for name in _POINT_COLUMNS if hasattr(tree, name)}
    whole = tree.channels % tree.branching == 0
    row["frames"] = tree.channels // tree.branching if whole else tree.channels / tree.branching
    row["load"] = "fixed"
    if isinstance(load, Poisson):
        row |= {"contenders": load.mean, "load": "poisson"}
    elif isinstance(load, Binomial):
        row |= {"contenders": load.mean, "load": "binomial", **vars(load)}
    if isinstance(point, Failure):
        return row | {"failure": point.reason}
    if isinstance(point, Simulation):
        return row | {"method": point.method, "runs": point.runs, "seed": point.seed}
    return row | {"method": point.method, "tolerance": point.tolerance}


def _figures(law: Distribution) -> dict[str, Any]:
    if not law.probabilities.size:
        return {}
    figures: dict[str, Any] = {"mean": law.mean(), "std": law.std()}
    if isinstance(law, SampledDistribution):
        figures["mean_se"] = law.mean_se()
    return figures | {name: quantile(law, tail) for name, tail in _TAILS.items()}


def summary_row(point: Outcome) -> dict[str, Any]:
    """The point's row of the table."""
    row = _describe(point)
    if not isinstance(point, Failure):
        for name in LAWS:
            row |= {f"{name}_{key}": item for key, item in _figures(getattr(point, name)).items()}
        row |= {"outage": point.outage, "outage_se": getattr(point, "outage_se", None)}
    return row


def _pmf_blocks(point: Outcome) -> Iterator[dict[str, Any]]:
    """Runs of rows, in which ``value``, ``pmf`` and ``sf`` are arrays and the rest is shared."""
    row = _describe(point)
    if isinstance(point, Failure):
        yield row | dict.fromkeys(_PMF_COLUMNS[1:], np.array([None]))
        return
    for name in LAWS:
        law = getattr(point, name)
        values = law.values
        for start in range(0, values.size, _ROWS_AT_ONCE):
            part = values[start : start + _ROWS_AT_ONCE]
            yield row | {"quantity": name, "value": part, "pmf": law.pmf(part), "sf": law.sf(part)}


def write_csv(points: Iterable[Outcome], file: TextIO, pmfs: bool) -> None:
    columns = _columns(pmfs)
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for point in points:
        if not pmfs:
            writer.writerow(map(summary_row(point).get, columns))
            continue
        for block in _pmf_blocks(point):
            shared, reason = [block.get(name) for name in columns[:-4]], block.get("failure")
            cells = zip(*(block[name].tolist() for name in columns[-4:-1]), strict=True)
            writer.writerows([*shared, *row, reason] for row in cells)


def data_frame(points: Iterable[Outcome], pmfs: bool) -> Any:
    pandas = _checks.optional_module("pandas", "mpcta[pandas]")
    columns = _columns(pmfs)
    rows = [
        row for point in points for row in (_pmf_blocks(point) if pmfs else [summary_row(point)])
    ]
    frame = pandas.DataFrame(rows, columns=columns)
    if pmfs and rows:
        frame = frame.loc[frame.index.repeat([row["value"].size for row in rows])]
        arrays = {name: np.concatenate([row[name] for row in rows]) for name in _PMF_COLUMNS[1:]}
        frame = frame.assign(**arrays).reset_index(drop=True)
    numbers = (name for name in columns if name not in _TEXT_COLUMNS)
    return frame.assign(**{name: pandas.to_numeric(frame[name]) for name in numbers})


def write_json(points: Iterable[Outcome], file: TextIO) -> None:
    file.write("[")
    for index, point in enumerate(points):
        file.write(",\n" if index else "\n")
        file.write(json.dumps(json_record(point), allow_nan=False))
    file.write("\n]\n")


def nulled(row: dict[str, Any]) -> dict[str, Any]:
    """For strict JSON, in which ``null`` stands for infinity."""
    return {key: None if item == math.inf else item for key, item in row.items()}


def json_record(point: Outcome) -> dict[str, Any]:
    record = nulled(_describe(point))
    if not isinstance(point, Failure):
        record["outage"] = point.outage
        if isinstance(point, Simulation):
            record |= nulled({"outage_se": point.outage_se})
        for name in LAWS:
            law = getattr(point, name)
            record[name] = {"mean": None} | nulled(_figures(law) | {"error": law.error})
            record[name] |= {
                "values": law.values.tolist(),
                "probabilities": law.probabilities.tolist(),
            }
    return record
