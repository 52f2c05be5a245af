"""Studies over many trees: ``grid`` lists them, ``sweep`` computes them, ``load`` reads them."""

from .api import load, sweep
from .axes import grid
from .results import Sweep

__all__ = ["Sweep", "grid", "load", "sweep"]
