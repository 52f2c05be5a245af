"""A contender's choices, as a user writes them: ``"001"``, ``"3.11.0"`` or ``[3, 11, 0]``."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Mapping, Set, Sized
from itertools import islice, pairwise
from typing import TypeAlias

import numpy as np

from .._support import checks
from .._tree import Binomial, Tree

Path: TypeAlias = tuple[int, ...]

_MOST_CHOICES = 4_000_000  # In all paths together.
_DIGITS = re.compile(r"[0-9]*")
_DOTTED = re.compile(r"(?:0|[1-9][0-9]{0,17})(?:\.(?:0|[1-9][0-9]{0,17}))*")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))


def _needs_dots(tree: Tree) -> bool:
    return max(tree.branching, tree.roots) > 10


def separator(tree: Tree) -> str:
    return "." if _needs_dots(tree) else ""


def read_all(paths: Iterable[str | Iterable[int]], tree: Tree, most: int) -> list[Path]:
    """One path for each contender of ``tree``, of which there are at most ``most``."""
    if not _is_ordered(paths) or isinstance(paths, str):
        raise TypeError(
            f"paths must be a list with one path for each contender, like ['0', '10', '11'], "
            f"not {type(paths).__name__}"
        )
    given = list(islice(paths, most + 1))
    if len(given) > most:
        raise ValueError(f"paths is too long: a trace has at most {most} contenders")
    if isinstance(tree.contenders, int) and len(given) != tree.contenders:
        raise ValueError(
            f"paths has length {len(given)}, but contenders={tree.contenders}: give one for each"
        )
    if isinstance(tree.contenders, Binomial) and len(given) > tree.contenders.devices:
        raise ValueError(f"paths has length {len(given)}, but devices={tree.contenders.devices}")
    for index, path in enumerate(given):
        if not (_is_ordered(path) and isinstance(path, Sized)):
            raise TypeError(
                f"{_show(index, path)} must be a string like '001' or a list of choices"
            )
    if sum(len(path) for path in given if isinstance(path, Sized)) > _MOST_CHOICES:
        raise ValueError(f"paths are too long: a trace takes {_MOST_CHOICES} choices in all")
    return [_read(index, path, tree) for index, path in enumerate(given)]


def count_collisions(paths: list[Path], tree: Tree) -> tuple[int, int]:
    """How many collisions are split, and the last level. Refuses a path that ends too soon."""
    root_choice = int(tree.roots > 1)
    if root_choice and () in paths:
        raise ValueError(
            f"paths[{paths.index(())}] is empty, but roots={tree.roots}: name its root"
        )
    collisions = deepest = previous = 0
    # In sorted order, the contenders of any node are neighbours.
    for first, second in pairwise(sorted(range(len(paths)), key=paths.__getitem__)):
        shared = _shared_length(paths[first], paths[second])
        together = shared + 1 - root_choice  # The collisions that both are in.
        if tree.max_attempts is not None:
            together = min(together, tree.max_attempts - 1)
        if len(paths[first]) < together + root_choice:
            raise ValueError(
                f"{_show(first, _write(paths[first], tree))} is too short: it ends in a collision "
                f"with {_show(second, _write(paths[second], tree))}, so add a choice"
            )
        collisions += max(0, together - previous)
        deepest, previous = max(deepest, together), together
    return collisions, deepest


def _write(path: Path, tree: Tree) -> str:
    return separator(tree).join(map(str, path))


def _shared_length(first: Path, second: Path) -> int:
    steps = range(min(len(first), len(second)))
    return next((step for step in steps if first[step] != second[step]), len(steps))


def _is_ordered(value: object) -> bool:
    is_scalar_array = getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not (
        isinstance(value, bytes | Mapping | Set) or is_scalar_array
    )


def _show(index: int, path: object) -> str:
    return f"paths[{index}]={reprlib.repr(path)}"


def _read(index: int, path: str | Iterable[int], tree: Tree) -> Path:
    if not isinstance(path, str):
        choices = tuple(path.tolist() if isinstance(path, np.ndarray) else path)
        if set(map(type, choices)) != {int} or min(choices) < 0:  # Plain integers need no more.
            name = f"a choice in paths[{index}]"
            choices = tuple(checks.integer(name, choice, 0) for choice in choices)
    elif path and (_needs_dots(tree) or "." in path):
        if not _DOTTED.fullmatch(path):
            raise ValueError(f"{_show(index, path)} must be numbers between dots, like '3.11.0'")
        choices = tuple(map(int, path.split(".")))
    elif _DIGITS.fullmatch(path):
        choices = tuple(path.encode().translate(_DIGIT_VALUES))
    else:
        raise ValueError(f"{_show(index, path)} must be digits, like '001'")

    root_choice = int(tree.roots > 1)
    for name, limit, part in (
        ("roots", tree.roots, choices[:root_choice]),
        ("branching", tree.branching, choices[root_choice:]),
    ):
        if max(part, default=0) >= limit:
            dots = isinstance(path, str) and _needs_dots(tree)
            raise ValueError(
                f"{_show(index, path)} has the choice {max(part)}, but {name}={limit} allows 0 to "
                f"{limit - 1}{' (put dots between choices)' if dots else ''}"
            )
    return choices
