"""The Markov approximation, and the theorems on length and delay."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._analyze import analyze
from .._distribution import Distribution
from .._scenario import Tree, to_core
from .._support.execution import execution
from . import _arguments


class SlotsAndElapsed(NamedTuple):
    """``probabilities[i, j]`` is P(T_h = ``slots[i]``, S_h-1 = ``elapsed[j]``)."""

    slots: NDArray[np.int64]
    elapsed: NDArray[np.int64]
    probabilities: NDArray[np.float64]


def slot_sequence_probability(tree: Tree, slots: Iterable[int]) -> float:
    """The chance that levels 1, 2, ... have these ``slots``, under the Markov approximation.

    Equation ``kartoffelsalat``::

        p(t_1, ..., t_M) = p(t_1) p(t_2 | t_1) ... p(t_M | t_M-1)
    """
    contenders, channels = _arguments.modelled(tree)
    counts = _arguments.integers("slots", slots, 0, 10**9, _arguments.MOST_LEVELS)
    if contenders < 2 or not counts:
        return float(not any(counts))
    with execution(None, None) as settings:
        return _core.paper_sequence(contenders, channels, counts, settings)


def slots_and_elapsed(tree: Tree, level: int) -> SlotsAndElapsed:
    """The joint law of T_h, the slots of a level from 1 on, and S_h-1, those of levels 1 to h - 1.

    Equation ``currywurst_``::

        P(T_h = t', S_h-1 = s) = sum over t of p(t' | t) P(T_h-1 = t, S_h-2 = s - t)

    Trees that have ended are in the row T_h = 0. The paper starts from S_1 = 0, but level 1 takes
    a slot, as its proof says.
    """
    contenders, channels = _arguments.modelled(tree)
    level = _arguments.level(level, 1)
    if contenders < 2:
        return SlotsAndElapsed(np.arange(1), np.arange(1), np.ones((1, 1)))
    with execution(None, None) as settings:
        first_row, rows, _ = _core.paper_slots_and_elapsed(contenders, channels, level, settings)
    start = min(first for first, masses in rows if masses.size)
    end = max(first + masses.size for first, masses in rows if masses.size)
    joint = np.zeros((len(rows), end - start))
    for row, (first, masses) in zip(joint, rows, strict=True):
        row[first - start : first - start + masses.size] = masses
    return SlotsAndElapsed(first_row + np.arange(len(rows)), np.arange(start, end), joint)


def length(tree: Tree) -> Distribution:
    """The law of T, all slots of the tree: ``analyze(tree, method="paper").length``.

    Theorem ``theorem_timeslot``, over all sequences with t_1 + ... + t_M = t - 1::

        p(t) = sum of p(t_1) p(t_2 | t_1) ... p(t_M | t_M-1)
    """
    return analyze(tree, method="paper").length


def mean_delay(tree: Tree) -> float:
    """The paper's formula for the mean delay, as printed.

    Theorem ``teorematopefino``::

        E[D] = sum over h of P(H = h) (E[T_1] + ... + E[T_h-1] + E[V_h])

    It runs low, since it does not condition the earlier levels on the tree reaching level h: 5/3
    at N = 2, where the mean is 2. It is not the mean of ``delay(tree)``.
    """
    core_tree = to_core(tree)
    with execution(None, None) as settings:
        return _core.paper_mean_delay(core_tree, settings)


def delay(tree: Tree) -> Distribution:
    """The law of D, a contender's slot of success: ``analyze(tree, method="paper").delay``.

    Theorem ``teorematopetocho``::

        p(d) = sum over h, t, v of P(H = h) p(v | t) P(T_h = t, S_h-1 = d - v | T_h > 0)

    For G = 1 the paper leaves out the condition T_h > 0, without which the mass is below 1.
    """
    return analyze(tree, method="paper").delay


def single_channel_delay(contenders: int) -> Distribution:
    """The law of the delay on one channel: ``delay(Tree(contenders, 1))``.

    From the corollary after ``def_Dt``, where D is the delay at G = 1::

        p(d) = P(D = ceil(d / 2)) / 2
    """
    return delay(Tree(contenders, 1))
