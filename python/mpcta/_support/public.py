"""Pickles name a class by its module, and only the public one is there for good."""

from __future__ import annotations

from typing import TypeVar

C = TypeVar("C", bound=type)


def public(kind: C) -> C:
    """For a class that ``mpcta`` exports."""
    kind.__module__ = "mpcta"
    return kind
