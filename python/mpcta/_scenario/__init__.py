"""The descriptions of a scenario."""

from .access import Access, Aloha, Window
from .arrivals import Arrivals, Burst, Recorded, Stream
from .loads import Binomial, Load, Poisson, source_of
from .options import Option, own_options
from .scenario import Scenario
from .traffic import Traffic
from .tree import Tree, to_core
from .tree_options import RULES, Receiver

OPTIONS = RULES | {
    one.name: one
    for kind in (Binomial, Stream, Burst, Window, Aloha)
    for one in own_options(kind).values()
}
"""The options of every description, by their flat names."""

__all__ = [
    "OPTIONS",
    "RULES",
    "Access",
    "Aloha",
    "Arrivals",
    "Binomial",
    "Burst",
    "Load",
    "Option",
    "Poisson",
    "Receiver",
    "Recorded",
    "Scenario",
    "Stream",
    "Traffic",
    "Tree",
    "Window",
    "own_options",
    "source_of",
    "to_core",
]
