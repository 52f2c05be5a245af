"""Paths from the user, and files that appear whole or not at all."""

from __future__ import annotations

import importlib
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO, TypeAlias

from .messages import WAY_OUT, Setting, refusal, setting

PathLike: TypeAlias = str | os.PathLike[str]

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
# Readers go by these endings, and would not find the text that an export is.
_OTHER_FORMATS = (
    *(".zip", ".zst", ".7z", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz"),
    *(".xlsx", ".xls", ".ods", ".parquet", ".feather", ".pkl", ".npz", ".h5", ".mat"),
)


def checked_path(name: str, path: object) -> Path:
    """The absolute path, with links followed."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    text = os.fsdecode(path)
    if not text or "\0" in text:
        raise refusal(setting(name, text), " must name a file")
    return Path(os.path.realpath(os.path.expanduser(text)))


def open_descriptor(path: PathLike) -> int | None:
    """The open stream that ``path`` stands for, as ``/dev/stdout`` or the file behind it does."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", os.path.abspath(path))
    for descriptor in (
        [int(numbered[1])] if numbered else [2] if str(path) == "/dev/stderr" else [1, 2]
    ):
        with suppress(OSError):
            status = os.stat(os.path.expanduser(path))
            # On Windows, every pipe and device has the number 0.
            if status.st_ino and os.path.samestat(os.fstat(descriptor), status):
                return descriptor
    return None


def export_path(name: str, path: object) -> Path:
    """A path that an export may replace: not a database, such as the sweep's own store."""
    target = checked_path(name, path)
    if str(path).lower().endswith(_OTHER_FORMATS):
        raise refusal(
            Setting(name, str(path)),
            " names a format that mpcta does not write",
            WAY_OUT,
            "end it in .csv or .json, with .gz, .bz2 or .xz after that to compress it",
        )
    if target.is_file():
        with suppress(OSError):
            is_input = os.path.samestat(os.fstat(0), target.stat())
            if is_input and open_descriptor(target) is None:
                raise refusal(
                    Setting(name, str(path)), " is the standard input", WAY_OUT, "name another file"
                )
        with target.open("rb") as file:
            if file.read(16) == b"SQLite format 3\0":
                raise refusal(
                    Setting(name, str(path)), " is a database, which an export would overwrite"
                )
    elif target.is_dir():
        raise refusal(Setting(name, str(path)), " is a folder", WAY_OUT, "name a file")
    else:
        target.parent.stat()
    return target


@contextmanager
def _as_text(file: BinaryIO, path: PathLike) -> Iterator[TextIO]:
    """Compresses if the name says so. It leaves ``file`` open."""
    module = _COMPRESSORS.get(Path(path).suffix.lower())
    if module == "gzip":  # Its header would otherwise name the draft.
        packed = importlib.import_module(module).GzipFile("", "wb", fileobj=file, mtime=0)
    else:
        packed = module and importlib.import_module(module).open(file, "wb")
    text = io.TextIOWrapper(packed or file, encoding="utf-8", newline="")
    try:
        yield text
    finally:
        text.close() if packed else text.detach()


def _draft_of(target: Path) -> Path:
    return target.with_name(f".mpcta-{os.urandom(6).hex()}.part")


def try_replacing(target: Path) -> None:
    """Raises the ``OSError`` that replacing ``target`` would, and changes no file."""
    import shutil

    if os.name == "nt" and target.exists():
        target.open("r+b").close()  # Another program, such as a spreadsheet, may hold it.
    (folder := _draft_of(target)).mkdir()
    try:
        (folder / ".part").touch()
        (folder / ".part").replace(folder / target.name)  # Windows bars some names.
    finally:
        shutil.rmtree(folder)


@contextmanager
def replacing_bytes(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` once it is complete.

    An open stream, a pipe or a device is written into instead.
    """
    target, descriptor = export_path("path", path), open_descriptor(path)
    if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
            yield file
        return
    draft = _draft_of(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: PathLike) -> Iterator[TextIO]:
    """The same for text."""
    with replacing_bytes(path) as file, _as_text(file, path) as text:
        yield text
