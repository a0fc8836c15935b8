"""An experiment to its fits."""

from vantenna.workflows.fit.band import count_fits, fit_experiment
from vantenna.workflows.fit.joint import join

__all__ = ["count_fits", "fit_experiment", "join"]
