"""The words that both forms of ``plan`` use."""

from __future__ import annotations

from .._plan.assessment import Target
from .._support import units
from .._support.chance import Chance, chance_text

BOUND_NOTE = "<=: an upper bound, so the figure beside it is safe but may not be the best possible."


def target_text(target: Target, deadline: str) -> str:
    who = "the whole burst" if target.burst else "a contender"
    return f"Target: {who} succeeds within {deadline}, {units.percent(1 - target.miss)} of the time"


def miss_text(miss: Chance, is_bound: bool) -> str:
    text = chance_text(miss)
    return f"<= {text}" if is_bound and not text.startswith("<") else text
