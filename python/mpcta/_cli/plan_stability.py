"""``plan`` with channels and an access rule alone: the greatest stable rate."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context
from typing import Any

from .._plan.stability import stability_limit
from .._plan.target import Sample
from .._report.export import nulled
from .._report.table import DASH, Table
from .._support.messages import Message
from .._support.words import counted
from . import flags
from .messages import in_flags
from .plan_counts import each_branching, stream_of
from .plan_text import rate_text

_DIGITS = Context(6, ROUND_FLOOR)  # Rounded down, so that the figure shown is not past the limit.


def answer(
    args: Namespace, branchings: Sequence[int], sample: Sample | None, timing: flags.Timing
) -> tuple[Table, dict[str, Any]]:
    unused = {"reliability": args.reliability}
    traffic = stream_of(args)

    def limit(branching: int) -> float:
        return stability_limit(traffic._with(branching=branching), args.threads, sample, unused)

    def text(rate: float) -> str:
        shown = float(_DIGITS.create_decimal(repr(rate)))
        return "unlimited" if rate == math.inf else rate_text(shown, timing.slot)

    found = each_branching(branchings, limit)
    rows, notes, options = [["branching", "stable rate"]], [], []
    for branching, one in found.items():
        if isinstance(one, ValueError):
            rows.append([str(branching), DASH])
            notes.append(f"Branching {branching}: {in_flags(Message.of(one), args)}.")
            options.append({"branching": branching, "rate": None, "reason": str(one)})
        else:
            rows.append([str(branching), text(one)])
            options.append(nulled({"branching": branching, "rate": one}))
    if math.inf in found.values():
        notes.append("Outage takes any excess. Add --deadline and --reliability to count it.")
    given = f"{counted(traffic.channels, 'channel')}, {traffic._rules_text()}"
    record = {"rate": options[0]["rate"], "met": True, "deadline": None, "method": "exact"}
    title = [given, "", f"Greatest stable rate: {rows[1][1]}"]
    return Table(title, rows, notes), record | {"options": options}
