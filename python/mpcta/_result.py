"""What an analysis or a simulation returns, and what stands in its place when it fails."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn, TypeAlias

from ._distribution import Distribution
from ._tree import Tree

LAWS = ("delay", "length", "attempts")


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The laws of one tree, and what produced them. It prints as a table, in a notebook too.

    Attributes:
        tree: The tree that they describe.
        method: ``"exact"``, ``"paper"`` or ``"simulate"``.
        delay: The slot in which a contender succeeds, among those that do. The root's slot is 0.
        length: All slots of the tree, the root's included.
        attempts: A contender's transmissions, the first included, whether it succeeds or not.
        outage: The share of contenders that run out of attempts.
        tolerance: The tolerance asked of an analysis; ``None`` for a simulation.
    """

    tree: Tree
    method: str
    delay: Distribution
    length: Distribution
    attempts: Distribution
    outage: float
    tolerance: float | None = None

    def __repr__(self) -> str:
        from ._summary import summary

        return summary(self).text()

    def _repr_html_(self) -> str:
        from ._summary import summary

        return summary(self).html()


@dataclass(frozen=True)
class Failure:
    """Stands in a sweep where a point has no result. It is false, and it has no laws.

    Attributes:
        tree: The point.
        reason: The error that it ended with.
    """

    tree: Tree
    reason: str

    def __bool__(self) -> bool:
        return False

    def __str__(self) -> str:
        return f"{self.tree} failed: {self.reason}"

    def __getattr__(self, name: str) -> NoReturn:
        if name in Result.__dataclass_fields__ and name != "tree":
            raise AttributeError(f"there is no {name}, because {self}")
        raise AttributeError(f"'Failure' object has no attribute {name!r}")


Outcome: TypeAlias = Result | Failure


def quantile(law: Distribution, tail: float) -> int | None:
    """``law.isf(tail)``, or None where the law cannot vouch for it."""
    try:
        return int(law.isf(tail))
    except ValueError:
        return None
