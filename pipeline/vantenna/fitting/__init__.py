"""Measurements and an antenna to a result."""

from vantenna.fitting.campaign import count_fits, fit_experiment, join

__all__ = ["count_fits", "fit_experiment", "join"]
