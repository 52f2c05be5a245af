"""Pictures of laws, sweeps, bursts and traces, which need the extra ``mpcta[plot]``.

Each function draws on ``ax``, or on a new figure, and returns the axes. Lines differ in their
dashes or markers as well as in colour, so they can be told apart in grey.
"""

from ._backlog import backlog
from ._curves import curves
from ._laws import cdf, pmf, tail
from ._trace import trace

__all__ = ["backlog", "cdf", "curves", "pmf", "tail", "trace"]
