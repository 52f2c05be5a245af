"""A result in words and figures: what it prints, and what the command shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from . import _units
from ._deadline import Chance, miss_chance
from ._distribution import Distribution
from ._result import Result, quantile
from ._sampled import SampledDistribution
from ._simulate import Simulation
from ._table import DASH, Table
from ._tree import Binomial, Poisson, Tree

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


def counted(count: float, noun: str) -> str:
    """``1 slot``, ``30,000 contenders`` or ``unlimited channels``."""
    if count == math.inf:
        return f"unlimited {noun}s"
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def load_text(load: int | Poisson | Binomial) -> str:
    if isinstance(load, Poisson):
        return f"Poisson({load.mean:.10g}) contenders"
    if isinstance(load, Binomial):
        return f"Binomial({load.devices}, {load.probability:.10g}) contenders"
    return counted(load, "contender")


def rules_text(tree: Tree) -> str:
    rules = [f"branching {tree.branching}"]
    if tree.roots > 1:
        rules.append(counted(tree.roots, "root"))
    if tree.max_attempts is not None:
        rules.append(f"at most {counted(tree.max_attempts, 'attempt')}")
    if tree.order == "depth":
        rules.append("depth first")
    return ", ".join(rules)


def tree_text(tree: Tree) -> str:
    channels = counted(tree.channels, "channel")
    return f"{load_text(tree.contenders)} on {channels}, {rules_text(tree)}"


def slots_text(slots: int, slot: Fraction | None) -> str:
    """``39 slots (4.875 ms)``."""
    time = "" if slot is None else f" ({_units.time_text(slots * slot)})"
    return counted(slots, "slot") + time


def bound_text(bound: float) -> str:
    """Two digits, rounded up so that it is still a bound."""
    if bound < 1e-300:
        return "1e-300"
    step = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return f"{math.ceil(bound / step * (1 - 1e-12)) * step:.2g}"


def chance_text(chance: Chance, sampled: bool = False) -> str:
    """The digits that the error leaves, three at most, or a bound if it leaves none."""
    if sampled:
        return f"{chance.value:.3g} (95% interval {chance.low:.3g} to {chance.high:.3g})"
    if chance.low == 0 and chance.high > 0:
        return f"< {bound_text(chance.high)}"
    error = chance.high - chance.value
    digits = 3 if chance.value >= 100 * error else 2 if chance.value >= 10 * error else 1
    return f"{chance.value:.{digits}g}"


def outage_text(result: Result) -> str:
    if isinstance(result, Simulation):
        return chance_text(Chance(result.outage, *result.outage_ci()), sampled=True)
    return f"{result.outage:.3g}"


def missing_text(deadline: int, slot: Fraction | None) -> str:
    return f"Chance of missing the deadline of {slots_text(deadline, slot)}"


def method_text(result: Result) -> str:
    if isinstance(result, Simulation):
        return f"simulation of {counted(result.runs, 'run')}, seed {result.seed}"
    name = "exact analysis" if result.method == "exact" else "the paper's approximation"
    error = max(result.delay.error, result.length.error)  # A delay with no values has no error.
    return f"{name}, computed to within {bound_text(error)}"


def figure_names(sampled: bool) -> list[str]:
    return ["mean", *["mean +/- (95%)"] * sampled, "std", *TAILS]


def figures(law: Distribution, sampled: bool, scale: Fraction | None = None) -> list[str]:
    """One column, in the order of ``figure_names``. ``scale`` is a slot in the column's unit."""
    if not law.probabilities.size:
        return [DASH] * len(figure_names(sampled))
    factor = float(scale or 1)
    margin = [""] * sampled
    if isinstance(law, SampledDistribution):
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


def time_column(
    name: str, law: Distribution, sampled: bool, slot: Fraction, like: Distribution
) -> list[str]:
    """``law`` in real time, in the unit that suits the mean of ``like``."""
    unit = _units.unit_for(slot * max(like.mean() if like.probabilities.size else 1, 1))
    return [f"{name} ({unit})", *figures(law, sampled, slot / _units.SECONDS[unit])]


def dash_notes(result: Result, laws: Sequence[Distribution], flag: str) -> list[str]:
    """What would fill the dashes. ``flag`` lays out a setting, such as ``"--{} {}"``."""
    notes = []
    if not all(law.probabilities.size for law in laws):
        notes.append(f"{DASH}: no contender succeeds, so there is no delay.")
    refused = [
        (name, tail)
        for name, tail in TAILS.items()
        if any(law.probabilities.size and quantile(law, tail) is None for law in laws)
    ]
    if refused:
        name, tail = refused[0]
        if isinstance(result, Simulation):
            way = f"{flag.format('runs', f'1e{round(-math.log10(tail))}')} or more, or analysis"
        else:
            way = flag.format("tolerance", f"{tail / 100:.0e}")
        notes.append(f"{DASH}: finer than this result can show. {name} needs {way}.")
    return notes


def summary(
    result: Result, slot: Fraction | None = None, deadline: int | None = None, flag: str = "{}={}"
) -> Table:
    """The table of one result, with real time if ``slot`` gives a slot's seconds."""
    sampled = isinstance(result, Simulation)
    columns = [["", *figure_names(sampled)]]
    for name, law in (("delay", result.delay), ("length", result.length)):
        columns.append([f"{name} (slots)", *figures(law, sampled)])
        if slot is not None:
            columns.append(time_column(name, law, sampled, slot, law))
    columns.append(["attempts", *figures(result.attempts, sampled)])

    notes = []
    if result.tree.max_attempts is not None:
        notes.append(f"Outage, which the delay leaves out: {outage_text(result)}")
    if deadline is not None:
        chance = chance_text(miss_chance(result, deadline), sampled)
        notes.append(f"{missing_text(deadline, slot)}: {chance}")
    notes += dash_notes(result, (result.delay, result.length, result.attempts), flag)
    title = [tree_text(result.tree), method_text(result)]
    return Table(title, list(zip(*columns, strict=True)), notes)
