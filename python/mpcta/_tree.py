"""Where the pickles of 0.1.0 and 0.2.0 look for scenarios. Nothing else imports this."""

import sys
from typing import Any

from . import _scenario

for _name in "access", "arrivals", "loads", "rules", "traffic", "tree":
    sys.modules[f"{__name__}.{_name}"] = _scenario


def __getattr__(name: str) -> Any:
    return getattr(_scenario, name)
