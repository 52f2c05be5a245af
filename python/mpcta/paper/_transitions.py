"""From one level to the next. Each law is exact; only chaining them is an approximation."""

from __future__ import annotations

from collections.abc import Iterable

from .. import _core
from .._distribution import Distribution
from .._scenario import Tree
from .._support import checks
from .._support.execution import execution
from . import _arguments

_WORST_ERROR = 1e-6


def child_collisions(contenders: int) -> Distribution:
    """The law of Y, the collisions among the two children of a collision of eta ``contenders``.

    From the lemma after ``def_Y``::

        eta = 2:  p(0) = p(1) = 1/2
        eta > 2:  p(1) = (eta + 1) / 2^(eta - 1),  p(2) = 1 - p(1)
    """
    return collisions_after_partition([_arguments.contenders(contenders, 2)])


def collisions_after_partition(parts: Iterable[int]) -> Distribution:
    """The law of X_m, given the sizes of the collisions at level m - 1.

    Equation ``burrito``: the convolution of ``child_collisions`` over the ``parts``.
    """
    sizes = _arguments.partition(parts)
    error = _core.paper_rounding_error(sum(sizes))
    return Distribution(*_core.paper_offspring_of_partition(sizes), error)


def collisions_after(
    collided: int, collisions: int, *, transitions: str = "closed-form"
) -> Distribution:
    """The law of X_m, given that level m - 1 has k ``collided`` contenders in x ``collisions``.

    Equation ``senf``::

        p(x' | x, k) = sum over the partitions of k into x of p(x' | partition) p(partition)

    ``transitions="partitions"`` takes that sum, for k up to 100. ``"closed-form"`` gets the same
    numbers from a generating function, for k up to 200.
    """
    route = checks.choice("transitions", transitions, ("closed-form", "partitions"))
    most = _core.paper_most_partitions if route == "partitions" else _core.paper_most_closed_form
    collided = checks.integer("collided", collided, 0, most)
    collisions = checks.integer("collisions", collisions, min(collided, 1))
    if 2 * collisions > collided:
        raise ValueError(
            f"collisions={collisions} need {2 * collisions} contenders, but collided={collided}"
        )
    law = _core.paper_offspring(collided, collisions, route == "partitions")
    return Distribution(*law, _arguments.ROUNDING)


def collision_transition(contenders: int, level: int, collisions: int) -> Distribution:
    """The law of X_m at a level from 1 on, given the X_m-1 ``collisions`` of the level before.

    From ``lemma_XX``::

        p(x' | x) = sum over k of p(x' | x, k) P(K_m-1 = k | X_m-1 = x)
    """
    contenders, level = _arguments.contenders(contenders), _arguments.level(level, 1)
    return _next_level(contenders, level - 1, None, "collisions", collisions)


def slot_transition(tree: Tree, level: int, slots: int) -> Distribution:
    """The law of T_m at a level from 2 on, given the T_m-1 ``slots`` of the level before.

    Equation ``kaisersemmel``, over the x with ceil(x / G) = t and the x' with ceil(x' / G) = t'::

        p(t' | t) = sum over x and x' of p(x' | x) P(X_m-2 = x | T_m-1 = t)

    The paper prints it without the last factor, so that its rows add up to as much as G.
    """
    contenders, channels = _arguments.modelled(tree)
    return _next_level(contenders, _arguments.level(level, 2) - 2, channels, "slots", slots)


def _next_level(
    contenders: int, level: int, channels: int | None, name: str, given: int
) -> Distribution:
    given = checks.integer(name, given, 0)
    if given == 0 and 2**level >= contenders:
        return Distribution(0, [1.0])  # A tree that has ended stays so.
    with execution(1, None) as settings:
        first_row, rows, _ = _core.paper_step(contenders, level, channels, settings)
    chance = rows[given - first_row][1].sum() if 0 <= given - first_row < len(rows) else 0.0
    error = _core.paper_rounding_error(contenders)
    relative = contenders <= _core.paper_most_closed_form  # Else a rare row has few digits.
    rarest = _arguments.RAREST if relative else error / _WORST_ERROR
    if chance < rarest:
        raise ValueError(
            f"{name}={given} at the level before is impossible, or has a probability below "
            f"{rarest:.0e}, the limit at contenders={contenders}"
        )
    first, masses = rows[given - first_row]
    return Distribution(first, masses / chance, error if relative else error / chance)
