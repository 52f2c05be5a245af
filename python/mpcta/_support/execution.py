"""Threads, the kernel and the progress bar of one call into the core."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from . import checks
from .progress import Watch as Watch
from .progress import watching


def kernel() -> str:
    """The kernel in use: the best available, unless the variable MPCTA_KERNEL names another."""
    available = _core.available_kernels()
    wanted = os.environ.get("MPCTA_KERNEL") or available[-1]
    if wanted not in available:
        raise ValueError(f"MPCTA_KERNEL={wanted} cannot run here: use {' or '.join(available)}")
    return wanted


def thread_count(threads: int | None) -> int:
    if threads is None:
        return _core.available_cores()
    return checks.integer("threads", threads, 1, 1024)


@contextmanager
def execution(threads: int | None, progress: bool | Watch | None) -> Iterator[_core.Execution]:
    """The core's settings for the calls in a ``with`` block."""
    with watching(progress) as watch:
        yield _core.Execution(thread_count(threads), kernel(), watch)
