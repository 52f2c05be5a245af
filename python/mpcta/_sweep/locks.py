"""Taking turns on a file system that has no locks, as on many clusters."""

from __future__ import annotations

import errno
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .._support.interrupts import uninterrupted

_NO_LOCKS = {errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}
_READ_ONLY = {errno.EACCES, errno.EPERM, errno.EROFS}
_FULL = {errno.ENOSPC, errno.EDQUOT}
_POLL_SECONDS = 0.01  # Each try is a request to a file server.


def has_locks(path: Path) -> bool:
    """False if the file system of ``path`` refuses locks as such, whoever holds one."""
    if sys.platform == "win32":
        return True
    import fcntl

    # Closing the store drops this process's locks on it, so another file is tried if there can be.
    writable = os.access(path.parent, os.W_OK)
    try:
        with tempfile.TemporaryFile(dir=path.parent) if writable else path.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _NO_LOCKS
    return True


def _age(folder: Path) -> float:
    try:
        return time.time() - folder.stat().st_mtime
    except FileNotFoundError:
        return 0.0


@contextmanager
def turn(path: Path, patience: float, *, writing: bool) -> Iterator[None]:
    """Holds the folder ``NAME.lock``, which only one process can make.

    SQLite's own ``unix-dotfile`` does the same, but before 3.47 it fails to undo a broken commit.
    """
    folder, deadline = Path(f"{path}.lock"), time.monotonic() + patience
    with ExitStack() as stack:
        while True:
            try:
                with uninterrupted():
                    folder.mkdir()
                    stack.callback(folder.rmdir)
                break
            except FileExistsError:
                if time.monotonic() > deadline or _age(folder) > patience:
                    raise TimeoutError(
                        f"{path} is on a file system without locks, where a folder marks it as in "
                        f"use. If no other process is using it, remove the folder {folder}"
                    ) from None
            except OSError as error:
                if writing or error.errno not in _READ_ONLY | _FULL:
                    raise
                break  # A reader can do no harm, and checksums guard what it reads.
            time.sleep(_POLL_SECONDS)
        yield
