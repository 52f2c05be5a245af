"""What a report reads. Results lie above this layer, since they print themselves."""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias

from .._support.chance import Chance

LAWS = ("delay", "length", "attempts")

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


def quantile(law: Law, tail: float) -> int | None:
    """``law.isf(tail)``, or None where the law cannot vouch for it."""
    try:
        return int(law._quantile(law._law.isf, tail, advise=False))
    except ValueError:
        return None
