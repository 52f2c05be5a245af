"""Threads, the kernel and the progress bar of one call into the core."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from . import _checks, _core

Watch: TypeAlias = Callable[[float], None]
"""Gets the share of the work done, about every 50 ms. An exception from it ends the call."""

_QUIET_SECONDS = 1.0  # Work that ends sooner shows no bar.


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
    return _checks.integer("threads", threads, 1, 1024)


def wants_bar(progress: bool | None) -> bool:
    """``None`` means: when stderr is a terminal."""
    if progress is None:
        return bool(getattr(sys.stderr, "isatty", bool)())
    return _checks.instance("progress", progress, bool)


@contextmanager
def execution(threads: int | None, progress: bool | Watch | None) -> Iterator[_core.Execution]:
    """The core's settings for the calls in a ``with`` block."""
    if callable(progress):
        yield _core.Execution(thread_count(threads), kernel(), progress)
        return

    shown, start = wants_bar(progress), time.monotonic()
    bar: Any = None

    def watch(done: float) -> None:
        nonlocal bar
        if bar is None and shown and time.monotonic() - start > _QUIET_SECONDS:
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar}| {remaining} left"
            bar = tqdm(total=1.0, initial=done, leave=False, miniters=0, bar_format=layout)
        if bar is not None:
            bar.update(done - bar.n)

    try:
        yield _core.Execution(thread_count(threads), kernel(), watch)
    finally:
        if bar is not None:
            bar.close()
