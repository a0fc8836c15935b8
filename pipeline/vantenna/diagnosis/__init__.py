"""Residuals to a verdict, its causes, and advice."""
