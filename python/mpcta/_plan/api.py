"""``min_channels``, ``max_contenders`` and ``max_rate``."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from .._scenario import RULES, Access, Arrivals, Load, Scenario, Stream, Traffic, Tree
from .._scenario.tree_options import nested
from .._support import checks, units
from .._support.messages import WAY_OUT, Message, Setting, refusal
from .._support.progress import watching
from .candidates import Answer
from .channels import fewest_channels
from .contenders import most_contenders
from .rate import greatest_rate, stability_limit
from .refusals import with_enough_effort
from .target import Target, checked_sample, checked_target

Share: TypeAlias = float | str | Fraction | Decimal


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
    at_least: int | None,
    target: Target,
) -> Answer:
    # One channel suits every option. A scenario turns "all" into a count, so it is kept here.
    narrowest = scenario_of(source, 1, access, options)
    return fewest_channels(narrowest, isinstance(options.get("roots"), str), at_least, target)


def _as_argument(one: Setting) -> Setting:
    return Setting("access", f"Window({one.value})") if one.name == "window" and one.value else one


def _value(search: Callable[[Target], Answer], target: Target) -> float:
    """Runs a search under a progress bar. Its refusal is a plain one, in Python's arguments."""
    try:
        with watching(None) as watch:
            answer = with_enough_effort(search, target._replace(watch=watch))
    except ValueError as error:
        refused = Message.of(error)
        if not refused.way_out():
            raise ValueError(refused) from None
        way = refused.way_out().respelled(_as_argument)
        raise refusal(refused.reason(), WAY_OUT, way, kind=refused.kind) from None
    if answer.work_ran_out():
        note = "The work ran out, so this answer is safe but may be far from the best."
        warnings.warn(note, RuntimeWarning, stacklevel=3)
    return answer.value


def min_channels(
    contenders: Load | Arrivals,
    *,
    deadline: int | units.Time,
    reliability: Share | None = None,
    miss: Share | None = None,
    slot: units.Time | None = None,
    burst: bool = False,
    at_least: int | None = None,
    access: Access | None = None,
    method: str | None = None,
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
        miss: In place of ``reliability``, one less it, such as ``1e-9``.
        slot: The duration of a slot, such as ``"125us"``, for a deadline that is a time.
        burst: Ask instead that the whole tree has ended by the deadline, with nobody in outage.
            With ``max_attempts`` the answer is safe, but may not be the least.
        at_least: The fewest channels to try; by default, the number of roots.
        access: For arrivals, as in ``Traffic``; gated by default.
        method: ``"simulate"`` simulates each candidate as long as it takes to decide it. One whose
            miss is within a fifth of the allowed one may count as failing. The default is
            ``"exact"``, unless ``runs`` or ``slots`` is given.
        runs: Simulate each candidate just so many times, and decide by the cautious end of the 95%
            interval. The answer is then safe, but a small sample leaves it far from the best.
        slots: The same for a stream: the slots over which to measure each candidate.
        rng: The seed of those simulations, as in ``simulate``.
        threads: How many to use; all available cores by default.
        **tree_options: As in ``Tree``, or the fields of a ``Receiver``. ``roots="all"`` gives
            each channel a root.

    Raises:
        ValueError: If no number of channels is enough, with the best that is possible; if the
            numerical error cannot tell the answer from its neighbour; or if it takes a simulation,
            or a longer one.
    """
    last, sample = units.deadline_slots(deadline, slot), checked_sample(method, runs, slots, rng)
    target = checked_target(reliability, miss, last, burst, sample, threads)
    search = functools.partial(channels_for, contenders, access, tree_options, at_least)
    return int(_value(search, target))


def max_contenders(
    channels: int | float,
    *,
    deadline: int | units.Time,
    reliability: Share | None = None,
    miss: Share | None = None,
    slot: units.Time | None = None,
    burst: bool = False,
    load: Callable[[int], Load | Arrivals] | None = None,
    access: Access | None = None,
    method: str | None = None,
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
    last, sample = units.deadline_slots(deadline, slot), checked_sample(method, runs, slots, rng)
    target = checked_target(reliability, miss, last, burst, sample, threads)
    if load is not None and not callable(load):
        raise TypeError(f"load={load!r} must be a function of the count, such as mpcta.Poisson")

    def build(count: int) -> Scenario:
        return scenario_of((load or int)(count), channels, access, tree_options)

    return int(_value(functools.partial(most_contenders, build), target))


def max_rate(
    channels: int | float,
    *,
    access: Access = "gated",
    deadline: int | units.Time | None = None,
    reliability: Share | None = None,
    miss: Share | None = None,
    slot: units.Time | None = None,
    method: str | None = None,
    runs: int | None = None,
    slots: int | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    **tree_options: Any,
) -> float:
    """The greatest stable rate of a ``Stream``, or the greatest that meets a deadline; per slot.

    The stable rate is infinite where outage takes any excess. For a target, the answer meets it,
    and is 0 if no rate does. An exact answer has five significant digits, and the next such rate
    fails or is too close to call. A simulated one has three, and ``method="simulate"`` brings it
    within 3% of the best. The rest is as in ``min_channels``.

    Args:
        channels: A number, or ``math.inf``.
        access: As in ``Traffic``.
        runs: For the stable rate of a ``Window``, the trees to simulate for each candidate, in
            place of an analysis. ``slots`` gives one tree for each window in them.
    """
    traffic = Traffic(Stream(0), channels, access=access, **_rules(tree_options))
    sample = checked_sample(method, runs, slots, rng)
    if deadline is None:
        require_no_target(reliability=reliability, miss=miss, slot=slot)
        return stability_limit(traffic, sample, threads)
    last = units.deadline_slots(deadline, slot)
    target = checked_target(reliability, miss, last, False, sample, threads)
    return float(_value(functools.partial(greatest_rate, traffic), target))


def require_no_target(**given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise refusal(
                *(Setting(name), " needs a ", Setting("deadline"), WAY_OUT),
                "give one, or leave it out for the greatest stable rate",
            )
