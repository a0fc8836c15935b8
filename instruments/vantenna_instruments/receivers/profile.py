"""A receiver's SCPI dialect as data. docs/instruments.md describes each key."""

import hashlib
import json
import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any, Literal

from pydantic import Field, PrivateAttr

from vantenna_instruments.errors import SettingsError
from vantenna_instruments.profiles import Order, Query, Shelf, Step, Strict, overlay, placeholders

#: Keys that have no bearing on a reading.
_INCIDENTAL = {"record", "keep", "undo"}
#: The built-in profiles as they were while a fingerprint covered inherited keys too. Never edit it.
_EARLIER = files(__package__) / "earlier-profiles.jsonl"


class Profile(Strict):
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
    #: As the user wrote it.
    _table: dict[str, Any] = PrivateAttr(default_factory=dict)

    @property
    def settings(self) -> set[str]:
        """The placeholders that its setup uses."""
        return placeholders(*self.setup)

    def fingerprints(self) -> list[str]:
        """The one that a capture records, and then those that earlier releases gave the same file.

        It covers only what the user wrote, so that correcting a built-in strands no capture.
        """
        own = dict(self._table)
        if (parent := own.pop("based_on", None)) is None:
            texts = [self._in_full()]
        else:
            texts = [parent + self.model_dump_json(include=own.keys() - _INCIDENTAL) * bool(own)]
            texts += [
                Profile(**overlay(then, own))._in_full()
                for name, then in map(json.loads, _EARLIER.read_bytes().splitlines())
                if name == parent
            ]
        return [hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts]

    def _in_full(self) -> str:
        return self.model_dump_json(exclude_defaults=True, exclude=_INCIDENTAL)


PROFILES = Shelf(Profile, files(__package__) / "profiles")


def make_profile(table: Mapping[str, Any], source: str) -> Profile:
    """A profile from the content of a TOML file. `source` names the file in messages."""
    profile = PROFILES.make(table, source)
    profile._table = dict(table)
    for name in profile.families.values():
        PROFILES.check_name(name, f"{source}: families")
    if not profile.settings & {"frequency", "start"}:
        raise SettingsError(f"{source}: setup never tunes it. Add a command with {{frequency}}.")
    if not profile.trigger and re.match("(?i):*(FETC|CALC|TRAC)", profile.read):
        raise SettingsError(
            f"{source}: {profile.read!a} returns the last measurement, and starts no new one. "
            'Add the commands that do, such as trigger = ["INIT;*OPC?"].'
        )
    return profile
