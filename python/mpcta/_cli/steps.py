"""Progress over work that is a list of short calls."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from .._execution import wants_bar

T = TypeVar("T")


def with_progress(steps: Sequence[T]) -> Iterable[T]:
    """The steps, under a bar if stderr is a terminal and they take over a second."""
    if not wants_bar(None):
        return steps
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| {remaining} left"
    return tqdm(steps, delay=1, leave=False, bar_format=layout)
