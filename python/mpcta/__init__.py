"""Delay and length of multichannel contention trees: exact, by the paper's model, or simulated."""

import importlib as _importlib
import typing as _typing

from ._analyze import analyze
from ._core import version as __version__
from ._distribution import Distribution, ks_distance
from ._result import Failure, Result, Simulation
from ._sampled import SampledDistribution
from ._scenario import (
    Aloha,
    Binomial,
    Burst,
    Poisson,
    Receiver,
    Recorded,
    Stream,
    Traffic,
    Tree,
    Window,
)
from ._simulate import simulate

__all__ = [
    "Aloha",
    "Binomial",
    "Burst",
    "Device",
    "Distribution",
    "Failure",
    "Feedback",
    "Node",
    "Poisson",
    "Receiver",
    "Recorded",
    "Resolver",
    "Result",
    "SampledDistribution",
    "Simulation",
    "Stream",
    "Sweep",
    "Trace",
    "TraceNode",
    "Traffic",
    "Tree",
    "Window",
    "__version__",
    "analyze",
    "grid",
    "ks_distance",
    "load",
    "max_contenders",
    "max_rate",
    "min_channels",
    "paper",
    "plot",
    "simulate",
    "sweep",
    "trace",
]

# The other names load when they are first used, which keeps the import quick.
_LAZY = {
    "._plan": ("max_contenders", "max_rate", "min_channels"),
    "._protocol": ("Device", "Feedback", "Node", "Resolver"),
    "._sweep": ("Sweep", "grid", "load", "sweep"),
    "._trace": ("Trace", "TraceNode", "trace"),
}

if _typing.TYPE_CHECKING:
    from . import paper, plot
    from ._plan import max_contenders, max_rate, min_channels
    from ._protocol import Device, Feedback, Node, Resolver
    from ._sweep import Sweep, grid, load, sweep
    from ._trace import Trace, TraceNode, trace
else:

    def __getattr__(name: str) -> object:
        if name in ("paper", "plot"):
            return _importlib.import_module(f".{name}", __name__)
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(module, __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
