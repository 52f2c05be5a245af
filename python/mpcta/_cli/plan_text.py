"""The words and figures that the forms of ``plan`` share."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from .._plan.target import Target
from .._report.table import Table
from .._support import units
from .._support.chance import Chance, bound_text, chance_text
from .._support.progress import Watch, watching
from . import output

K = TypeVar("K")
T = TypeVar("T")

BOUND_NOTE = "<=: an upper bound, so the figure beside it is safe but may not be the best possible."
OWN_EFFORT_NOTE = "the sample was too small for any answer, so --method simulate took over."
OUTAGE_NOTE = "Outage is the share of contenders that give up. It counts as a miss."


class Printer:
    """Prints the answer as soon as it is known, and the comparison when that is done."""

    def __init__(self, args: Namespace) -> None:
        self._args = args

    def say(self, *lines: str) -> None:
        if lines and output.prints_text(self._args):
            print(*lines, sep="\n", flush=True)

    def finish(self, table: Table, record: dict[str, Any]) -> None:
        output.emit(self._args, text=lambda: "\n" + table.text(), record=lambda: record)


def compared(cases: Sequence[K], find: Callable[[K, Watch], T]) -> dict[K, T | ValueError]:
    """The other rows of a comparison. Whatever goes wrong with one stays in its row."""
    found: dict[K, T | ValueError] = {}
    with watching(None) as watch:
        for case in cases:
            try:
                found[case] = find(case, lambda share: watch((len(found) + share) / len(cases)))
            except ValueError as refusal:
                found[case] = refusal
            except (RuntimeError, MemoryError) as error:
                found[case] = ValueError(repr(error))
    return found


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


def open_text(value: float, open_to: float, target: Target, is_rate: bool = False) -> str:
    """What a simulation leaves open beyond the safe ``value``."""
    low, high = (f"{one:,.10g}" for one in sorted([value, open_to]))
    start = f"This is the safe side: the true answer may be from {low} to {high}."
    if not target.chooses_effort:
        return f"{start} A larger sample narrows that, as does --method simulate in its place."
    return start if is_rate else f"{start} The others there are too close to call."
