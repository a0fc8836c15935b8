"""A TOML file, flags or Python arguments to an experiment, with the data that it names."""

from vantenna.workflows.experiment.build import build_experiment
from vantenna.workflows.experiment.file import load_experiment, read_experiment_table

__all__ = ["build_experiment", "load_experiment", "read_experiment_table"]
