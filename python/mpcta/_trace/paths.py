"""A contender's choices, as a user writes them: ``"001"``, ``"3.11.0"`` or ``[3, 11, 0]``."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Mapping, Set, Sized
from itertools import islice
from typing import NoReturn, TypeAlias

import numpy as np

from .. import _core
from .._scenario import Tree
from .._support import checks
from .._support.containers import column
from .._support.messages import WAY_OUT, Setting, refusal, setting

Path: TypeAlias = tuple[int, ...]

_DIGITS = re.compile(r"[0-9]*")
_DOTTED = re.compile(r"(?:0|[1-9][0-9]{0,17})(?:\.(?:0|[1-9][0-9]{0,17}))*")
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))


def _needs_dots(tree: Tree) -> bool:
    return max(tree.branching, tree.roots) > 10


def separator(tree: Tree) -> str:
    return "." if _needs_dots(tree) else ""


def read_all(paths: Iterable[str | Iterable[int]], tree: Tree) -> list[Path]:
    """One path for each contender of ``tree``."""
    most, most_choices = _core.most_traced_contenders, _core.most_traced_choices
    if not _is_ordered(paths) or isinstance(paths, str):
        raise TypeError(
            f"paths must be a list with one path for each contender, like ['0', '10', '11'], "
            f"not {type(paths).__name__}"
        )
    given = list(islice(column("paths", paths), most + 1))
    if len(given) > most:
        raise refusal(
            Setting("paths"), " is too long", WAY_OUT, f"a trace has at most {most} contenders"
        )
    least, greatest = tree._source._range()
    if not least <= len(given) <= greatest:
        raise refusal(
            Setting("paths"),
            f" has length {len(given)}, but ",
            setting("contenders" if least == greatest else "devices", greatest),
            WAY_OUT,
            "give one for each contender",
        )
    for index, path in enumerate(given):
        if not (_is_ordered(path) and isinstance(path, Sized)):
            raise TypeError(
                f"{_show(index, path)} must be a string like '001' or a list of choices"
            )
    if sum(len(path) for path in given if isinstance(path, Sized)) > most_choices:
        way = f"a trace takes {most_choices} choices in all"
        raise refusal(Setting("paths"), " are too long", WAY_OUT, way)
    read = [_read(index, path, tree) for index, path in enumerate(given)]
    if tree.roots > 1 and () in read:
        empty = f"paths[{read.index(())}] is empty, but "
        raise refusal(empty, setting("roots", tree.roots), WAY_OUT, "name its root")
    return read


def refuse_short(paths: list[Path], tree: Tree, contender: int, other: int) -> NoReturn:
    short, rival = (_show(who, _write(paths[who], tree)) for who in (contender, other))
    raise refusal(
        f"{short} is too short, since it ends in a collision with {rival}", WAY_OUT, "add a choice"
    )


def _write(path: Path, tree: Tree) -> str:
    return separator(tree).join(map(str, path))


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
            raise refusal(
                f"{_show(index, path)} has the choice {max(part)}, but ",
                setting(name, limit),
                f" allows 0 to {limit - 1}{' (put dots between choices)' if dots else ''}",
            )
    return choices
