"""Measurements and a model to the best values."""
