"""What would give a quantile that is finer than its result.

Only an engine knows its own limits. So advice is tried before it is given: the call is begun, and
ended as soon as it has passed its checks.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from . import _core
from ._support.execution import execution
from ._support.messages import Message, setting

_DIGITS = 2  # The advised tolerance is a hundredth of the tail, so that the quantile is sharp.
_QUICK_TOLERANCE = 1e-13  # Past it the slow engines take over, which is not worth those digits.

# Every table of quantiles asks this much, far within the limits, and must not wait for a trial.
_USUAL_TOLERANCE = 1e-12
_USUAL_RUNS = 10**9


class _Accepted(Exception):
    """Ends a call that has begun its work."""


def _refusal_of(call: Callable[[_core.Execution], object]) -> Message | None:
    reports = itertools.count()

    def watch(done: float) -> None:
        if next(reports):  # The first report may come before the checks.
            raise _Accepted

    try:
        with execution(1, watch) as settings:
            call(settings)
    except _Accepted:
        pass
    except ValueError as error:
        return Message.of(error)
    return None


class Origin(NamedTuple):
    """The scenario and the method that a law comes from."""

    scenario: Any
    method: str

    def way_to(self, tail: float, refused: Message) -> Message:
        """The way out of ``refused``, the core's answer to a quantile with this ``tail``."""
        return self._runs(refused) if self.method == "simulate" else self._tolerance(tail)

    def _runs(self, refused: Message) -> Message:
        needed = float(refused.way_out().settings()[0].value or "")
        if needed <= _USUAL_RUNS or (
            needed < _core.unlimited
            and not _refusal_of(lambda settings: self.scenario._simulate(int(needed), 0, settings))
        ):
            return refused.way_out()
        return Message("no simulation of this scenario can be that long")

    def _tolerance(self, tail: float) -> Message:
        wanted = float(f"1e{math.floor(math.log10(tail)) - _DIGITS}") or tail
        if tail >= _QUICK_TOLERANCE:
            wanted = max(wanted, _QUICK_TOLERANCE)
        if wanted < _USUAL_TOLERANCE and (refused := _refusal_of(self._analysis(wanted))):
            named = [one.value for one in refused.settings() if one.name == "tolerance"]
            best = max(map(float, filter(None, named)), default=wanted)
            if not wanted < best <= tail:
                limit = f", where the finest is {best:g}" if best > tail else ""
                return Message(f"no tolerance is fine enough for this scenario{limit}")
            wanted = best
        return Message("use ", setting("tolerance", wanted))

    def _analysis(self, tolerance: float) -> Callable[[_core.Execution], object]:
        if self.method == "paper":
            tree = self.scenario._to_core()
            return lambda settings: _core.analyze_paper(tree, tolerance, False, settings)
        return lambda settings: self.scenario._analyze(tolerance, settings)
