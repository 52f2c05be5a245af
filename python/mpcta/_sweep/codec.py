"""Trees and results as the text and bytes of a store, format 1. See docs/store.md.

Stores outlive the code: a change here is a change of format.
"""

from __future__ import annotations

import dataclasses
import json
import math
from typing import Any, NamedTuple

import numpy as np

from .._distribution import Distribution
from .._report.shapes import LAWS
from .._result import Result
from .._sampled import SampledDistribution
from .._simulate import Simulation
from .._tree import Binomial, Poisson, Tree

_DOUBLE = np.dtype("<f8")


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


def tree_text(tree: Tree) -> str:
    """An option at its default is left out, so a new option changes no old key and no seed."""
    values = ((field, getattr(tree, field.name)) for field in dataclasses.fields(Tree))
    options = {field.name: value for field, value in values if value != field.default}
    options["channels"] = _null_if_inf(tree.channels)
    load = tree.contenders
    if isinstance(load, Poisson):
        options["contenders"] = {"law": "poisson", "mean": load.mean}
    elif isinstance(load, Binomial):
        options["contenders"] = {
            "law": "binomial",
            "devices": load.devices,
            "probability": load.probability,
        }
    return canonical(options)


def parse_tree(text: str) -> Tree:
    options = json.loads(text)
    options["channels"] = _inf_if_null(options["channels"])
    load = options["contenders"]
    if isinstance(load, dict):
        kind = {"poisson": Poisson, "binomial": Binomial}[load.pop("law")]
        options["contenders"] = kind(**load)
    return Tree(**options)


def encode(result: Result) -> tuple[str, bytes]:
    """The ``scalars`` and ``arrays`` columns."""
    scalars: dict[str, Any] = {"outage": result.outage}
    arrays = []
    if isinstance(result, Simulation):
        scalars |= {"seed": result.seed, "outage_se": _null_if_inf(result.outage_se)}
    for name in LAWS:
        law = getattr(result, name)
        state = law.__getstate__()
        scalars[name] = {"first": state["first"], "size": law.probabilities.size}
        arrays.append(law.probabilities)
        if isinstance(law, SampledDistribution):
            scalars[name]["effective_runs"] = state["effective_runs"]
            scalars[name]["mean_se"] = _null_if_inf(state["mean_error"])
            arrays.append(state["tail_errors"])
        else:
            scalars[name]["error"] = law.error
    return canonical(scalars), b"".join(np.asarray(array, _DOUBLE).data for array in arrays)


def decode(tree: Tree, recipe_text: str, scalars_text: str, arrays: bytes) -> Result:
    recipe, scalars = json.loads(recipe_text), json.loads(scalars_text)
    simulated = recipe["method"] == "simulate"
    rest = np.frombuffer(arrays, _DOUBLE)
    laws: dict[str, Any] = {}
    for name in LAWS:
        law = scalars[name]
        probabilities, rest = rest[: law["size"]], rest[law["size"] :]
        if simulated:
            tail_errors, rest = rest[: law["size"]], rest[law["size"] :]
            laws[name] = SampledDistribution(
                law["first"],
                probabilities,
                runs=recipe["runs"],
                effective_runs=law["effective_runs"],
                mean_error=_inf_if_null(law["mean_se"]),
                tail_errors=tail_errors,
            )
        else:
            laws[name] = Distribution(law["first"], probabilities, law["error"])
    if simulated:
        return Simulation(
            tree=tree,
            outage=scalars["outage"],
            outage_se=_inf_if_null(scalars["outage_se"]),
            runs=recipe["runs"],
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
