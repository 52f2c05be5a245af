"""Figures saved without a display, and without pyplot's global state."""

from __future__ import annotations

import os
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def save(path: str | os.PathLike[str], draw: Callable[[Axes], object]) -> None:
    figure = Figure(figsize=(6.4, 4.0), layout="constrained")
    draw(figure.add_subplot())
    figure.savefig(os.path.expanduser(path), dpi=200)
