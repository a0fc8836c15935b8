"""Joins the instruments to the pipeline, for the capture, simulate and demo commands."""
