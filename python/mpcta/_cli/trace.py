"""Show one resolution, slot by slot.

example: mpcta trace -H 2 --paths 10,11,000,001
"""

from __future__ import annotations

import csv
from argparse import ArgumentParser, Namespace
from typing import Any, TextIO

from .. import plot
from .._scenario import Receiver
from .._simulate import seed_of
from .._support.messages import WAY_OUT, Setting, refusal
from .._trace import Trace, has_random_receiver, trace
from . import flags, output, scenarios
from .actions import Extend

_COLUMNS = ("slot", "channel", "level", "label", "outcome")


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser, required=False)
    flags.add_seed(parser)
    parser.add_argument("--slot", metavar="TIME", help="for a --feedback-delay that is a time")
    parser.add_argument(
        "--paths",
        action=Extend,
        read=lambda text: [path.strip() for path in text.split(",")],
        metavar="LIST",
        help="each contender's choices, such as 10,11,000,001, in place of -N",
    )
    output.add_flags(
        parser, json="every node and delay", csv="a row for each node", plot="the tree"
    )


def run(args: Namespace) -> None:
    if args.contenders is None and args.paths is not None:
        args.contenders = len(args.paths)
    if args.contenders is None or (args.channels is None and args.frames is None):
        raise ValueError("give -N or --paths, and -H or -G")
    if args.slot is not None and not isinstance(args.feedback_delay, str):
        raise ValueError("--slot needs a --feedback-delay that is a time: leave it out")
    tree = scenarios.tree(args)
    is_random = args.paths is None or has_random_receiver(tree)
    if not is_random and args.seed is not None:
        way = "give it or ", Setting("seed"), ", not both"
        raise refusal(Setting("paths"), " leaves nothing to chance", WAY_OUT, *way)
    output.check(args)
    seed = seed_of(args.seed) if is_random else None
    resolution = trace(tree, rng=seed, paths=args.paths)
    repeat = f"\n\n--seed {seed} repeats this trace." if seed != args.seed else ""
    output.emit(
        args,
        text=lambda: f"{resolution}{repeat}",
        record=lambda: _record(resolution, seed),
        csv=lambda file: _write_csv(resolution, file),
        plot=lambda ax: output.entitle(plot.trace(resolution, ax=ax), tree._text()),
    )


def _record(resolution: Trace, seed: int | None) -> dict[str, Any]:
    return {
        "seed": seed,
        "length": resolution.length,
        "delays": resolution.delays,
        "paths": resolution.paths,
        "nodes": [
            node._asdict() | {"decoded": resolution.decoded(node)} for node in resolution.nodes
        ],
    }


def _write_csv(resolution: Trace, file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    counts = resolution.tree.receiver != Receiver()  # Otherwise the outcome says how many.
    writer.writerow([*_COLUMNS, "contenders", *["decoded"] * counts])
    for node in resolution.nodes:
        sizes = [len(node.contenders), *[len(resolution.decoded(node))] * counts]
        writer.writerow([*(getattr(node, name) for name in _COLUMNS), *sizes])
