"""What would give a quantile that is finer than its result.

Only an engine knows its own limits. So advice is tried before it is given: the call is begun, and
ended as soon as it has passed its checks. A steady state learns its rounding last, so its trial
runs to the end.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from . import _core
from ._support.execution import execution
from ._support.messages import Message, setting
from ._support.progress import only_checks

_DIGITS = 2  # The advised tolerance is a hundredth of the tail, so that the quantile is sharp.
_QUICK_TOLERANCE = 1e-13  # Past it the slow engines take over, which is not worth those digits.
_FINEST_STEADY_TAIL = 1e-14  # Rounding alone is above this in any steady state: no trial is needed.

# Every table of quantiles asks this much, far within the limits, and must not wait for a trial.
_USUAL_TOLERANCE = 1e-12
_USUAL_RUNS = 10**9
_USUAL_CONTENDERS = 10**6  # In each of those runs.

_NO_TOLERANCE = "no tolerance is fine enough for this scenario"


def _refusal_of(call: Callable[[_core.Execution], object], whole: bool = False) -> Message | None:
    try:
        with only_checks() as watch, execution(1, False if whole else watch) as settings:
            call(settings)
    except ValueError as error:
        return Message.of(error)
    return None


class Origin(NamedTuple):
    """The scenario and the method that a law comes from."""

    scenario: Any
    method: str

    @property
    def _is_steady(self) -> bool:
        return bool(self.scenario._source._measure == "slots")

    def way_to(self, tail: float, refused: Message) -> Message:
        """The way out of ``refused``, the core's answer to a quantile with this ``tail``."""
        return self._runs(refused) if self.method == "simulate" else self._tolerance(tail)

    def _runs(self, refused: Message) -> Message:
        needed = float(refused.way_out().settings()[0].value or "")
        usual = needed <= _USUAL_RUNS and self.scenario._source._mean <= _USUAL_CONTENDERS
        if usual or (
            needed < _core.unlimited
            and not _refusal_of(lambda settings: self.scenario._simulate(int(needed), 0, settings))
        ):
            return refused.way_out()
        return Message("no simulation of this scenario can be that long")

    def _tolerance(self, tail: float) -> Message:
        wanted = float(f"1e{math.floor(math.log10(tail)) - _DIGITS}") or tail
        if tail >= _QUICK_TOLERANCE:
            wanted = max(wanted, _QUICK_TOLERANCE)
        if self._is_steady and tail < _FINEST_STEADY_TAIL:
            return Message(_NO_TOLERANCE)
        if refused := _refusal_of_tolerance(self, wanted):
            named = [one.value for one in refused.settings() if one.name == "tolerance"]
            best = max(map(float, filter(None, named)), default=wanted)
            if not wanted < best <= tail or _refusal_of_tolerance(self, best):
                limit = f", where the finest is {best:g}" if best > tail else ""
                return Message(_NO_TOLERANCE + limit)
            wanted = best
        return Message("use ", setting("tolerance", wanted))


@functools.lru_cache(maxsize=16)  # The laws of a result ask the same, one after another.
def _refusal_of_tolerance(origin: Origin, tolerance: float) -> Message | None:
    scenario, steady = origin.scenario, origin._is_steady
    if not steady and tolerance >= _USUAL_TOLERANCE:
        return None
    if origin.method == "paper":
        return _refusal_of(
            functools.partial(_core.analyze_paper, scenario._to_core(), tolerance, False)
        )
    return _refusal_of(functools.partial(scenario._analyze, tolerance), whole=steady)
