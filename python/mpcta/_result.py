"""What an analysis or a simulation returns."""

from __future__ import annotations

from dataclasses import dataclass

from ._distribution import Distribution
from ._tree import Tree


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
