"""One resolution, slot by slot."""

from .resolution import Trace, TraceNode, trace

__all__ = ["Trace", "TraceNode", "trace"]
