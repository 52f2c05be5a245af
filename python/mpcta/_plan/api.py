"""``min_channels``, ``max_contenders`` and ``max_rate``."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from .._scenario import RULES, Access, Arrivals, Load, Scenario, Stream, Traffic, Tree
from .._scenario.tree_options import nested
from .._support import checks, units
from .._support.messages import WAY_OUT, Message, Setting, refusal
from .candidates import Answer
from .channels import UnreachableError, fewest_channels
from .contenders import most_contenders
from .rate import greatest_rate
from .stability import stability_limit
from .target import Target, checked_sample, checked_target

Reliability: TypeAlias = float | str | Fraction | Decimal


def _rules(options: dict[str, Any]) -> dict[str, Any]:
    names = [name for name in (*RULES, "receiver") if name != "channels"]
    for name in options:
        if name not in names:
            raise TypeError(f"{name} is not an option of a plan's trees: use {', '.join(names)}")
    return nested(options)


def scenario_of(
    source: Load | Arrivals, channels: float, access: Access | None, options: dict[str, Any]
) -> Scenario:
    options = _rules(options)
    if isinstance(source, Arrivals):
        return Traffic(source, channels, access="gated" if access is None else access, **options)
    tree = Tree(source, channels, **options)
    if access is not None:
        raise refusal(
            *(Setting("access"), f" needs arrivals, but {tree._source._text()} make one tree"),
            *(WAY_OUT, "leave it out"),
        )
    return tree


def channels_for(
    source: Load | Arrivals,
    access: Access | None,
    options: dict[str, Any],
    deadline: int,
    target: Target,
) -> Answer:
    # One channel suits every option. A scenario turns "all" into a count, so it is kept here.
    narrowest = scenario_of(source, 1, access, options)
    return fewest_channels(narrowest, isinstance(options.get("roots"), str), deadline, target)


def min_channels(
    contenders: Load | Arrivals,
    *,
    deadline: int | units.Time,
    reliability: Reliability,
    slot: units.Time | None = None,
    burst: bool = False,
    access: Access | None = None,
    runs: int | None = None,
    slots: int | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    **tree_options: Any,
) -> int:
    """The fewest channels on which P(succeeds with delay <= deadline) >= reliability.

    Args:
        contenders: A number, a ``Poisson`` or ``Binomial`` load, or arrivals such as a ``Stream``.
        deadline: In slots, or a time such as ``"5ms"``, which is rounded down to whole slots.
        reliability: Such as ``0.99999`` or ``"99.999%"``. Running out of attempts is a miss.
        slot: The duration of a slot, such as ``"125us"``, for a deadline that is a time.
        burst: Ask instead that the whole tree has ended by the deadline, with nobody in outage.
            With ``max_attempts`` the answer is safe, but may not be the least.
        access: For arrivals, as in ``Traffic``; gated by default.
        runs: Simulate each candidate so many times in place of analyzing it, and decide by the
            cautious end of the 95% interval. The answer may then not be the least.
        slots: The same for a stream: the slots over which to measure each candidate.
        rng: The seed of those simulations, as in ``simulate``.
        threads: How many to use; all available cores by default.
        **tree_options: As in ``Tree``, or the fields of a ``Receiver``. The answer is at least
            ``roots``, and ``roots="all"`` gives each channel a root.

    Raises:
        ValueError: If no number of channels is enough, with the best that is possible; if the
            numerical error cannot tell the answer from its neighbour; or if it takes a simulation,
            or a longer one, with the ``runs`` or ``slots`` that would do.
    """
    last = units.deadline_slots(deadline, slot)
    target = checked_target(reliability, burst, threads, runs, slots, rng)
    try:
        return int(channels_for(contenders, access, tree_options, last, target).value)
    except UnreachableError as error:  # Its class and attributes are not public.
        raise ValueError(Message.of(error)) from None


def max_contenders(
    channels: int | float,
    *,
    deadline: int | units.Time,
    reliability: Reliability,
    slot: units.Time | None = None,
    burst: bool = False,
    load: Callable[[int], Load | Arrivals] | None = None,
    access: Access | None = None,
    runs: int | None = None,
    slots: int | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    **tree_options: Any,
) -> int:
    """The most contenders up to which P(succeeds with delay <= deadline) >= reliability.

    The other arguments are those of ``min_channels``.

    Args:
        channels: A number, or ``math.inf``.
        load: Turns the count into a load that grows with it: ``Poisson`` for the greatest whole
            mean, ``lambda devices: Binomial(devices, 0.1)`` for the most devices, or
            ``lambda devices: Burst(devices, 2000)`` for the most that arrive over time.

    Raises:
        ValueError: If the answer is past the limits of the method, and as ``min_channels`` does.
    """
    last = units.deadline_slots(deadline, slot)
    target = checked_target(reliability, burst, threads, runs, slots, rng)
    if load is not None and not callable(load):
        raise TypeError(f"load={load!r} must be a function of the count, such as mpcta.Poisson")

    def build(count: int) -> Scenario:
        return scenario_of((load or int)(count), channels, access, tree_options)

    return int(most_contenders(build, last, target).value)


def max_rate(
    channels: int | float,
    *,
    access: Access = "gated",
    deadline: int | units.Time | None = None,
    reliability: Reliability | None = None,
    slot: units.Time | None = None,
    runs: int | None = None,
    slots: int | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    **tree_options: Any,
) -> float:
    """The greatest stable rate of a ``Stream``, or the greatest that meets a deadline; per slot.

    The stable rate is infinite where outage takes any excess. With ``deadline`` and
    ``reliability``, the answer has five significant digits, or three with ``slots``. It meets the
    target and the next such number does not; it is 0 if no rate does. Above 90% of the stable rate
    it may be 0.1% too low, and above 99% by about 1%. The rest is as in ``min_channels``.

    Args:
        channels: A number, or ``math.inf``.
        access: As in ``Traffic``.
        runs: For the stable rate of a ``Window``, the trees to simulate for each candidate, in
            place of an analysis. ``slots`` gives one tree for each window in them.
    """
    traffic = Traffic(Stream(0), channels, access=access, **_rules(tree_options))
    if deadline is None:
        unused = {"reliability": reliability, "slot": slot}
        return stability_limit(traffic, threads, checked_sample(runs, slots, rng), unused)
    last = units.deadline_slots(deadline, slot)
    if reliability is None:
        raise refusal(Setting("deadline"), " needs a ", Setting("reliability"), ", such as 0.99999")
    target = checked_target(reliability, False, threads, runs, slots, rng)
    return greatest_rate(traffic, last, target).value
