"""Balls in bins: Psi, Gamma and integer partitions."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support import checks
from .._support.execution import execution
from . import _arguments

_MOST_BALLS = 5000
_MOST_TABLED_BALLS = 1000
_MOST_LISTED_PARTS = 2_000_000


def psi(balls: int, bins: int, collisions: int) -> int:
    """Psi(N, R, j): the ways to split N balls into R groups, of which j have more than one ball.

    The balls are told apart and the groups are not. No group is empty. Equation ``caramba``::

        Psi(N, R, j) = j Psi(N-1, R, j) + (R - j + 1) Psi(N-1, R, j-1) + Psi(N-1, R-1, j)

    The result is exact, for up to 5,000 balls.
    """
    balls = checks.integer("balls", balls, 0, _MOST_BALLS)
    bins = checks.integer("bins", bins, 0)
    collisions = checks.integer("collisions", collisions, 0)
    singles = bins - collisions
    if singles < 0 or singles + 2 * collisions > balls:
        return 0
    with execution(1, None) as settings:
        return math.comb(balls, singles) * _core.paper_psi(balls - singles, collisions, settings)


def psi_table(balls: int) -> list[list[int]]:
    """``table[bins][collisions]`` is ``psi(balls, bins, collisions)``, for up to 1,000 balls.

    It has ``balls + 1`` rows of ``balls // 2 + 1`` exact integers. Equation ``caramba``.
    """
    balls = checks.integer("balls", balls, 0, _MOST_TABLED_BALLS)
    table = [[0] * (balls // 2 + 1) for _ in range(balls + 1)]
    choices = [math.comb(balls, collided) for collided in range(balls + 1)]
    with execution(1, None) as settings:
        for collided, collisions, ways in _core.paper_psi_table(balls, settings):
            table[balls - collided + collisions][collisions] = choices[collided] * ways
    return table


def log_psi_table(balls: int) -> NDArray[np.float64]:
    """The natural logarithm of ``psi_table(balls)``, for up to 5,000 balls.

    It never overflows, and is ``-inf`` where Psi is 0. Equation ``caramba``.
    """
    return _core.paper_log_psi_table(checks.integer("balls", balls, 0, _MOST_BALLS))


def gamma(balls: int, collided: int, bins: int, collisions: int) -> int:
    """Gamma(N, k, R, x): the ways to throw N balls into R bins so that x collisions hold k balls.

    Equation ``guthrie``, with b = x + N - k bins in use::

        Gamma(N, k, R, x) = Psi(N, b, x) C(R, b) b!

    The result is exact, for up to 5,000 balls.
    """
    balls = checks.integer("balls", balls, 0, _MOST_BALLS)
    collided = checks.integer("collided", collided, 0)
    bins = checks.integer("bins", bins, 0)
    collisions = checks.integer("collisions", collisions, 0)
    used = collisions + balls - collided
    if not 2 * collisions <= collided <= balls or used > bins:
        return 0
    return psi(balls, used, collisions) * math.perm(bins, used)


def partitions(collided: int, collisions: int) -> dict[tuple[int, ...], float]:
    """Each partition of k ``collided`` contenders into x ``collisions``, with its probability.

    Parts are at least 2, in rising order. The set is ``tomatina``, and the probabilities are those
    of ``partition_probability``. It takes k up to 1,000 and lists at most two million parts.
    """
    collided = checks.integer("collided", collided, 0, _MOST_TABLED_BALLS)
    collisions = checks.integer("collisions", collisions, 0)
    if 2 * collisions > collided:
        return {}
    count = _core.paper_count_partitions(collided, collisions)
    if count * collisions > _MOST_LISTED_PARTS:
        raise ValueError(
            f"collided={collided} has {count:.6g} partitions into collisions={collisions}, past "
            f"the limit of {_MOST_LISTED_PARTS} parts in all: collisions_after sums over them"
        )
    listed = _core.paper_list_partitions(collided, collisions)
    return dict(zip(map(tuple, listed), _core.paper_partition_probabilities(listed), strict=True))


def partition_probability(parts: Iterable[int]) -> float:
    """The chance that x collisions with k contenders in all have the sizes ``parts``, in any order.

    Equation ``weisswurst``, where #(a) counts the parts of size a::

        p = k! / Psi(k, x, x) / (product of part! over the parts) / (product of #(a)! over sizes a)

    The paper prints one factor #(a)! for each part. The probabilities add up to 1 only with one
    for each distinct size.
    """
    return _core.paper_partition_probabilities([_arguments.partition(parts)])[0]
