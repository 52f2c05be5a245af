"""What is resolved, on how many channels, and by which rules."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from . import _checks, _core


def _store(frozen: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def _count_or_inf(name: str, value: object) -> int | float:
    return math.inf if _checks.real(name, value) == math.inf else _checks.integer(name, value, 1)


@dataclass(frozen=True)
class Poisson:
    """A Poisson number of contenders with this ``mean``."""

    mean: float

    def __post_init__(self) -> None:
        _store(self, mean=_checks.real("mean", self.mean) + 0.0)  # -0.0 becomes 0.0.
        Tree(self, 1)  # The core checks the range.


@dataclass(frozen=True)
class Binomial:
    """Each of ``devices`` contends, independently, with this ``probability``."""

    devices: int
    probability: float

    def __post_init__(self) -> None:
        _store(
            self,
            devices=_checks.integer("devices", self.devices),
            probability=_checks.real("probability", self.probability) + 0.0,
        )
        Tree(self, 1)  # The core checks the ranges.

    @property
    def mean(self) -> float:
        """The mean number of contenders."""
        return self.devices * self.probability


@dataclass(frozen=True, repr=False)
class Tree:
    """A contention tree: frozen, hashable, and checked when it is built.

    Args:
        contenders: The paper's N, or a ``Poisson`` or ``Binomial`` load.
        channels: The paper's H, the nodes that fit in one slot; ``math.inf`` for no limit.
        branching: The paper's Q, the children of a collision, from 2 to 64.
        roots: The nodes in slot 0, of which each contender picks one; at most ``channels``.
        max_attempts: The transmissions after which a contender gives up; ``None`` for no limit.
        order: ``"breadth"``, or ``"depth"`` with one root and 1 or ``branching`` channels.
    """

    contenders: int | Poisson | Binomial
    channels: int | float
    _: KW_ONLY
    branching: int = 2
    roots: int = 1
    max_attempts: int | None = None
    order: str = "breadth"

    def __post_init__(self) -> None:
        if not isinstance(self.contenders, Poisson | Binomial):
            _store(self, contenders=_checks.integer("contenders", self.contenders, 0))
        if self.max_attempts is not None:
            _store(self, max_attempts=_checks.integer("max_attempts", self.max_attempts))
        _store(
            self,
            channels=_count_or_inf("channels", self.channels),
            branching=_checks.integer("branching", self.branching),
            roots=_checks.integer("roots", self.roots),
            order=str(_checks.choice("order", self.order, ("breadth", "depth"))),
        )
        to_core(self)

    @classmethod
    def from_frames(
        cls, contenders: int | Poisson | Binomial, frames: int | float, **options: Any
    ) -> Tree:
        """The tree with the paper's G ``frames`` per slot: ``channels = frames * branching``."""
        branching = cls(0, math.inf, branching=options.get("branching", 2)).branching
        return cls(contenders, _count_or_inf("frames", frames) * branching, **options)

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        shown = (f"{field.name}={value!r}" for field, value in values if value != field.default)
        return f"Tree({', '.join(shown)})"


def mean_load(tree: Tree) -> float:
    return tree.contenders if isinstance(tree.contenders, int) else tree.contenders.mean


def to_core(tree: Tree) -> _core.Tree:
    """The core's copy of ``tree``. Building it applies the rules about valid trees."""
    load = _checks.instance("tree", tree, Tree).contenders
    contenders: int | _core.Poisson | _core.Binomial
    if isinstance(load, Poisson):
        contenders = _core.Poisson(load.mean)
    elif isinstance(load, Binomial):
        contenders = _core.Binomial(load.devices, load.probability)
    else:
        contenders = load
    return _core.Tree(
        contenders,
        _core.unlimited if tree.channels == math.inf else int(tree.channels),
        tree.branching,
        tree.roots,
        _core.unlimited if tree.max_attempts is None else tree.max_attempts,
        tree.order == "depth",
    )
