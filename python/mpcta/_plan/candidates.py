"""The scenarios of one search, each judged once, and the answer that they make."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from .._scenario import Scenario
from .._support.messages import Message
from .._support.words import counted, number
from . import refusals
from .judge import Finding, Verdict, is_close, judged
from .laws import Analysis, analyzed
from .search import first_true, secant
from .target import CLOSE, Target

_STILL_TO_COME = 3  # The progress of a search supposes that so many candidates are left.


class Scale(NamedTuple):
    """The numbers that are tried, by their ``indices``. ``place`` rises with each number."""

    sought: str
    indices: range
    value: Callable[[int], float] = int
    place: Callable[[float], float] = math.log

    @property
    def heavier(self) -> int:
        """The step in the index towards more misses."""
        return -1 if self.sought == "channels" else 1

    def text(self, value: float) -> str:
        if self.sought == "rate":
            return f"rate {number(value)}"
        return counted(value, self.sought.removesuffix("s"))


class Candidates:
    """``build`` gives the scenario for a number of the ``scale``."""

    def __init__(
        self,
        build: Callable[..., Scenario],
        scale: Scale,
        target: Target,
        analysis: Analysis = analyzed,
    ) -> None:
        self.build, self.scale, self.target, self._analysis = build, scale, target, analysis
        self.found: dict[float, Finding] = {}

    def __getitem__(self, index: int) -> Finding:
        return self.at(self.scale.value(index))

    def at(self, value: float, in_full: bool = False) -> Finding:
        if value not in self.found or (in_full and self.found[value].is_rough):
            done, watch = len(self.found), self.target.watch
            target = self.target._replace(
                watch=lambda share: watch((done + share) / (done + _STILL_TO_COME))
            )
            target.watch(0)
            try:
                self.found[value] = judged(self.build(value), target, self._analysis, in_full)
            except ValueError as error:  # No such scenario can be built.
                self.found[value] = Finding(Verdict.REFUSED, refusal=Message.of(error))
        return self.found[value]

    def meets(self, index: int) -> bool:
        return self[index].verdict is Verdict.MEETS

    def halve_closeness(self) -> None:
        """Those that are then no longer close are judged again when they are next asked for."""
        wide, self.target = self.target, self.target._replace(closeness=self.target.closeness / 2)
        for value, found in list(self.found.items()):
            was_close = found.verdict is Verdict.UNDECIDED and is_close(found.miss, wide)
            if was_close and not is_close(found.miss, self.target):
                del self.found[value]

    def first(
        self,
        holds: Callable[[int], bool],
        low: int,
        guess: int,
        is_narrow: Callable[[int, int], bool] | None = None,
    ) -> int:
        """The least index from ``low`` at which ``holds``; past the scale if there is none."""
        scale = self.scale
        aim = secant(
            scale.indices,
            lambda index: scale.place(scale.value(index)),
            lambda index: self[index].excess,
            grows=scale.heavier > 0,
        )
        return first_true(holds, low, scale.indices.stop, guess, aim, is_narrow)

    def refusal(self, index: int, safe: int | None = None) -> ValueError:
        """Why there is no verdict for ``index``. Its neighbour ``safe`` meets the target."""
        value, text = self.scale.value(index), self.scale.text
        kept = "" if safe is None else text(self.scale.value(safe))
        try:
            scenario = self.build(value)
        except ValueError:
            scenario = self.build(self.scale.value(index - 1))
        return refusals.no_verdict(scenario, text(value), self.at(value), self.target, kept)

    def answer(self, index: int | None, accepts_open: bool = False) -> Answer:
        """``index`` meets the target; with ``None``, not even the lightest load does.

        The next index must fail. A simulation may also leave it undecided, and then this one is the
        safe side. With ``accepts_open``, it may have any verdict.
        """
        beyond = self.scale.indices.start if index is None else index + self.scale.heavier
        if beyond in self.scale.indices and not accepts_open:
            found, target = self[beyond], self.target
            is_near = target.chooses_effort and is_close(found.miss, target)
            is_open = found.verdict is Verdict.UNDECIDED and target.sample and index is not None
            if not (found.verdict is Verdict.FAILS or is_open or is_near):
                raise self.refusal(beyond, index)
        return Answer(self, index, beyond if beyond in self.scale.indices else None)


class Answer(NamedTuple):
    """What only the command shows is computed when it is asked for."""

    candidates: Candidates
    at: int | None
    beyond: int | None

    @property
    def value(self) -> float:
        return 0 if self.at is None else self.candidates.scale.value(self.at)

    @property
    def finding(self) -> Finding | None:
        return None if self.at is None else self.candidates[self.at]

    def neighbour(self) -> tuple[float, Finding] | None:
        """The next heavier candidate."""
        if self.beyond is None:
            return None
        value = self.candidates.scale.value(self.beyond)
        return value, self.candidates.at(value, in_full=True)

    def work_ran_out(self) -> bool:
        """Whether the planner's own effort left the neighbour undecided, yet not close."""
        points = self.candidates
        found = None if self.beyond is None else points.found.get(points.scale.value(self.beyond))
        if found is None or found.verdict is not Verdict.UNDECIDED:
            return False
        is_near = is_close(found.miss, points.target._replace(closeness=CLOSE))
        return points.target.chooses_effort and not is_near

    def open_to(self) -> float | None:
        """How far the true answer may lie from this one, if a simulation has not settled that."""
        points, start = self.candidates, self.beyond
        if start is None or not points.target.sample or points[start].verdict is Verdict.FAILS:
            return None
        scale = points.scale
        most = scale.indices.stop - start if scale.heavier > 0 else start + 1 - scale.indices.start

        def is_settled(steps: int) -> bool:
            return points[start + scale.heavier * steps].verdict in (Verdict.FAILS, Verdict.REFUSED)

        # A rate may lie anywhere before the first that fails.
        steps = first_true(is_settled, 1, most, 1) - (scale.sought != "rate")
        return scale.value(start + scale.heavier * steps)
