"""Recompute the paper's evaluation, as figures and tables in a folder.

example: mpcta reproduce evaluation
"""

from __future__ import annotations

import csv
import itertools
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .. import plot
from .._analyze import analyze
from .._distribution import ks_distance
from .._report.export import write_csv
from .._report.table import Table
from .._result import Result
from .._scenario import Tree
from .._support import checks
from .._support.execution import thread_count
from .._sweep import sweep
from ..plot import _style
from . import flags, numbers, output

# The paper simulates N = 10..60. Its text also speaks of N = 3, and the model is worst at N = 4.
_CONTENDERS = (3, 4, 10, 20, 30, 40, 50, 60)
_FRAMES = range(1, 9)
_RUNS = 26_500
_PRINTED_KS = (0.0112, 0.0103, 0.0091, 0.0085, 0.0083, 0.0060, 0.0050)  # N = 60, G = 1..7.
_PICTURES = ("delay_pmf", "delay_cdf", "ks_simulation", "ks_exact")
_TABLES = ("ks_table.csv", "ks.csv", "laws.csv")


class _Point(NamedTuple):
    paper: Result
    simulation: Result
    exact: Result

    def ks(self, to: str) -> float:
        return ks_distance(self.paper.delay, getattr(self, to).delay)


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="where to write; it is made if it is missing")
    add(
        "--format",
        choices=("png", "svg", "pdf"),
        default="png",
        help="of the figures (default: png)",
    )
    flags.add_runs(parser, default=_RUNS)
    add("--seed", type=numbers.count, default=1, help="of the simulations (default: 1)")
    flags.add_threads(parser)


def run(args: Namespace) -> None:
    checks.integer("runs", args.runs, 1)
    thread_count(args.threads)
    checks.optional_module("matplotlib", "mpcta[plot]")
    names = [*(f"{name}.{args.format}" for name in _PICTURES), *_TABLES]
    paths = dict(zip((*_PICTURES, *_TABLES), _prepared(args.folder, names), strict=True))

    points = _compute(args)
    _draw(points, paths)
    table = [
        [frames, printed, points[60, frames].ks("simulation"), points[60, frames].ks("exact")]
        for frames, printed in enumerate(_PRINTED_KS, 1)
    ]
    _write(paths["ks_table.csv"], ["frames", "printed", "ks_simulation", "ks_exact"], table)
    every = ([*place, point.ks("simulation"), point.ks("exact")] for place, point in points.items())
    _write(paths["ks.csv"], ["contenders", "frames", "ks_simulation", "ks_exact"], every)
    with output.opened(paths["laws.csv"]) as file:
        write_csv((one for frames in _FRAMES for one in points[60, frames]), file, pmfs=True)

    headings = ["G", "printed", f"to {args.runs:,} runs", "to the exact law"]
    rows = [[str(frames), *(f"{value:.4f}" for value in row)] for frames, *row in table]
    single = analyze(Tree(60, 1), threads=args.threads).delay.isf(1e-5)
    wide = points[60, 7].exact.delay.isf(1e-5)
    notes = [
        f"The exact 99.999% delay is {single} slots on one channel and {wide} with G = 7.",
        f"Wrote {', '.join(names)} in {args.folder}",
    ]
    title = ["KS distance of the paper's delay law at N = 60"]
    print(Table(title, list(zip(headings, *rows, strict=True)), notes).text())


def _prepared(folder: str, names: Sequence[str]) -> list[str]:
    if not folder:
        raise ValueError("DIR is empty: name a folder")
    place = Path(folder).expanduser()
    try:
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"DIR {folder} cannot be made: {error.strerror}") from None
    paths = [str(place / name) for name in names]
    for path in paths:
        output.require_writable("DIR", path)
    return paths


def _compute(args: Namespace) -> dict[tuple[int, int], _Point]:
    places = list(itertools.product(_CONTENDERS, _FRAMES))
    run = partial(sweep, [Tree.from_frames(*place) for place in places], threads=args.threads)
    sweeps = run(method="paper"), run(method="simulate", runs=args.runs, rng=args.seed), run()
    for one in sweeps:
        if one.failures:
            raise RuntimeError(str(one.failures[0]))
    laws = ([result for result in one if isinstance(result, Result)] for one in sweeps)
    return dict(zip(places, map(_Point, *laws), strict=True))


def _draw(points: dict[tuple[int, int], _Point], paths: dict[str, str]) -> None:
    from . import pictures

    def laws(draw: Any, most_frames: int, ax: Any) -> None:
        chosen = [points[60, frames] for frames in range(1, most_frames + 1)]
        labels = [f"G = {frames}" for frames in range(1, most_frames + 1)]
        labels += ["simulation"] + [""] * (most_frames - 1)
        results = [one.paper for one in chosen] + [one.simulation for one in chosen]
        draw(results, labels=labels, ax=ax).set_title("The paper's model at N = 60", size="medium")

    def distances(to: str, name: str, ax: Any) -> None:
        for index, contenders in enumerate(_CONTENDERS):
            values = [points[contenders, frames].ks(to) for frames in _FRAMES]
            style = _style.line_style(index) | _style.marker_style(index)
            ax.plot(_FRAMES, values, label=f"N = {contenders}", **style)
        _style.finish(ax, "frames per slot G", f"KS distance to {name}")
        ax.set_title("The paper's model of the delay", size="medium")

    pictures.save(paths["delay_pmf"], partial(laws, plot.pmf, 4))
    pictures.save(paths["delay_cdf"], partial(laws, plot.cdf, 8))
    pictures.save(paths["ks_simulation"], partial(distances, "simulation", "simulation"))
    pictures.save(paths["ks_exact"], partial(distances, "exact", "the exact law"))


def _write(path: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with output.opened(path) as file:
        csv.writer(file, lineterminator="\n").writerows([headings, *rows])
