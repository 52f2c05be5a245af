"""Scenarios and results as the text and bytes of a store, format 1. See docs/reference/store.md.

Stores outlive the code: a change here is a change of format.
"""

from __future__ import annotations

import json
import math
from typing import Any, NamedTuple

import numpy as np

from .._distribution import Distribution
from .._report.shapes import LAWS, LOAD_FIGURES, PROFILES, present
from .._result import NodeCounts, Result, Simulation
from .._sampled import SampledDistribution, StreamDistribution
from .._scenario import (
    Aloha,
    Binomial,
    Burst,
    Poisson,
    Receiver,
    Recorded,
    Scenario,
    Stream,
    Traffic,
    Tree,
    Window,
)
from .._scenario.options import Described

_DOUBLE = np.dtype("<f8")
_KINDS = {kind._tag: kind for kind in (Poisson, Binomial, Stream, Burst, Recorded, Window, Aloha)}


class Key(NamedTuple):
    """What a point is stored under."""

    tree: str
    recipe: str


def canonical(value: object) -> str:
    """JSON that is equal for equal values."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def _null_if_inf(number: float) -> float | None:
    return None if number == math.inf else number


def _inf_if_null(number: float | None) -> float:
    return math.inf if number is None else number


def _record(value: object) -> Any:
    if not isinstance(value, Described):
        return None if value == math.inf else value
    record = {name: _record(item) for name, item in value._given().items()}
    return record | ({"law": value._tag} if value._tag else {})


def _described(record: dict[str, Any]) -> Any:
    if "law" in record:
        return _KINDS[record.pop("law")](**record)
    if "channels" not in record:
        return Receiver(**record)
    record["channels"] = _inf_if_null(record["channels"])
    return (Traffic if "arrivals" in record else Tree)(**record)


def tree_text(point: Scenario) -> str:
    """An option at its default is left out, so a new option changes no old key and no seed."""
    return canonical(_record(point))


def parse_tree(text: str) -> Any:
    return json.loads(text, object_hook=_described)


def encode(result: Result) -> tuple[str, bytes]:
    """The ``scalars`` and ``arrays`` columns."""
    scalars: dict[str, Any] = {"outage": result.outage}
    arrays = []
    if isinstance(result, Simulation):
        scalars |= {"seed": result.seed, "outage_se": _null_if_inf(result.outage_se)}
        if result.tail is not None:  # Otherwise the recipe has these.
            scalars |= {"runs": result.runs, "slots": result.slots}
    for name in LAWS:
        law = getattr(result, name)
        state = law.__getstate__()
        scalars[name] = {"first": state["first"], "size": law.probabilities.size}
        arrays.append(law.probabilities)
        if isinstance(law, SampledDistribution):
            scalars[name]["effective_runs"] = state["effective_runs"]
            scalars[name]["mean_se"] = _null_if_inf(state["mean_error"])
            if state["finest"]:
                scalars[name]["reach"] = {key: state[key] for key in ("runs", "finest", "greatest")}
            arrays.append(state["tail_errors"])
        else:
            scalars[name]["error"] = law.error
    if result.nodes is not None:
        scalars["nodes"] = list(map(_null_if_inf, result.nodes))
    scalars |= present(result, LOAD_FIGURES)
    if profiles := present(result, PROFILES):
        scalars["profile"] = profiles["backlog"].size
        arrays += profiles.values()
    return canonical(scalars), b"".join(np.asarray(array, _DOUBLE).data for array in arrays)


def decode(tree: Scenario, recipe_text: str, scalars_text: str, arrays: bytes) -> Result:
    recipe, scalars = json.loads(recipe_text), json.loads(scalars_text)
    simulated, slots = recipe["method"] == "simulate", recipe.get("slots")
    rest = np.frombuffer(arrays, _DOUBLE)
    laws: dict[str, Any] = {}
    for name in LAWS:
        law = scalars[name]
        probabilities, rest = rest[: law["size"]], rest[law["size"] :]
        if simulated:
            tail_errors, rest = rest[: law["size"]], rest[law["size"] :]
            laws[name] = (SampledDistribution if slots is None else StreamDistribution)(
                law["first"],
                probabilities,
                **law.get("reach") or {"runs": slots or recipe["runs"]},
                effective_runs=law["effective_runs"],
                mean_error=_inf_if_null(law["mean_se"]),
                tail_errors=tail_errors,
            )
        else:
            laws[name] = Distribution(law["first"], probabilities, law["error"])
    if "nodes" in scalars:
        laws["nodes"] = NodeCounts(*map(_inf_if_null, scalars["nodes"]))
    if "profile" in scalars:
        laws |= zip(PROFILES, rest.reshape(-1, scalars["profile"]), strict=False)
    laws |= {name: scalars[name] for name in LOAD_FIGURES if name in scalars}
    if simulated:
        return Simulation(
            tree=tree,
            outage=scalars["outage"],
            outage_se=_inf_if_null(scalars["outage_se"]),
            runs=scalars.get("runs") or recipe.get("runs", 1),
            slots=scalars.get("slots") or slots,
            tail=recipe.get("tail"),
            precision=recipe.get("precision"),
            seed=scalars["seed"],
            **laws,
        )
    return Result(
        tree=tree,
        method=recipe["method"],
        outage=scalars["outage"],
        tolerance=recipe["tolerance"],
        **laws,
    )
