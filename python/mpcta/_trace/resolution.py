"""One resolution, slot by slot."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._scenario import Tree, to_core
from .._support import checks
from .._support.messages import WAY_OUT, Setting, refusal
from .._support.public import public
from . import paths as _paths
from .table import Event, table

_REPR_LINES = 60
_ROWS_AT_ONCE = 10_000  # As lists, rows are larger than the nodes that they become.
_FATES = {fate.value: fate.name for fate in _core.Fate}


@public
class TraceNode(NamedTuple):
    """One node of a trace.

    Attributes:
        path: The choices that lead to it. With several roots, the first is the root.
        label: That path as text: ``"001"``, ``"3.11.0"``, or ``"root"`` for an only root.
        parent: Its parent's index in ``Trace.nodes``; ``None`` for a root.
        level: The number of its ancestors.
        slot: When it was sent, or else the last slot before it.
        channel: Where it was sent; ``None`` if it was not.
        contenders: The indices of those in it.
        outcome: What the receiver made of it: ``"idle"``, ``"success"`` or ``"collision"``. A node
            that was not sent is ``"skipped"`` if it was split at once, and ``"cancelled"`` if
            cancellation gave its contenders.
    """

    path: tuple[int, ...]
    label: str
    parent: int | None
    level: int
    slot: int
    channel: int | None
    contenders: tuple[int, ...]
    outcome: str


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class Trace:
    """One resolution. It prints as a table of slots and channels.

    Attributes:
        tree: The tree that was resolved.
        nodes: Every node, by slot and then by channel.
        paths: The choices that each contender used. Given to ``trace``, they repeat this one;
            with a random receiver, together with the same ``rng``.
        delays: The slot in which each contender succeeded; ``None`` for one in outage.
        length: All slots, the root's included.
    """

    tree: Tree
    nodes: tuple[TraceNode, ...]
    paths: tuple[str, ...]
    delays: tuple[int | None, ...]
    length: int

    def __str__(self) -> str:
        return "\n".join([self._headline(), "", *table(self._events())])

    def __repr__(self) -> str:
        if len(self.nodes) > _REPR_LINES:
            return f"<Trace of {self._headline()}; print it for the table>"
        return str(self)

    def decoded(self, node: TraceNode) -> tuple[int, ...]:
        """The contenders that succeed in ``node``. In a collision, that is the one captured."""
        checks.instance("node", node, TraceNode)
        return tuple(who for who in node.contenders if self.delays[who] == node.slot)

    def _events(self) -> list[Event]:
        events, granted = [], Counter[int]()
        grants = self.tree.receiver.grants or math.inf
        for node in self.nodes:
            kind, size = node.outcome, len(node.contenders)
            decoded = node.contenders if kind == "success" else self.decoded(node)
            if kind == "collision":
                truth = _core.faultless_outcome(size, self.tree.receiver.capacity).name
                errors = {"idle": "false alarm", "success": "packet error"}
                kind = errors.get(truth, "capture" if decoded else kind)
                if truth == "success" and granted[node.slot] + size > grants:
                    kind = "no grant"
            elif kind == "cancelled" and not size:
                kind = "cancelled, empty"
            granted[node.slot] += len(decoded)
            events.append(
                Event(kind, node.label, node.slot, node.level, node.channel, size, decoded)
            )
        return events

    def _headline(self) -> str:
        lost = self.delays.count(None)
        outage = f", {lost} in outage" if lost else ""
        return f"{self.tree}: length {self.length}, {len(self.delays) - lost} succeeded{outage}"


def trace(
    tree: Tree, *, rng: checks.Rng = None, paths: Iterable[str | Iterable[int]] | None = None
) -> Trace:
    """Resolves one burst, and keeps every node.

    Args:
        tree: What to resolve: at most 100,000 contenders and about 1,000,000 nodes.
        rng: A seed or NumPy generator for the choices, the size of a random load, and the errors
            and captures of the receiver.
        paths: Each contender's choices: ``"001"`` or ``[0, 0, 1]``. With
            several roots, the first choice is the root. Where ``branching`` or ``roots`` is above
            10, a string has dots between its choices: ``"3.11.0"``. Spare choices are ignored.
            A random receiver may call for more than were given, and ``rng`` then draws them.
    """
    rules, generator = to_core(tree), checks.generator(rng)
    most = _core.most_traced_contenders
    if tree._source._mean > most:
        raise refusal(
            Setting("contenders", str(tree.contenders)),
            f" is too many for a trace, which has at most {most}",
            WAY_OUT,
            "use simulate or analyze",
        )
    fixed = None if paths is None else _paths.read_all(paths, tree)
    # It is drawn first, so that it is the same with and without paths.
    needs_seed = has_random_receiver(tree) or (tree.split is not None and fixed is None)
    seed = int(generator.integers(2**63)) if needs_seed else None
    count = tree._source._draw(generator) if fixed is None else len(fixed)
    rows, members, delays, length = _core.trace(
        rules,
        count,
        fixed,
        partial(_paths.refuse_short, fixed or [], tree),
        seed,
        lambda options, size: generator.integers(options, size=size).tolist(),
    )
    # Through an array of objects, all nodes share one integer for each contender.
    nodes = _nodes(tree, rows, tuple(np.arange(count).astype(object)[members]))
    used = [""] * count
    for node in nodes:
        for contender in node.contenders if node.path else ():
            used[contender] = node.label
    return Trace(
        tree=tree,
        nodes=nodes,
        paths=tuple(used),
        delays=tuple(None if delay < 0 else delay for delay in delays),
        length=length,
    )


def has_random_receiver(tree: Tree) -> bool:
    """Whether ``paths`` leave anything to chance."""
    return _core.has_random_receiver(to_core(tree))


def _nodes(tree: Tree, rows: Any, members: tuple[int, ...]) -> tuple[TraceNode, ...]:
    separator = _paths.separator(tree)
    nodes: list[TraceNode] = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        for row in rows[first : first + _ROWS_AT_ONCE].tolist():
            parent, branch, level, begin, end, slot, channel, fate = row
            if level and nodes[parent].path:
                path = (*nodes[parent].path, branch)
                label = f"{nodes[parent].label}{separator}{branch}"
            else:
                path, label = ((branch,), str(branch)) if level or tree.roots > 1 else ((), "root")
            above, where = parent if level else None, None if channel < 0 else channel
            group = members[begin:end]
            nodes.append(TraceNode(path, label, above, level, slot, where, group, _FATES[fate]))
    return tuple(nodes)
