"""Measurements to measurements."""
