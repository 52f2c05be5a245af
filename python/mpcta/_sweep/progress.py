"""The progress bar of a sweep."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._execution import Watch

_QUIET_SECONDS = 0.5  # A sweep that ends sooner shows no bar.


@contextmanager
def progress_bar(describe: Callable[[], str]) -> Iterator[Watch]:
    """A function that takes the share of the work done, and shows it with the time left."""
    start = time.monotonic()
    bar: Any = None

    def report(done: float) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - start > _QUIET_SECONDS:
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar}| {desc}, {remaining} left"
            bar = tqdm(
                desc=describe(), total=1.0, initial=done, miniters=0, smoothing=0, bar_format=layout
            )
        if bar is not None:
            bar.set_description_str(describe(), refresh=False)
            bar.update(max(0.0, done - bar.n))

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
