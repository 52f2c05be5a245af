"""The checks and conversions that the lemmas share."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._distribution import Distribution
from .._scenario import Tree, to_core
from .._support import checks
from .._support.containers import column

MOST_LEVELS = 100
RAREST = 1e-250  # The least probability of a condition that a double can still divide by.
ROUNDING = _core.paper_rounding_error(0)


def contenders(value: object, least: int = 0) -> int:
    return checks.integer("contenders", value, least, _core.paper_most_contenders)


def level(value: object, least: int = 0) -> int:
    return checks.integer("level", value, least, MOST_LEVELS)


def channels(tree: Tree) -> int:
    return _core.unlimited if tree.channels == math.inf else int(tree.channels)


def modelled(tree: Tree) -> tuple[int, int]:
    """The contenders and channels of a tree that the paper models."""
    return _core.paper_contenders(to_core(tree)), channels(tree)


def integers(name: str, values: Iterable[int], least: int, most: int, longest: int) -> list[int]:
    if not isinstance(values, Iterable) or isinstance(values, bytes):
        raise TypeError(f"{name} must be a sequence of integers, not {type(values).__name__}")
    given = islice(column(name, values), longest + 1)
    found = [checks.integer(name, value, least, most) for value in given]
    if len(found) > longest:
        raise ValueError(f"{name} must have at most {longest} entries")
    return found


def partition(parts: Iterable[int]) -> list[int]:
    most = _core.paper_most_contenders
    sizes = sorted(integers("parts", parts, 2, most, most // 2))
    if sum(sizes) > most:
        raise ValueError(f"parts must add up to at most {most}, but add up to {sum(sizes)}")
    return sizes


def in_slots(law: Distribution, nodes_each: int, channels: int) -> Distribution:
    """The law of ceil(``nodes_each`` * X / ``channels``)."""
    slots = -(-nodes_each * law.values // channels)
    starts = np.flatnonzero(np.diff(slots, prepend=-1))
    masses: NDArray[np.float64] = np.zeros(slots[-1] - slots[0] + 1)
    masses[slots[starts] - slots[0]] = np.add.reduceat(law.probabilities, starts)
    return Distribution(slots[0], masses, law.error)
