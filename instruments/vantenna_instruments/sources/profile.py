"""A generator's SCPI dialect as data. docs/instruments.md describes each key."""

from importlib.resources import files
from typing import Literal

from vantenna_instruments.profiles import OptionalCommand, Order, Query, Shelf, Strict


class SourceProfile(Strict):
    """The commands of one family of generators."""

    setup: tuple[Order | OptionalCommand, ...] = ()
    frequency: Order
    power: Order
    on: Order
    off: Order
    read_frequency: Query
    read_power: Query
    read_output: Query
    identify: Query = "*IDN?"
    clear: Order | Literal[""] = "*CLS"
    errors: Query | Literal[""] = "SYST:ERR?"


PROFILES = Shelf(SourceProfile, files(__package__) / "profiles")
