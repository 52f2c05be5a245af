"""A file as lines of text, however it is compressed or encoded."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

STDIN = "-"
_HEAD_BYTES = 1 << 20
_HEAD_LINES = 400  # The layout is told from these.

_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_OTHER_FORMATS = {
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"7z\xbc\xaf": "a 7z archive",
    b"PAR1": "a Parquet file",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"SQLite format 3": "a database",
    b"\x93NUMPY": "a NumPy file",
}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in (1, "utf-16-le"), (0, "utf-16-be"):
        if start[offset::2].count(0) > len(start) / 3:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


class Log:
    """``head`` has its first lines, less any blank ones at their end."""

    def __init__(self, flag: str, name: str, data: IO[bytes]) -> None:
        self.flag, self.name = flag, name
        start = data.read(_HEAD_BYTES)
        formats = (what for mark, what in _OTHER_FORMATS.items() if start.startswith(mark))
        if what := next(formats, "a tar archive" * (start[257:262] == b"ustar")):
            raise self.error(f"is {what}: save it as CSV, TSV or JSON Lines")
        self._text = io.TextIOWrapper(data, _encoding(start), errors="replace")
        lines = self.from_line(0).read(_HEAD_BYTES).replace("\0", "").rstrip().split("\n")
        is_cut = len(lines) > 1 and len(start) == _HEAD_BYTES
        self.head = lines[: min(len(lines) - is_cut, _HEAD_LINES)]
        if not any(map(str.strip, self.head)):
            raise self.error("is empty")

    def from_line(self, skipped: int) -> IO[str]:
        """The text after so many lines."""
        self._text.seek(0)
        for _ in range(skipped):
            self._text.readline()
        return self._text

    def error(self, what: str, line: int | None = None) -> ValueError:
        place = "" if line is None else f", line {line}:"
        return ValueError(f"{self.flag} {self.name}{place} {what}")


def _only_member(archive: zipfile.ZipFile, named: str) -> str:
    names = [one for one in archive.namelist() if not one.endswith("/") and "__MACOSX" not in one]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise ValueError(f"{named} is a workbook: save it as CSV")
    if len(names) != 1:
        raise ValueError(f"{named} is an archive of {len(names)} files: unpack the log")
    return names[0]


@contextmanager
def opened(flag: str, path: str) -> Iterator[Log]:
    """Compression is told from the content. A pipe is copied first, since it is read twice."""
    name = "standard input" if path == STDIN else path
    try:
        with ExitStack() as stack:
            data: IO[bytes]
            if path == STDIN:
                data = sys.stdin.buffer
            else:
                data = stack.enter_context(open(os.path.expanduser(path), "rb"))
            if path == STDIN or not data.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(data, copy)
                data = copy
            data.seek(0)
            start = data.read(8)
            data.seek(0)
            if start.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(data))
                data = stack.enter_context(archive.open(_only_member(archive, f"{flag} {name}")))
            for mark, module in _DECOMPRESSORS.items():
                if start.startswith(mark):
                    data = stack.enter_context(module.open(data, "rb"))
            yield Log(flag, name, data)
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        reason = getattr(error, "strerror", None) or error
        raise ValueError(f"{flag} {name} cannot be read: {reason}") from None
