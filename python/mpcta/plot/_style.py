"""What the pictures share: axes, line styles, units and the names in a legend."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .._report.summary import outage_share
from .._result import Result
from .._scenario import Scenario, Tree
from .._support import checks, units
from .._support.containers import column
from .._support.words import counted, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SERIES = "mpcta-series"  # Marks the first line of each style, so that later calls take the next.
ALL_ROOTS = "a root on each channel"

# Okabe and Ito's colours, without the yellow, and a grey.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#666666")
_DASHES = ((), (5, 2), (1, 1.2), (6, 1.5, 1, 1.5), (2.5, 2.5), (4, 1, 1, 1, 1, 1), (10, 2), (1, 3))
_MARKERS = "os^Dv<>Px"
_METHODS = {"exact": "exact", "paper": "paper's model", "simulate": "simulation"}
_SETTINGS: dict[str, Callable[[Any], str]] = {
    "tolerance": lambda tolerance: f"tolerance {number(tolerance)}",
    "tail": "down to {:g}".format,
    "precision": "precision {:g}".format,
    "runs": lambda runs: counted(runs, "run"),
    "slots": lambda slots: counted(slots, "slot"),
    "seed": "seed {}".format,
}


def axes(ax: Axes | None) -> Axes:
    kind = checks.optional_module("matplotlib.axes", "mpcta[plot]").Axes
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=(6.4, 4.0), layout="constrained")[1]
    checks.instance("ax", ax, kind)
    return ax


def styles_used(ax: Axes) -> int:
    return sum(str(line.get_gid()).startswith(SERIES) for line in ax.lines)


def line_style(index: int) -> dict[str, Any]:
    dashes = _DASHES[(index + index // len(_COLOURS)) % len(_DASHES)]
    linestyle = (0, dashes) if dashes else "-"
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": linestyle, "linewidth": 1.3}


def marker_style(index: int) -> dict[str, Any]:
    marker = _MARKERS[index % len(_MARKERS)]
    return {"marker": marker, "markersize": 4, "markerfacecolor": "none", "markeredgewidth": 0.8}


def whole_ticks(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def finish(ax: Axes, xlabel: str, ylabel: str, where: Any = "best") -> Axes:
    from matplotlib.ticker import ScalarFormatter

    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    for axis in (ax.xaxis, ax.yaxis):
        if isinstance(numbers := axis.get_major_formatter(), ScalarFormatter):
            numbers.set_powerlimits((-4, 5))
            numbers.set_useOffset(False)
            numbers.set_useMathText(True)
    ax.grid(visible=True, color="0.9", linewidth=0.6)
    if entries := len(ax.get_legend_handles_labels()[1]):
        ax.legend(loc=where, fontsize="small", handlelength=3, ncols=math.ceil(entries / 14))
    return ax


def measure(ax: Axes, quantity: str, slot: Fraction | None, slots: float) -> tuple[float, str]:
    """One value of ``quantity`` on the axis, and the axis's label. ``slots`` is a typical value.

    Axes that already have a unit of time keep it.
    """
    if quantity == "attempts":
        return 1.0, "attempts"
    if slot is None:
        return 1.0, f"{quantity} (slots)"
    labels = ax.get_xlabel() + ax.get_ylabel()
    suited = units.unit_for(slot * Fraction(max(slots, 1)))
    unit = next((unit for unit in units.SECONDS if f"({_symbol(unit)})" in labels), suited)
    return float(slot / units.SECONDS[unit]), f"{quantity} ({_symbol(unit)})"


def _symbol(unit: str) -> str:
    return unit.replace("u", "\N{MICRO SIGN}")


def traits(result: Result, but: str = "") -> dict[str, str]:
    """The words for each thing in which two results may differ, ``but`` for one column."""
    recipe = result._recipe()
    settings = {name: words(recipe[name]) for name, words in _SETTINGS.items() if name in recipe}
    scenario: Scenario = result.scenario
    return scenario._traits(but) | {"method": _METHODS.get(result.method, result.method)} | settings


def shared_words(scenarios: Iterable[Scenario]) -> str:
    """For a title: the traits that all who have them share, less the options at their defaults."""
    seen: dict[str, set[str]] = defaultdict(set)
    all_roots = True
    for scenario in scenarios:
        for name, words in (traits := scenario._traits()).items():
            if len(seen[name]) < 2:
                seen[name].add(words)
        all_roots &= "roots" not in traits or scenario.roots == scenario.channels
    if all_roots and len(seen["roots"]) > 1:
        seen["roots"] = {ALL_ROOTS}
    usual = Tree(0, 1)._traits()
    shown = ("contenders", "channels", "branching", "order")
    shared = ((name, *words) for name, words in seen.items() if len(words) == 1)
    return ", ".join(words for name, words in shared if name in shown or words != usual.get(name))


def with_outage(name: str, results: Sequence[tuple[float, bool]]) -> str:
    """A legend that says how many fail, given each outage and whether anyone succeeds."""
    least, most = (outage_share(*pick(results)) for pick in (min, max))
    if most == "0":
        return name
    return f"{name}{', ' * bool(name)}outage {most if least == most else f'{least} to {most}'}"


def _differences(series: Sequence[Mapping[str, str]]) -> list[str]:
    """The settings of a method are named only where nothing else tells two series apart."""
    keys = dict.fromkeys(key for one in series for key in one)
    # A trait that some lack, as ALOHA lacks a branching, does not differ for that alone.
    differing = [key for key in keys if len({one[key] for one in series if key in one}) > 1]

    def named(chosen: Sequence[str]) -> list[str]:
        return [", ".join(one[key] for key in chosen if key in one) for one in series]

    chosen = [key for key in differing if key not in _SETTINGS]
    for key in (key for key in _SETTINGS if key in differing):
        if len(set(named([*chosen, key]))) > len(set(named(chosen))):
            chosen.append(key)
    return named(chosen)


def names(series: Sequence[Mapping[str, str]], labels: str | Sequence[str] | None) -> list[str]:
    """``labels``, or else the traits in which the series differ."""
    if labels is None:
        return _differences(series)
    if not isinstance(labels, Collection):
        raise TypeError(f"labels must be a list of strings, not {type(labels).__name__}")
    given = [labels] if isinstance(labels, str) else list(column("labels", labels))
    if len(given) != len(series):
        raise ValueError(f"labels has length {len(given)}, but there are {len(series)} to draw")
    return [checks.instance("each of labels", label, str) for label in given]
