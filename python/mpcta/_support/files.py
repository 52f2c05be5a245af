"""Paths from the user, and files that appear whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def checked_path(name: str, path: object) -> Path:
    """The absolute path, with links followed."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    text = os.fsdecode(path)
    if not text or "\0" in text:
        raise ValueError(f"{name}={text!r} must name a file")
    return Path(os.path.realpath(os.path.expanduser(text)))


def export_path(name: str, path: object) -> Path:
    """A path that an export may replace: not a database, such as the sweep's own store."""
    target = checked_path(name, path)
    if target.is_file():
        with target.open("rb") as file:
            if file.read(16) == b"SQLite format 3\0":
                raise ValueError(f"{name}={path} is a database, which an export would overwrite")
    elif target.is_dir():
        raise ValueError(f"{name}={path} is a folder: name a file")
    else:
        target.parent.stat()
    return target


@contextmanager
def replacing(path: PathLike) -> Iterator[TextIO]:
    """A text file that takes the place of ``path`` once it is complete."""
    target = export_path("path", path)
    if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device is written into.
        with open(path, "w", encoding="utf-8", newline="") as file:
            yield file
        return
    draft = target.with_name(f".mpcta-{os.urandom(6).hex()}.part")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
