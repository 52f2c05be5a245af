"""What a report reads. Results lie above this layer, since they print themselves."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias

from .._support.chance import Chance

LAWS = ("delay", "length", "attempts")
PROFILES = ("backlog", "successes", "collisions")  # By slot, of a simulated burst or record.
LOAD_FIGURES = {  # Of simulated traffic, with their words.
    "collision_probability": "collision probability",
    "attempts_to_success": "mean attempts to success",
    "offered_load": "offered load, in transmissions per slot and channel",
}

Law: TypeAlias = Any
"""Anything with the methods of a ``Distribution``; a simulated one also has ``mean_se``."""


class Laws(Protocol):
    """A result."""

    @property
    def scenario(self) -> Any: ...
    @property
    def delay(self) -> Law: ...
    @property
    def length(self) -> Law: ...
    @property
    def attempts(self) -> Law: ...
    @property
    def nodes(self) -> tuple[float, float, float] | None: ...
    @property
    def _sampled(self) -> bool: ...
    def _recipe(self) -> dict[str, Any]: ...
    def _outage(self) -> Chance: ...
    def _miss(self, deadline: int) -> Chance: ...
    def _throughput(self) -> tuple[float, float, float]: ...


def present(result: object, names: Iterable[str]) -> dict[str, Any]:
    """Those of these figures that ``result`` has."""
    return {name: value for name in names if (value := getattr(result, name, None)) is not None}


def quantile(law: Law, tail: float) -> int | None:
    """``law.isf(tail)``, or None where the law cannot vouch for it."""
    try:
        return int(law._quantile(law._law.isf, tail, advise=False))
    except ValueError:
        return None
