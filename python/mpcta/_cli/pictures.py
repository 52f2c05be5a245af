"""Figures saved without a display, and without pyplot's global state."""

from __future__ import annotations

import os
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._support.files import replacing_bytes


def save(path: str | os.PathLike[str], draw: Callable[[Axes], object]) -> None:
    figure = Figure(figsize=(6.4, 4.0), layout="constrained")
    draw(figure.add_subplot())
    with replacing_bytes(path) as file:
        figure.savefig(file, format=os.fspath(path)[-3:].lower(), dpi=200)
