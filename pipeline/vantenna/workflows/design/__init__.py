"""For someone about to build a V: its numbers, how to measure it, and its NEC-2 deck."""

from vantenna.workflows.design.request import design

__all__ = ["design"]
