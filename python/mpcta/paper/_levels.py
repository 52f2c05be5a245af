"""The laws of one level. None of them is an approximation."""

from __future__ import annotations

import math

from .. import _core
from .._distribution import Distribution
from .._scenario import Tree
from .._support import checks
from .._support.execution import execution
from . import _arguments

_MOST_CONTENDERS = 10**15  # Of the laws that have a closed form.
_UNFINISHED = 1e-40  # The mass beyond the deepest level that they hold.


def collisions(contenders: int, level: int) -> Distribution:
    """The law of X_m, the collisions at a level.

    Equation ``lamia_``, with Z = 2^m::

        p(x) = sum over i of Psi(N, i, x) C(Z, i) i! / Z^N
    """
    contenders, level = _arguments.contenders(contenders), _arguments.level(level)
    with execution(1, None) as settings:
        law = _core.paper_collisions(contenders, level, settings)
    return Distribution(*law, _core.paper_rounding_error(contenders))


def collided_contenders(contenders: int, level: int, collisions: int) -> Distribution:
    """The law of K_m, the contenders that collide at a level, given its X_m ``collisions``.

    Equation ``muchas``::

        p(k | x) = Gamma(N, k, 2^m, x) / sum over j of Gamma(N, j, 2^m, x)
    """
    contenders, level = _arguments.contenders(contenders), _arguments.level(level)
    collisions = checks.integer("collisions", collisions, 0, min(contenders // 2, 2**level))
    with execution(1, None) as settings:
        first, masses = _core.paper_collided(contenders, level, collisions, settings)
    if not masses.size:
        raise ValueError(
            f"collisions={collisions} cannot happen at level={level} with contenders={contenders}"
        )
    return Distribution(first, masses, _core.paper_rounding_error(contenders))


def slots(tree: Tree, level: int) -> Distribution:
    """The law of T_m, the slots of a level from 1 on. It is 0 if the tree ends sooner.

    Equations ``lagrange`` and ``brezen``::

        T_m = ceil(X_m-1 / G)
    """
    contenders, channels = _arguments.modelled(tree)
    return _arguments.in_slots(collisions(contenders, _arguments.level(level, 1) - 1), 2, channels)


def success_level(contenders: int) -> Distribution:
    """The law of H, the level at which one contender succeeds: its delay on unlimited channels.

    Equation ``walkthisway_``, whose n is N::

        p(h) = (1 - 2^-h)^(N-1) - (1 - 2^-(h-1))^(N-1)
    """
    contenders = checks.integer("contenders", contenders, 0, _MOST_CONTENDERS)
    levels = _core.paper_levels_needed(contenders, -_UNFINISHED)
    return Distribution(*_core.paper_success_level(contenders, levels), _arguments.ROUNDING)


def last_level(contenders: int) -> Distribution:
    """The law of the last level of the tree: its length less 1 on unlimited channels.

    Equation ``paella``, where mu(a, N) = a! / ((a - N)! a^N), or 0 if a < N::

        p(m) = mu(2^m, N) - mu(2^(m-1), N)
    """
    contenders = checks.integer("contenders", contenders, 0, _MOST_CONTENDERS)
    levels = _core.paper_levels_needed(contenders, -_UNFINISHED)
    return Distribution(*_core.paper_last_level(contenders, levels), _arguments.ROUNDING)


def levels_needed(contenders: int, accuracy: float) -> int:
    """M, the fewest levels below the root in which a share ``accuracy`` of all trees end.

    From the appendix on the selection of M, which prints the inequality the other way round::

        the least M with mu(2^M, N) >= accuracy
    """
    contenders = checks.integer("contenders", contenders, 0, _MOST_CONTENDERS)
    accuracy = checks.real("accuracy", accuracy)
    if not 0 < accuracy < 1:
        raise ValueError(f"accuracy={accuracy} must be above 0 and below 1, such as 0.999")
    return _core.paper_levels_needed(contenders, math.log(accuracy))
