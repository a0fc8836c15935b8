"""Receivers' and generators' SCPI dialects, as data. docs/instruments.md describes each key."""

import hashlib
import json
from importlib.resources import files
from typing import Literal

from pydantic import Field

from vantenna_instruments.profiles import Dialect, Order, Query, Step, overlay, placeholders

#: Keys that have no bearing on a reading.
_INCIDENTAL = {"record", "keep", "undo"}
#: The built-in profiles as they were while a fingerprint covered inherited keys too. Never edit it.
_EARLIER = files(__package__) / "receivers" / "earlier-profiles.jsonl"


class Profile(Dialect):
    """The commands of one family of receivers."""

    reading: Literal["s21", "level", "peak", "peak-of-pairs"]
    setup: tuple[Step, ...]
    trigger: tuple[Order, ...] = ()
    read: Query
    unit: Literal["dBm", "W"] = "dBm"
    identify: Query = "*IDN?"
    clear: Order | Literal[""] = "*CLS"
    errors: Query | Literal[""] = "SYST:ERR?"
    busy: Query | None = None
    busy_mask: int = Field(default=16, gt=0)
    bits: Literal[32, 64] = 64
    byte_order: Literal["little", "big", "detect"] = "little"
    min_points: int = Field(default=1, ge=1, le=1001)
    sweep_time: Query | None = None
    bandwidth: Query | None = None
    wait_out_sweep: bool = False
    seconds_per_average: float = Field(default=0.0, ge=0, le=3600)
    axis: tuple[Query, ...] = ()
    #: Text to find in the identity, and the built-in profile that such an instrument prefers.
    families: dict[str, str] = Field(default_factory=dict)
    #: Queries whose answers go into the capture's header, by the name that they have there.
    record: dict[str, Query] = Field(default_factory=dict)
    #: The headers of settings that change as a side effect, and are to be put back too.
    keep: tuple[Order, ...] = ()
    #: Sent before the settings are put back.
    undo: tuple[Order, ...] = ()

    @property
    def settings(self) -> set[str]:
        """The placeholders that its setup uses."""
        return placeholders(*self.setup)

    def fingerprints(self) -> list[str]:
        """The one that a capture records, then those that earlier releases gave the same file."""
        parent, own = self.as_written()
        earlier = [
            Profile(**overlay(then, own))
            for name, then in map(json.loads, _EARLIER.read_bytes().splitlines())
            if name == parent
        ]
        return [fingerprint(profile) for profile in (self, *earlier)]


class SourceProfile(Dialect):
    """The commands of one family of generators."""

    setup: tuple[Step, ...] = ()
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


def fingerprint(profile: Dialect) -> str:
    """It covers only what the user wrote, so that correcting a built-in strands no capture."""
    parent, own = profile.as_written()
    if not parent:
        text = profile.model_dump_json(exclude_defaults=True, exclude=_INCIDENTAL)
    elif own:
        text = parent + profile.model_dump_json(include=own.keys() - _INCIDENTAL)
    else:
        text = parent
    return hashlib.sha256(text.encode()).hexdigest()[:16]
