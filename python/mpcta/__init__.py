"""Delay and length of multichannel contention trees: exact, by the paper's model, or simulated."""

from ._analyze import analyze
from ._core import version as __version__
from ._distribution import Distribution, ks_distance
from ._result import Result
from ._tree import Binomial, Poisson, Tree

__all__ = [
    "Binomial",
    "Distribution",
    "Poisson",
    "Result",
    "Tree",
    "__version__",
    "analyze",
    "ks_distance",
]
