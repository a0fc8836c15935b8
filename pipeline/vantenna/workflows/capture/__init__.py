"""Joins the instruments to the pipeline, for the capture, move, simulate and demo commands."""

from vantenna.workflows.capture.request import Capture, capture

__all__ = ["Capture", "capture"]
