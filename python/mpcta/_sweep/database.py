"""A store's SQLite file: whose it is, its transactions, and its errors in the user's terms.

Each transaction has a connection of its own, so an idle store holds no lock and no handle. The
journal is SQLite's default, not WAL, which needs side files to read and fails on network disks.
Where the file system has no locks, a transaction first takes its turn by ``locks.py``.
"""

from __future__ import annotations

import errno
import os
import shutil
import sqlite3
import stat
import tempfile
import time
import weakref
from collections.abc import Callable
from contextlib import closing
from pathlib import Path, PurePath
from typing import Any, TypeVar
from urllib.parse import quote

from . import locks

T = TypeVar("T")

APPLICATION_ID = int.from_bytes(b"MPCT", "big")
FORMAT = 1

_PATIENCE_SECONDS = 60.0
_LONGEST_PATH = 504  # SQLite's 512 bytes on Unix, less "-journal".
# SQLite's words for faults of the system, which say nothing about the file's content.
_NOT_DAMAGE = (
    "invalid uri",
    "no such vfs",
    "locking protocol",
    "permission denied",
    "large file support",
)


def _uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so a Windows share is spelled ``file:////server/share``."""
    name = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{name}" if name.startswith("/") else f"file:///{name}"


def _connect(path: PurePath, options: str) -> closing[sqlite3.Connection]:
    # Ctrl-C cannot end SQLite's own wait for a lock, so that wait is short and is repeated.
    uri = f"{_uri(path)}?{options}"
    return closing(sqlite3.connect(uri, uri=True, timeout=0.2, isolation_level=None))


def _identity(connection: sqlite3.Connection) -> tuple[int, int]:
    (owner,) = connection.execute("PRAGMA application_id").fetchone()
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    return owner, version


def is_blank(connection: sqlite3.Connection) -> bool:
    """True of a store whose creation has not been committed."""
    return _identity(connection) == (0, 0)


class Database:
    """Building one refuses a foreign or newer file, without locking it or adding side files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._recovered: dict[tuple[int, int], Path] = {}
        self._has_locks: bool | None = None  # Found out when SQLite first fails to get one.
        if path.parent.is_dir() and not path.exists():
            return
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise self._foreign()
        if status.st_size:
            self._patiently(self._check_header)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path,)

    def damaged(self, sign: object) -> ValueError:
        return ValueError(f"{self.path} is damaged ({sign}): restore a copy, or use a new store")

    def _foreign(self) -> ValueError:
        return ValueError(f"{self.path} is not an mpcta store: name a store or a new file")

    def _check(self, connection: sqlite3.Connection) -> None:
        owner, version = _identity(connection)
        if owner != APPLICATION_ID:
            raise self._foreign()
        if version > FORMAT:
            raise ValueError(
                f"{self.path} has the newer format {version}, and this mpcta reads format "
                f"{FORMAT}: upgrade mpcta"
            )
        if version < 1:
            raise self.damaged(f"its format is {version}")

    def _check_header(self) -> None:
        # Reading it with open() would drop the locks that other threads hold on the file.
        with _connect(self.path, "mode=ro&immutable=1") as connection:
            connection.execute("PRAGMA writable_schema = ON")  # Accepts a file in mid-commit.
            self._check(connection)

    def _transact(self, path: Path, mode: str, action: Callable[[sqlite3.Connection], T]) -> T:
        vfs = "&vfs=unix-none" if self._has_locks is False else ""
        with _connect(path, f"mode={mode}{vfs}") as connection:
            connection.execute("PRAGMA cell_size_check = ON")
            connection.execute("BEGIN" if mode == "ro" else "BEGIN IMMEDIATE")
            if not is_blank(connection):
                self._check(connection)
            answer = action(connection)
            connection.execute("COMMIT")
            return answer

    def _patiently(self, attempt: Callable[[], T], *, writing: bool = False) -> T:
        """Repeats ``attempt`` while the file is locked, and translates SQLite's errors."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                if self._has_locks is not False:
                    return attempt()
                with locks.turn(self.path, _PATIENCE_SECONDS, writing=writing):
                    return attempt()
            except (sqlite3.Error, UnicodeDecodeError) as error:
                message = str(error)
            if self._has_locks is None and ("is locked" in message or "I/O error" in message):
                self._has_locks = locks.has_locks(self.path)
                continue
            if "is locked" not in message:
                raise self._translated(message)
            if time.monotonic() > deadline:
                raise TimeoutError(f"{self.path} stays locked: close the program that has it open")
            time.sleep(0.001)

    def _translated(self, message: str) -> Exception:
        if "not a database" in message:
            return self._foreign()
        if "unable to open" in message and len(os.fsencode(self.path)) > _LONGEST_PATH:
            reason = f"SQLite takes paths of up to {_LONGEST_PATH} bytes: use a shorter one"
            return OSError(errno.ENAMETOOLONG, reason, str(self.path))
        if "unable to open" in message or "readonly" in message:
            code = errno.EACCES if self.path.parent.exists() else errno.ENOENT
            return OSError(code, f"cannot use the store ({message})", str(self.path))
        if "is full" in message or "I/O error" in message or "too big" in message:
            return OSError(
                f"cannot use {self.path} ({message}). The points in it are safe: "
                "check that the disk has room, and run the sweep again"
            )
        if any(sign in message for sign in _NOT_DAMAGE):
            return OSError(f"SQLite cannot use {self.path} ({message}): keep it on a local disk")
        return self.damaged(message)

    def write(self, action: Callable[[sqlite3.Connection], T], *, create: bool = False) -> T:
        """Runs ``action`` in one transaction, which is on the disk when this returns."""
        mode = "rwc" if create else "rw"
        return self._patiently(lambda: self._transact(self.path, mode, action), writing=True)

    def read(self, action: Callable[[sqlite3.Connection], T]) -> T:
        """Runs ``action`` in one transaction that changes no file."""

        def attempt() -> T:
            self.path.stat()  # A missing file gets the usual error.
            try:
                return self._transact(self.path, "ro", action)
            except sqlite3.OperationalError as error:
                if "readonly" not in str(error):
                    raise
            copy = self._recovered_copy()
            return self._transact(copy or self.path, "rw" if copy else "ro", action)

        return self._patiently(attempt)

    def _recovered_copy(self) -> Path | None:
        """A writer died in mid-commit. Only a writer may roll that back, so a reader uses a copy.

        Returns None if a writer has come by in the meantime.
        """
        journal = Path(f"{self.path}-journal")
        try:
            before = journal.stat()
            state = before.st_ino, before.st_mtime_ns
            if state not in self._recovered:
                folder = tempfile.mkdtemp(prefix="mpcta-")
                weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
                for source in journal, self.path:
                    shutil.copyfile(source, os.path.join(folder, source.name))
                if journal.stat().st_mtime_ns != before.st_mtime_ns:
                    return None
                self._recovered[state] = Path(folder, self.path.name)
        except FileNotFoundError:
            return None
        return self._recovered[state]
