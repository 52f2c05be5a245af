"""Pictures of laws, sweeps and traces. They need Matplotlib: ``pip install 'mpcta[plot]'``.

Each function draws on ``ax``, or on a new figure, and returns the axes. Lines differ in their
dashes or markers as well as in colour, so they can be told apart in grey.
"""

from ._curves import curves
from ._laws import cdf, pmf, tail
from ._trace import trace

__all__ = ["cdf", "curves", "pmf", "tail", "trace"]
