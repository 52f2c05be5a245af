"""The words and figures that the forms of ``plan`` share."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from .._plan.target import Target
from .._support import units
from .._support.chance import Chance, bound_text, chance_text

BOUND_NOTE = "<=: an upper bound, so the figure beside it is safe but may not be the best possible."
OUTAGE_NOTE = "Outage is the share of contenders that give up. It counts as a miss."


def target_text(target: Target, deadline: str) -> str:
    who = "the whole burst" if target.burst else "a contender"
    return f"Target: {who} succeeds within {deadline}, {units.percent(1 - target.miss)} of the time"


def miss_text(miss: Chance, target: Target, is_bound: bool = False) -> str:
    text = bound_text(miss.high) if target.sample else chance_text(miss)
    return f"<= {text}" if is_bound and not text.startswith("<") else text


def chance_fields(name: str, chance: Chance | None, target: Target) -> dict[str, Any]:
    """A simulated chance comes with its interval."""
    interval = {f"{name}_ci": chance and [chance.low, chance.high]} if target.sample else {}
    return {name: chance and chance.value} | interval


def rate_text(rate: float, slot: Fraction | None) -> str:
    """``1.5 a slot (12,000 a second)``."""
    real = "" if slot is None else f" ({rate / slot:,.10g} a second)"
    return f"{rate:,.10g} a slot{real}"
