"""One resolution, slot by slot."""

from .resolution import Trace, TraceNode, has_random_receiver, trace

__all__ = ["Trace", "TraceNode", "has_random_receiver", "trace"]
