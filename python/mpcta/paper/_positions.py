"""Where in its level h a contender succeeds."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._distribution import Distribution
from .._scenario import Tree
from .._support import checks
from . import _arguments
from ._levels import collisions


def _uniform_below(sizes: NDArray[np.float64], error: float) -> Distribution:
    """The law of a node drawn from a level that has l nodes with a weight of ``sizes[l - 1]``."""
    per_node = sizes / sizes.sum() / np.arange(1, sizes.size + 1)
    return Distribution(1, np.cumsum(per_node[::-1])[::-1], error)


def _from_one(law: Distribution) -> NDArray[np.float64]:
    return np.concatenate([np.zeros(law.values[0] - 1), law.probabilities])


def nodes(contenders: int, level: int) -> Distribution:
    """The law of L_h, the nodes of a level from 1 on, given that the tree reaches it.

    Equation ``treat``, for even l::

        p(l) = P(X_h-1 = l / 2) / (1 - P(X_h-1 = 0))
    """
    parents = collisions(_arguments.contenders(contenders, 2), _arguments.level(level, 1) - 1)
    masses = np.zeros(2 * parents.values[-1] + 1)
    masses[2 * parents.values] = parents.probabilities
    return Distribution(1, masses[1:] / masses[1:].sum(), parents.error)


def node_position(contenders: int, level: int) -> Distribution:
    """The law of W_h, the node of its level in which a contender succeeds, counted from 1.

    Equations ``soulsacrifice_`` and ``jingo_``::

        p(w) = sum over l >= w of P(L_h = l) / l
    """
    sizes = nodes(contenders, level)
    return _uniform_below(_from_one(sizes), sizes.error)


def slot_position(tree: Tree, level: int) -> Distribution:
    """The law of V_h, the slot of its level in which a contender succeeds, counted from 1.

    Equation ``dexter``; its mean is ``ybicarbonato_``::

        V_h = ceil(W_h / 2G)
    """
    contenders, channels = _arguments.modelled(tree)
    return _arguments.in_slots(node_position(contenders, level), 1, channels)


def slot_position_given_nodes(channels: int | float, nodes: int) -> Distribution:
    """The law of V_h in a level of L_h ``nodes``, of which 2G ``channels`` fit in a slot.

    Equation ``cuerotroleo_``, with t = ceil(l / 2G)::

        p(v | l) = 2G / l for v < t,    (l - 2G (t - 1)) / l for v = t
    """
    width = _arguments.channels(Tree(0, channels))
    nodes = checks.integer("nodes", nodes, 1, 10**6)
    full = (nodes - 1) // width
    masses = np.append(np.full(full, width / nodes), (nodes - full * width) / nodes)
    return Distribution(1, masses, _arguments.ROUNDING)


def slot_position_given_slots(tree: Tree, level: int, slots: int) -> Distribution:
    """The law of V_h in a level of T_h ``slots``. It does not depend on S_h-1.

    Equation ``ketchup``, over the l with ceil(l / 2G) = t::

        p(v | t) = sum over l of p(v | l) P(L_h = l) / P(T_h = t | T_h > 0)

    The paper divides by P(T_h = t), which gives a law only once it is conditioned as L_h is.
    """
    contenders, channels = _arguments.modelled(tree)
    slots = checks.integer("slots", slots, 1)
    sizes = nodes(contenders, level)
    weights = _from_one(sizes)[: slots * channels]
    weights[: (slots - 1) * channels] = 0
    if weights.sum() < _arguments.RAREST:
        raise ValueError(f"slots={slots} is impossible or too rare at level={level} of {tree}")
    return _arguments.in_slots(_uniform_below(weights, sizes.error), 1, channels)
