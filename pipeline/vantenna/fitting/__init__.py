"""Measurements and an antenna to a result."""
