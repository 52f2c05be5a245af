"""``min_channels`` and ``max_contenders``."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._support import checks, units
from .._tree import Binomial, Poisson, Tree
from .assessment import Target
from .questions import UnreachableError, fewest_channels, most_contenders


def checked_target(reliability: object, burst: bool, threads: int | None) -> Target:
    return Target(units.allowed_miss(reliability), checks.instance("burst", burst, bool), threads)


def widest_tree(contenders: int | Poisson | Binomial, **options: Any) -> Tree:
    """The tree with as many channels as its order allows."""
    frames = 1 if options.get("order") == "depth" else math.inf
    return Tree.from_frames(contenders, frames, **options)


def min_channels(
    contenders: int | Poisson | Binomial,
    *,
    deadline: int | units.Time,
    reliability: float | str | Fraction | Decimal,
    slot: units.Time | None = None,
    burst: bool = False,
    threads: int | None = None,
    **tree_options: Any,
) -> int:
    """The fewest channels on which P(succeeds with delay <= deadline) >= reliability.

    Args:
        contenders: A number, or a ``Poisson`` or ``Binomial`` load.
        deadline: In slots, or a time such as ``"5ms"``, which is rounded down to whole slots.
        reliability: Such as ``0.99999`` or ``"99.999%"``. Running out of attempts is a miss.
        slot: The duration of a slot, such as ``"125us"``, for a deadline that is a time.
        burst: Ask instead that the whole tree has ended by the deadline, with nobody in outage.
            With ``max_attempts`` the answer is safe, but may not be the least.
        threads: How many to use; all available cores by default.
        **tree_options: ``branching``, ``roots``, ``max_attempts`` and ``order``, as in ``Tree``.

    Raises:
        ValueError: If no number of channels is enough, with the best that is possible; or if the
            numerical error cannot tell the answer from its neighbour.
    """
    slots = units.deadline_slots(deadline, slot)
    target = checked_target(reliability, burst, threads)
    try:
        return fewest_channels(widest_tree(contenders, **tree_options), slots, target).value
    except UnreachableError as error:  # Its class and attributes are not public.
        raise ValueError(str(error)) from None


def max_contenders(
    channels: int | float,
    *,
    deadline: int | units.Time,
    reliability: float | str | Fraction | Decimal,
    slot: units.Time | None = None,
    burst: bool = False,
    load: Callable[[int], Poisson | Binomial] | None = None,
    threads: int | None = None,
    **tree_options: Any,
) -> int:
    """The most contenders for which P(succeeds with delay <= deadline) >= reliability.

    The other arguments are those of ``min_channels``.

    Args:
        channels: A number, or ``math.inf``.
        load: Turns the count into a random load that grows with it: ``Poisson`` for the greatest
            whole mean, or ``lambda devices: Binomial(devices, 0.1)`` for the most devices.

    Raises:
        ValueError: If the answer is past the exact method's limits, or if the numerical error
            cannot tell it from its neighbour.
    """
    slots = units.deadline_slots(deadline, slot)
    target = checked_target(reliability, burst, threads)
    if load is not None and not callable(load):
        raise TypeError(f"load={load!r} must be a function of the count, such as mpcta.Poisson")
    return most_contenders(Tree(0, channels, **tree_options), load or int, slots, target).value
