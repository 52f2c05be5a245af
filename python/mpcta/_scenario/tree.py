"""One resolution: what is resolved, on how many channels, and by which rules."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from .. import _core
from .._support import checks
from .._support.public import public
from .loads import Binomial, Fixed, Load, Poisson, source_of
from .scenario import Scenario
from .tree_options import channels_of


@dataclass(frozen=True, init=False, eq=False, repr=False)
class _Contenders:
    """As the last base of a class, it gives that class its first field."""

    contenders: Load


@public
@dataclass(frozen=True, repr=False)
class Tree(Scenario, _Contenders):
    """A contention tree: frozen, hashable, and checked when it is built.

    Args:
        contenders: The paper's N, or a ``Poisson`` or ``Binomial`` load.
        channels: The paper's H, the nodes that fit in one slot; ``math.inf`` for no limit.
        branching: The paper's Q, the children of a collision, from 2 to 64.
        roots: The nodes of level 0, of which each contender picks one. ``"all"`` is taken as the
            number of channels.
        max_attempts: The transmissions after which a contender gives up; ``None`` for no limit.
        order: ``"breadth"``; ``"queue"``; or ``"depth"``, on one channel, or on ``branching``
            channels with one root.
        split: The chance of each child, in the order in which they are sent; uniform by default.
        skip: Whether a last child whose siblings were all idle is split without being sent.
        receiver: What becomes of a node; a perfect receiver by default.
        feedback_delay: The outcomes of slot t can be acted on from slot t + 1 + this. Depth-first
            order takes none.
    """

    def __post_init__(self) -> None:
        if not isinstance(self.contenders, Poisson | Binomial):
            vars(self)["contenders"] = checks.integer("contenders", self.contenders, 0)
        super().__post_init__()

    @classmethod
    def from_frames(cls, contenders: Load, frames: int | float, **options: Any) -> Tree:
        """The tree with the paper's G ``frames`` per slot: ``channels = frames * branching``."""
        return cls(contenders, channels_of(frames, options.get("branching", 2)), **options)

    @property
    def _source(self) -> Fixed | Poisson | Binomial:
        return source_of(self.contenders)

    def _to_core(self) -> _core.Tree:
        return self._core_rules(self._source._to_core())

    def _analyze(self, tolerance: float, execution: _core.Execution) -> _core.Result:
        return _core.analyze(self._to_core(), tolerance, "automatic", execution)

    def _check_analysis(self, tolerance: float, execution: _core.Execution) -> None:
        _core.check_analysis(self._to_core(), tolerance, execution)

    def _check_simulation(self, count: int, execution: _core.Execution) -> None:
        _core.check_simulation(self._to_core(), count, execution)

    def _work_group(self, tolerance: float) -> Hashable:
        group = _core.work_group(self._to_core(), tolerance)
        return None if group < 0 else (group, *(value for _, value in self._settings()))

    def _simulate(
        self, size: int | _core.RareTail, seed: int, execution: _core.Execution
    ) -> _core.Simulation:
        if isinstance(size, _core.RareTail):
            return _core.simulate_tail(self._to_core(), size, seed, execution)
        return _core.simulate(self._to_core(), size, seed, execution)


def to_core(tree: Tree) -> _core.Tree:
    """The core's copy of ``tree``, for a function that takes no other scenario."""
    return checks.instance("tree", tree, Tree)._to_core()
