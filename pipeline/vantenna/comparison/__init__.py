"""Measurements, NEC-2 runs and fits, laid over one another."""

from vantenna.comparison.compare import Comparison, compare
from vantenna.comparison.sources import Source

__all__ = ["Comparison", "Source", "compare"]
