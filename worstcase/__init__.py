"""Worst-case ratios for i.i.d. prophet inequalities."""

__version__ = "0.1.0"
