"""Answers to planning questions, found by searching over exact laws."""

from .api import max_contenders, min_channels

__all__ = ["max_contenders", "min_channels"]
