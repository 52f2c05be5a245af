"""A result in words and figures: what it prints, and what the command shows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .._scenario.access import rule_of
from .._support import units
from .._support.chance import bound_text, chance_text, share_text
from .._support.messages import Message
from .._support.words import counted
from .shapes import LOAD_FIGURES, Law, Laws, present, quantile
from .table import DASH, Table

TAILS = {
    "median": 0.5,
    "99%": 1e-2,
    "99.9%": 1e-3,
    "99.99%": 1e-4,
    "99.999%": 1e-5,
    "99.9999%": 1e-6,
    "99.99999%": 1e-7,
    "99.999999%": 1e-8,
    "99.9999999%": 1e-9,
}


ANALYSES = {"exact": "exact analysis", "paper": "the paper's approximation"}
THROUGHPUT = "Throughput, in successes per slot and channel"
STATE_NOTES = {
    "jammed": "Jammed: ALOHA has two states at this rate, and these figures are of the long run, "
    "which is mostly the jam.\nAn empty cell may flow for long before it jams. Simulate a burst "
    "to see that.",
    "flowing": "ALOHA can jam at this rate. These figures are of the long run, which mostly flows.",
}


def state_notes(result: Laws) -> list[str]:
    return STATE_NOTES.get(result.scenario._aloha_state(), "").splitlines()


def shortfall_note(result: Any) -> str:
    """Empty unless a rare tail has not been reached."""
    if getattr(result, "tail", None) is None or result.reached <= result.tail:
        return ""
    return (
        f"The work ran out: chances have the precision of {result.precision:g} down to "
        f"{bound_text(result.reached)}, and not to {result.tail:g}."
    )


def load_notes(result: Laws) -> list[str]:
    figures = present(result, LOAD_FIGURES).items()
    return [f"{LOAD_FIGURES[name].capitalize()}: {value:.4g}" for name, value in figures]


def slots_text(slots: int, slot: Fraction | None) -> str:
    """``39 slots (4.875 ms)``."""
    time = "" if slot is None else f" ({units.time_text(slots * slot)})"
    return counted(slots, "slot") + time


def outage_share(outage: float, anyone_succeeds: bool) -> str:
    """It reads 1 only if nobody succeeds."""
    return "> 0.999999999999999" if outage == 1 and anyone_succeeds else share_text(outage)


def outage_cell(result: Laws) -> str:
    return outage_share(result._outage().value, bool(result.delay.probabilities.size))


def outage_text(result: Laws) -> str:
    if result._sampled:
        return chance_text(result._outage(), sampled=True)
    return outage_cell(result)


def throughput_text(result: Laws) -> str:
    value, low, high = result._throughput()
    return f"{value:.4g}" + f" (95% interval {low:.4g} to {high:.4g})" * (low < high)


def missing_text(deadline: int, slot: Fraction | None) -> str:
    return f"Chance of missing the deadline of {slots_text(deadline, slot)}"


def method_text(result: Laws) -> str:
    recipe = result._recipe()
    if "tail" in recipe:
        return "simulation down to {tail:g} with precision {precision:g}, seed {seed}".format(
            **recipe
        )
    if result._sampled:
        measure = result.scenario._source._measure
        size = counted(recipe[measure], measure.removesuffix("s"))
        return f"simulation of {size}, seed {recipe['seed']}"
    error = max(result.delay.error, result.length.error)  # A delay with no values has no error.
    return f"{ANALYSES[recipe['method']]}, computed to within {bound_text(error)}"


def delay_name(results: Sequence[Laws]) -> str:
    """The delay's heading, which says so where it leaves anyone out."""
    return "delay of successes" if any(one.scenario._can_give_up for one in results) else "delay"


def figure_names(sampled: bool) -> list[str]:
    return ["mean", *["mean +/- (95%)"] * sampled, "std", *TAILS]


def figures(law: Law, sampled: bool, scale: Fraction | None = None) -> list[str]:
    """One column, in the order of ``figure_names``. ``scale`` is a slot in the column's unit."""
    if not law.probabilities.size:
        return [DASH] * len(figure_names(sampled))
    factor = float(scale or 1)
    margin = [""] * sampled
    if hasattr(law, "mean_ci"):
        half = (law.mean_ci()[1] - law.mean()) * factor
        places = 3 if not 0 < half < 0.01 else 1 - math.floor(math.log10(half))
        margin = [f"{half:,.{places}f}"]
    levels = [quantile(law, tail) for tail in TAILS.values()]
    layout = ",.3f" if scale else ",.0f"
    return [
        f"{law.mean() * factor:,.3f}",
        *margin,
        f"{law.std() * factor:,.3f}",
        *(DASH if level is None else format(level * factor, layout) for level in levels),
    ]


def time_column(name: str, law: Law, sampled: bool, slot: Fraction, like: Law) -> list[str]:
    """``law`` in real time, in the unit that suits the mean of ``like``."""
    unit = units.unit_for(slot * max(like.mean() if like.probabilities.size else 1, 1))
    return [f"{name} ({unit})", *figures(law, sampled, slot / units.SECONDS[unit])]


def dash_notes(result: Laws, laws: Sequence[Law], spell: Callable[[Message], str]) -> list[str]:
    """What would fill the dashes. ``spell`` writes a law's own advice for the reader."""
    notes = [note] if (note := shortfall_note(result)) else []
    if not result.delay.probabilities.size:
        notes.append(f"{DASH}: no contender succeeds, so there is no delay.")
    if not result.length.probabilities.size:
        has_trees = not rule_of(result.scenario.access)._unused
        why = "no tree has ended" if has_trees else "there are no separate trees"
        notes.append(f"{DASH}: {why}, so there is no length.")
    for name, tail in TAILS.items():
        for law in (law for law in laws if law.probabilities.size):
            try:
                law.isf(tail)
            except ValueError as error:
                way = spell(Message.of(error).way_out())
                return [*notes, f"{DASH}: finer than this result can show. For {name}, {way}."]
    return notes


def summary(
    result: Laws,
    slot: Fraction | None = None,
    deadline: int | None = None,
    spell: Callable[[Message], str] = str,
) -> Table:
    """The table of one result, with real time if ``slot`` gives a slot's seconds."""
    sampled, can_give_up = result._sampled, result.scenario._can_give_up
    columns = [["", *figure_names(sampled)]]
    for name, law in ((delay_name([result]), result.delay), ("length", result.length)):
        columns.append([f"{name} (slots)", *figures(law, sampled)])
        if slot is not None:
            columns.append(time_column(name, law, sampled, slot, law))
    columns.append(["attempts", *figures(result.attempts, sampled)])
    rows = list(zip(*columns, strict=True))

    notes = []
    if can_give_up:
        rows.insert(1, ("outage", outage_cell(result), *[""] * (len(columns) - 2)))
        notes.append(f"Outage, which the delay leaves out: {outage_text(result)}")
        notes += state_notes(result)
    if deadline is not None:
        chance = chance_text(result._miss(deadline), sampled)
        notes.append(f"{missing_text(deadline, slot)}: {chance}")
    notes.append(f"{THROUGHPUT}: {throughput_text(result)}")
    if result.nodes is not None:
        notes.append(
            "Mean nodes: {:,.3f} idle, {:,.3f} successful, {:,.3f} collided".format(*result.nodes)
        )
    notes += load_notes(result)
    notes += dash_notes(result, (result.delay, result.length, result.attempts), spell)
    return Table([result.scenario._text(), method_text(result)], rows, notes)
