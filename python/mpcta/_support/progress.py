"""The progress of long work: a bar on stderr, or the caller's own function."""

from __future__ import annotations

import atexit
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from . import checks
from .interrupts import uninterrupted

Watch: TypeAlias = Callable[[float], None]
"""Gets the share of the work done, about every 50 ms. An exception from it ends the call."""

_QUIET_SECONDS = 1.0  # Work that ends sooner shows no bar.
_LAYOUT = "{percentage:3.0f}%|{bar:30}| {desc}{remaining} left"


def wants_bar(progress: bool | Watch | None) -> bool:
    """``None`` means: when stderr is a terminal."""
    if progress is None:
        return bool(getattr(sys.stderr, "isatty", bool)())
    return not callable(progress) and checks.instance("progress", progress, bool)


@contextmanager
def watching(
    progress: bool | Watch | None, count: Callable[[], str] | None = None
) -> Iterator[Watch]:
    """The function that a ``progress`` argument stands for.

    ``count`` gives words for the bar, which then stays on the screen to say how far the work got.
    """
    if callable(progress):
        yield progress
        return
    shown, start = wants_bar(progress), time.monotonic()
    bar: Any = None

    def watch(done: float) -> None:
        nonlocal bar
        if not shown or time.monotonic() - start < _QUIET_SECONDS:
            return
        words = f"{count()}, " if count else ""
        if bar is None:
            from tqdm import tqdm

            style: dict[str, Any] = {"bar_format": _LAYOUT, "miniters": 0, "smoothing": 0}
            with uninterrupted():  # A bar that is half built prints a traceback when it goes.
                bar = tqdm(desc=words, total=1.0, initial=done, leave=bool(count), **style)
            # Python aborts if it ends a daemon thread that is writing to stderr.
            atexit.register(bar.close)
        bar.set_description_str(words, refresh=False)
        bar.update(max(0.0, done - bar.n))

    try:
        yield watch
    finally:
        if bar is not None:
            atexit.unregister(bar.close)
            bar.close()
