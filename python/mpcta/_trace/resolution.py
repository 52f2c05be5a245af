"""One resolution, slot by slot."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._protocol import OUTCOMES, Resolver
from .._support import checks
from .._tree import Binomial, Poisson, Tree
from . import paths as _paths

_MOST_CONTENDERS = 100_000
_MOST_NODES = 1_000_000
_MOST_NODE_LEVELS = 50_000_000  # Each node holds its whole path.
_TABLE_WIDTH = 100
_REPR_LINES = 60


class TraceNode(NamedTuple):
    """One node of a trace.

    Attributes:
        path: The choices that lead to it. With several roots, the first is the root.
        label: That path as text: ``"001"``, ``"3.11.0"``, or ``"root"`` for an only root.
        parent: Its parent's index in ``Trace.nodes``; ``None`` for a root.
        level: The number of its ancestors.
        slot: When it was sent.
        channel: Where it was sent.
        contenders: The indices of those who sent in it.
        outcome: ``"idle"``, ``"success"`` or ``"collision"``.
    """

    path: tuple[int, ...]
    label: str
    parent: int | None
    level: int
    slot: int
    channel: int
    contenders: tuple[int, ...]
    outcome: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace:
    """One resolution. It prints as a table of slots and channels.

    Attributes:
        tree: The tree that was resolved.
        nodes: Every node, by slot and then by channel.
        paths: The choices that each contender used. Given to ``trace``, they repeat this one.
        delays: The slot in which each contender succeeded; ``None`` for one in outage.
        length: All slots, the root's included.
    """

    tree: Tree
    nodes: tuple[TraceNode, ...]
    paths: tuple[str, ...]
    delays: tuple[int | None, ...]
    length: int

    def __str__(self) -> str:
        return "\n".join([self._headline(), "", *_table(self.nodes)])

    def __repr__(self) -> str:
        if len(self.nodes) > _REPR_LINES:
            return f"<Trace of {self._headline()}; print it for the table>"
        return str(self)

    def _headline(self) -> str:
        lost = self.delays.count(None)
        outage = f", {lost} in outage" if lost else ""
        return f"{self.tree}: length {self.length}, {len(self.delays) - lost} succeeded{outage}"


def trace(
    tree: Tree, *, rng: checks.Rng = None, paths: Iterable[str | Iterable[int]] | None = None
) -> Trace:
    """Resolves one burst on an ideal channel, and keeps every node.

    Args:
        tree: What to resolve: at most 100,000 contenders and about 1,000,000 nodes.
        rng: A seed or NumPy generator for the choices, and for the size of a random load.
        paths: Each contender's choices, in place of ``rng``: ``"001"`` or ``[0, 0, 1]``. With
            several roots, the first choice is the root. Where ``branching`` or ``roots`` is above
            10, a string has dots between its choices: ``"3.11.0"``. Spare choices are ignored.
    """
    load = checks.instance("tree", tree, Tree).contenders
    generator = checks.generator(rng)
    mean = tree._source._mean
    if mean > _MOST_CONTENDERS:
        raise ValueError(
            f"contenders={load} is too many for a trace, which has at most {_MOST_CONTENDERS}: "
            "use simulate or analyze"
        )

    if paths is None:
        _require_small(tree, mean / math.log(tree.branching))
        return _resolve(
            tree,
            _draw_count(load, generator),
            lambda group, _, options: generator.integers(options, size=len(group)).tolist(),
        )
    fixed = _paths.read_all(paths, tree, _MOST_CONTENDERS)
    _require_small(tree, *_paths.count_collisions(fixed, tree))
    return _resolve(tree, len(fixed), lambda group, step, _: [fixed[who][step] for who in group])


def _require_small(tree: Tree, collisions: float, levels: int = 0) -> None:
    nodes = round(tree.roots + tree.branching * collisions)
    if nodes > _MOST_NODES:
        raise ValueError(
            f"{tree} needs about {nodes} nodes, but a trace has at most {_MOST_NODES}: "
            "use fewer contenders, roots or branches"
        )
    if nodes * levels > _MOST_NODE_LEVELS:
        raise ValueError(
            f"paths give {nodes} nodes on {levels} levels, but in a trace their product is at most "
            f"{_MOST_NODE_LEVELS}: let the paths part sooner"
        )


def _draw_count(load: int | Poisson | Binomial, generator: np.random.Generator) -> int:
    if isinstance(load, Poisson):
        return int(generator.poisson(load.mean))
    if isinstance(load, Binomial):
        return int(generator.binomial(load.devices, load.probability))
    return load


def _resolve(tree: Tree, count: int, pick: Callable[[Sequence[int], int, int], list[int]]) -> Trace:
    """``pick(contenders, step, options)`` gives their choices at that step of their paths."""
    resolver, separator = Resolver(tree), _paths.separator(tree)
    nodes: list[TraceNode] = []
    unsent: dict[tuple[int | None, int], list[int]] = {}  # Contenders by parent and branch.
    paths = [""] * count
    delays: list[int | None] = [None] * count

    def split(parent: int | None, group: Sequence[int], step: int, options: int) -> None:
        choices = pick(group, step, options) if options > 1 else [0] * len(group)
        for contender, choice in zip(group, choices, strict=True):
            unsent.setdefault((parent, choice), []).append(contender)

    split(None, range(count), 0, tree.roots)
    while not resolver.done:
        slot, first = resolver.slot, len(nodes)
        for channel, (_, parent, branch, level) in enumerate(resolver.next_slot()):
            if parent is not None and branch == 0:
                split(parent, nodes[parent].contenders, len(nodes[parent].path), tree.branching)
            if parent is not None and nodes[parent].path:
                path = (*nodes[parent].path, branch)
                label = f"{nodes[parent].label}{separator}{branch}"
            else:
                path, label = ((branch,), str(branch)) if level or tree.roots > 1 else ((), "root")
            group = tuple(unsent.pop((parent, branch), ()))
            outcome = OUTCOMES[min(len(group), 2)]
            nodes.append(TraceNode(path, label, parent, level, slot, channel, group, outcome))
            for contender in group if path else ():
                paths[contender] = label
            if outcome == "success":
                delays[group[0]] = slot
        resolver.report([node.outcome for node in nodes[first:]])
    return Trace(
        tree=tree,
        nodes=tuple(nodes),
        paths=tuple(paths),
        delays=tuple(delays),
        length=resolver.slot,
    )


def _event(node: TraceNode) -> str:
    if node.outcome == "collision":
        return f"collision of {len(node.contenders)}"
    return f"success of #{node.contenders[0]}" if node.contenders else "idle"


def _table(nodes: Sequence[TraceNode]) -> list[str]:
    """A row for each slot and a column for each channel, or, if too wide, a row for each node."""
    channels = 1 + max(node.channel for node in nodes)
    cells = [f"{node.label}: {_event(node)}" for node in nodes]
    if channels == 1 or 12 + channels * (2 + max(map(len, cells))) <= _TABLE_WIDTH:
        rows = [["slot", "level", *(f"channel {channel}" for channel in range(channels))]]
        slots = groupby(zip(nodes, cells, strict=True), lambda pair: (pair[0].slot, pair[0].level))
        for (slot, level), pairs in slots:
            used = [cell for _, cell in pairs]
            rows.append([str(slot), str(level), *used, *[""] * (channels - len(used))])
        return _align(rows, numbers=2)
    rows = [["slot", "level", "channel", "node"]]
    for node, cell in zip(nodes, cells, strict=True):
        when = ["", ""] if node.channel else [str(node.slot), str(node.level)]
        rows.append([*when, str(node.channel), cell])
    return _align(rows, numbers=3)


def _align(rows: list[list[str]], numbers: int) -> list[str]:
    """The first ``numbers`` columns are set to the right, and the others to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(
        f"{{:{'>' if column < numbers else '<'}{width}}}" for column, width in enumerate(widths)
    )
    return [layout.format(*row).rstrip() for row in rows]
