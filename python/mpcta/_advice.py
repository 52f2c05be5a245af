"""What would give a quantile that is finer than its result.

Only an engine knows its own limits, so advice goes through its check before it is given.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from . import _core
from ._support.execution import execution
from ._support.messages import Message, Part, Setting, setting

FINEST_TAIL = 0.99e-15  # Of a simulation, less what a level near 1 loses.
_DIGITS = 2  # The advised tolerance is a hundredth of the tail, so that the quantile is sharp.
_QUICK_TOLERANCE = 1e-13  # Past it the slow engines take over, which is not worth those digits.
_FINEST_STEADY_TAIL = 1e-14  # Rounding alone is above this in any steady state: no check is needed.

_USUAL_TOLERANCE = 1e-12  # Every table of quantiles asks this much, and must not wait for a check.
_NO_TOLERANCE = "no tolerance is fine enough for this scenario"


def refusal_of(check: Callable[[_core.Execution], object]) -> Message | None:
    """What an engine's ``check`` refuses, if anything."""
    try:
        with execution(1, False) as settings:
            check(settings)
    except ValueError as error:
        return Message.of(error)
    return None


def _tail(tail: float) -> Setting:
    """The digits that a level near 1 has lost are rounded off."""
    return setting(
        "tail", float(f"{tail:.1g}") if abs(float(f"{tail:.1g}") - tail) < 2e-16 else tail
    )


class Origin(NamedTuple):
    """The scenario and the method that a law comes from."""

    scenario: Any
    method: str
    tail: float | None = None  # That a simulation was asked for.

    @property
    def _is_steady(self) -> bool:
        return bool(self.scenario._source._measure == "slots")

    def way_to(self, tail: float, refused: Message) -> Message:
        """The way out of ``refused``, the core's answer to a quantile with this ``tail``."""
        if self.method != "simulate":
            way = self._tolerance(tail)
            can_simulate = self.method == "exact" and tail >= FINEST_TAIL and not way.settings()
            return Message(way, "; simulate it with ", _tail(tail)) if can_simulate else way
        if refused.advised("tail") is None:
            return self._runs(tail, refused)
        if tail < FINEST_TAIL:
            return Message("no simulation goes below 1e-15")
        if self.tail is not None and tail >= self.tail:
            return Message("the work ran out, so ask for a coarser ", Setting("precision"))
        return Message("use ", _tail(tail))

    def _runs(self, tail: float, refused: Message) -> Message:
        needed = refused.advised("runs") or refused.advised("slots") or math.inf
        check = functools.partial(
            self.scenario._check_simulation, int(min(needed, _core.unlimited))
        )
        ways: list[Part] = [] if refusal_of(check) else [refused.way_out()]
        if tail >= FINEST_TAIL:
            name = Setting(self.scenario._source._measure)
            ways += [", or " if ways else "use ", _tail(tail), " in place of ", name]
        return Message(*ways or ["no simulation of this scenario can be that long"])

    def _tolerance(self, tail: float) -> Message:
        wanted = float(f"1e{math.floor(math.log10(tail)) - _DIGITS}") or tail
        if tail >= _QUICK_TOLERANCE:
            wanted = max(wanted, _QUICK_TOLERANCE)
        if self._is_steady and tail < _FINEST_STEADY_TAIL:
            return Message(_NO_TOLERANCE)
        if refused := _refusal_of_tolerance(self, wanted):
            best = refused.advised("tolerance") or wanted
            if not wanted < best <= tail or _refusal_of_tolerance(self, best):
                limit = f", where the finest is {best:g}" if best > tail else ""
                return Message(_NO_TOLERANCE + limit)
            wanted = best
        return Message("use ", setting("tolerance", wanted))


@functools.lru_cache(maxsize=16)  # The laws of a result ask the same, one after another.
def _refusal_of_tolerance(origin: Origin, tolerance: float) -> Message | None:
    scenario = origin.scenario
    if origin.method == "paper":
        return refusal_of(lambda _: _core.check_paper(scenario._to_core(), tolerance, False))
    if not origin._is_steady and tolerance >= _USUAL_TOLERANCE:
        return None
    return refusal_of(functools.partial(scenario._check_analysis, tolerance))
