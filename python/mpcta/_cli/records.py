"""Trees and results as strict JSON, in which ``null`` stands for what is infinite or unknown."""

from __future__ import annotations

import math
from typing import Any

from .._deadline import miss_chance
from .._export import json_record
from .._result import LAWS, Result
from .flags import Timing


def finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def result_record(result: Result, timing: Timing) -> dict[str, Any]:
    """A sweep's record of this result, with its errors and what the timing adds."""
    record = json_record(result)
    for name in LAWS:
        record[name] = {"mean": None, "error": getattr(result, name).error} | record[name]
    if timing.slot is not None:
        record["slot_seconds"] = float(timing.slot)
    if timing.deadline is not None:
        miss, low, high = miss_chance(result, timing.deadline)
        record["deadline"] = {"slots": timing.deadline, "miss": miss, "low": low, "high": high}
    return record
