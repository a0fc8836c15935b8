"""Files to measurements and experiments."""

from vantenna.ingest.build import build_experiment
from vantenna.ingest.experiment_file import load_experiment, read_experiment_table
from vantenna.ingest.sources import read, read_each
from vantenna.reading import Reading

__all__ = [
    "Reading",
    "build_experiment",
    "load_experiment",
    "read",
    "read_each",
    "read_experiment_table",
]
