"""The numbers for someone about to build a V, its NEC-2 deck, and a starter experiment."""

from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.files import write_design_files
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import Design, design_antenna

__all__ = [
    "Design",
    "Dimensions",
    "design_antenna",
    "design_numbers",
    "nec_deck",
    "write_design_files",
]
