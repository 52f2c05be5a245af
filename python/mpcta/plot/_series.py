"""Which points of a sweep lie on one curve. Two different points never share a place on one."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from .._result import Result
from .._scenario import OPTIONS, RULES, Scenario
from .._support.words import number, numbers
from . import _style

AXES = {"contenders": "contenders N", "channels": "", "frames": "frames per slot G"}
AXES |= {name: one.axis for name, one in OPTIONS.items() if one.axis}


class Point(NamedTuple):
    """All that is kept of a result. ``figure`` has a simulation's 95% interval after its value."""

    scenario: Scenario
    places: dict[str, float]
    method: dict[str, str]
    outage: tuple[float, bool]
    figure: tuple[float, ...]

    @classmethod
    def of(cls, result: Result, figure: tuple[float, ...]) -> Point:
        scenario: Scenario = result.scenario
        columns, own = scenario._columns(), scenario._traits()
        columns["split"] = (scenario.split or [1 / scenario.branching])[0]
        places = {
            name: math.inf
            if columns.get(name) is None or (name in RULES and name not in own)
            else columns[name]
            for name in AXES
        }
        method = {name: words for name, words in _style.traits(result).items() if name not in own}
        return cls(
            scenario, places, method, (result.outage, bool(result.delay.probabilities.size)), figure
        )


Curve: TypeAlias = tuple[dict[str, str], list[Point]]


def _traits(point: Point, x: str) -> dict[str, str]:
    traits = point.scenario._traits("channels" if x == "frames" else x) | point.method
    traits.pop("seed", None)  # Each point of a sweep has its own.
    if x == "split" and point.scenario.branching > 2:
        rest = (point.scenario.split or [1.0] * point.scenario.branching)[1:]
        traits["split"] = f"the rest split {numbers(round(one / sum(rest), 9) for one in rest)}"
    return traits


def _by_traits(points: Sequence[Point], x: str) -> list[Curve]:
    """Channels may follow the branching, and roots the channels; whichever makes fewer curves."""
    described = [(_traits(point, x), point) for point in points]

    def split(by_frames: bool, all_roots: bool) -> list[Curve]:
        curves: dict[tuple[tuple[str, str], ...], Curve] = {}
        for own, point in described:
            traits = dict(own)
            if by_frames and "channels" in traits:
                traits["channels"] = f"G = {number(point.places['frames'])}"
            if all_roots and "roots" in traits and point.scenario.roots == point.scenario.channels:
                traits["roots"] = _style.ALL_ROOTS
            curves.setdefault(tuple(traits.items()), (traits, []))[1].append(point)
        return list(curves.values())

    return min(itertools.starmap(split, itertools.product((False, True), repeat=2)), key=len)


def _by_seed(curve: Curve, x: str) -> list[Curve]:
    """Several samples of one point go on a curve each: by seed, or else in their order."""
    traits, points = curve
    seeds_at: dict[float, dict[str, int]] = defaultdict(dict)
    by_turn: dict[str, list[Point]] = defaultdict(list)
    by_seed: dict[str, list[Point]] = defaultdict(list)
    for point in points:
        seed, seeds = point.method.get("seed", ""), seeds_at[point.places[x]]
        by_turn[f"sample {seeds.setdefault(seed, len(seeds) + 1)}"].append(point)
        by_seed[seed].append(point)
    return [
        (traits | {"seed": name}, some) for name, some in min(by_seed, by_turn, key=len).items()
    ]


def grouped(points: Sequence[Point], x: str) -> list[Curve]:
    return [one for curve in _by_traits(points, x) for one in _by_seed(curve, x)]


def best_axis(points: Sequence[Point]) -> str:
    """Of those that vary, the one that gives the fewest curves; or else the commonest."""
    varying = [x for x in AXES if len({point.places[x] for point in points} - {math.inf}) > 1]
    if varying:
        return min(varying, key=lambda x: len(grouped(points, x)))
    return min(AXES, key=lambda x: sum(point.places[x] == math.inf for point in points))
