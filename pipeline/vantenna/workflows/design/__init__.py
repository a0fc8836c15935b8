"""For someone about to build a V: its numbers, how to measure it, and its NEC-2 deck."""

from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import Design, design_antenna
from vantenna.workflows.design.request import design
from vantenna.workflows.design.result import DesignResult

__all__ = [
    "Design",
    "DesignResult",
    "Dimensions",
    "design",
    "design_antenna",
    "design_numbers",
    "nec_deck",
]
