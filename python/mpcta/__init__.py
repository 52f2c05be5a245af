"""Delay and length of multichannel contention trees: exact, by the paper's model, or simulated."""

import typing as _typing

from . import paper
from ._analyze import analyze
from ._config import cmake_dir, include_dir
from ._core import version as __version__
from ._distribution import Distribution, ks_distance
from ._plan import max_contenders, min_channels
from ._protocol import Device, Feedback, Node, Resolver
from ._result import Result
from ._sampled import SampledDistribution
from ._simulate import Simulation, simulate
from ._sweep import Failure, Sweep, grid, load, sweep
from ._trace import Trace, TraceNode, trace
from ._tree import Binomial, Poisson, Tree

__all__ = [
    "Binomial",
    "Device",
    "Distribution",
    "Failure",
    "Feedback",
    "Node",
    "Poisson",
    "Resolver",
    "Result",
    "SampledDistribution",
    "Simulation",
    "Sweep",
    "Trace",
    "TraceNode",
    "Tree",
    "__version__",
    "analyze",
    "cmake_dir",
    "grid",
    "include_dir",
    "ks_distance",
    "load",
    "max_contenders",
    "min_channels",
    "paper",
    "plot",
    "simulate",
    "sweep",
    "trace",
]

if _typing.TYPE_CHECKING:
    from . import plot
else:

    def __getattr__(name: str) -> object:
        """Loads ``mpcta.plot`` when it is first used."""
        if name != "plot":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import importlib

        return importlib.import_module(".plot", __name__)
