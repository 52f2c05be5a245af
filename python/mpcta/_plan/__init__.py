"""Answers to planning questions, found by searching over exact or simulated laws."""

from .api import max_contenders, max_rate, min_channels

__all__ = ["max_contenders", "max_rate", "min_channels"]
