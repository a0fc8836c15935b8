"""The built-in profiles of receivers, and the checks on a user's own."""

import re
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from vantenna_instruments.dialects import Profile
from vantenna_instruments.errors import SettingsError
from vantenna_instruments.profiles import Shelf

PROFILES = Shelf(Profile, files(__package__) / "profiles")


def make_profile(table: Mapping[str, Any], source: str) -> Profile:
    """A profile from the content of a TOML file. `source` names the file in messages."""
    profile = PROFILES.make(table, source)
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
