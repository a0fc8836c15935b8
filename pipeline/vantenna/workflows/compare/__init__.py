"""Measurements, NEC-2 runs and fits, laid over one another."""

from vantenna.workflows.compare.comparison import Comparison, compare
from vantenna.workflows.compare.sources import Source

__all__ = ["Comparison", "Source", "compare"]
