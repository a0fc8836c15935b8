"""A SCPI dialect as data. docs/instruments.md describes each key."""

import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from importlib.resources import files
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from vantenna_instruments.errors import SettingsError

_FOLDER = files(__package__) / "profiles"
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_SETTINGS = ("frequency", "start", "stop", "points", "span", "bandwidth", "averages")

BUILT_IN = tuple(
    sorted(file.name[:-5] for file in _FOLDER.iterdir() if file.name.endswith(".toml"))
)


def check_line(command: str) -> str:
    """A command is one line of ASCII, so that each reply can be matched with its query."""
    if not re.fullmatch(r"[ -~]+", command):
        raise ValueError(f"{command!a} is not one line of plain ASCII")
    return command


def check_order(command: str) -> str:
    """A command that is sent for its effect may end in *OPC?, and ask nothing else."""
    if "?" in check_line(command).upper().removesuffix("*OPC?"):
        raise ValueError(f"{command!a} is a query, and nothing would read its reply")
    for name in _PLACEHOLDER.findall(command):
        if name not in _SETTINGS:
            raise ValueError(f"{{{name}}} is not one of {{{'}, {'.join(_SETTINGS)}}}")
    return command


_Query = Annotated[str, AfterValidator(check_line)]
_Order = Annotated[str, AfterValidator(check_order)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class OptionalCommand(_Strict):
    """A setup command that the instrument may refuse."""

    optional: _Order


class Profile(_Strict):
    """The commands of one family of receivers."""

    reading: Literal["s21", "level", "peak", "peak-of-pairs"]
    setup: tuple[_Order | OptionalCommand, ...]
    trigger: tuple[_Order, ...] = ()
    read: _Query
    unit: Literal["dBm", "W"] = "dBm"
    identify: _Query = "*IDN?"
    clear: _Order | Literal[""] = "*CLS"
    errors: _Query | Literal[""] = "SYST:ERR?"
    busy: _Query | None = None
    busy_mask: int = Field(default=16, gt=0)
    bits: Literal[32, 64] = 64
    byte_order: Literal["little", "big", "detect"] = "little"
    min_points: int = Field(default=1, ge=1, le=1001)
    sweep_time: _Query | None = None
    bandwidth: _Query | None = None
    wait_out_sweep: bool = False
    seconds_per_average: float = Field(default=0.0, ge=0, le=3600)
    axis: tuple[_Query, ...] = ()
    #: Text to find in the identity, and the built-in profile that such an instrument prefers.
    families: dict[str, str] = Field(default_factory=dict)

    @property
    def settings(self) -> set[str]:
        """The placeholders that its setup uses."""
        commands = (step if isinstance(step, str) else step.optional for step in self.setup)
        return {name for command in commands for name in _PLACEHOLDER.findall(command)}


def fill(command: str, values: Mapping[str, float | None]) -> str | None:
    """The command with its placeholders filled in; None if it needs a setting that is unset."""
    if any(values[name] is None for name in _PLACEHOLDER.findall(command)):
        return None
    return _PLACEHOLDER.sub(lambda match: f"{values[match[1]]:.15g}", command)


def built_in(name: str) -> Profile:
    return make_profile({"based_on": name}, name)


def make_profile(table: Mapping[str, Any], source: str) -> Profile:
    """A profile from the content of a TOML file. `source` names the file in messages."""
    try:
        profile = Profile(**_inherit(table, source))
    except ValidationError as error:
        raise SettingsError(f"{source}: {_explain(error)}") from error
    for name in profile.families.values():
        _check_name(name, f"{source}: families")
    if not profile.settings & {"frequency", "start"}:
        raise SettingsError(f"{source}: setup never tunes it. Add a command with {{frequency}}.")
    if not profile.trigger and profile.read.upper().lstrip(":").startswith(
        ("FETC", "CALC", "TRAC")
    ):
        raise SettingsError(
            f"{source}: {profile.read!a} returns the last measurement, and starts no new one. "
            'Add the commands that do, such as trigger = ["INIT;*OPC?"].'
        )
    return profile


def _inherit(table: Mapping[str, Any], source: str) -> dict[str, Any]:
    own = dict(table)
    if (parent := own.pop("based_on", None)) is None:
        return own
    _check_name(parent, f"{source}: based_on")
    text = (_FOLDER / f"{parent}.toml").read_text(encoding="utf-8")
    inherited = _inherit(tomllib.loads(text), parent)
    if own:  # a family's commands must not displace ones that were spelled out
        inherited.pop("families", None)
    return inherited | own


def _check_name(name: object, place: str) -> None:
    if name not in BUILT_IN:
        raise SettingsError(f"{place}: there is no profile {name!a}. Use {', '.join(BUILT_IN)}.")


def _explain(error: ValidationError) -> str:
    # A mistyped key is also a missing one, and the typing is the news.
    rank = {"value_error": 1, "missing": 3}
    first = min(
        error.errors(),
        key=lambda item: (
            0
            if item["type"] == "extra_forbidden" and len(item["loc"]) == 1
            else rank.get(item["type"], 2)
        ),
    )
    key = str(first["loc"][0])
    if key not in Profile.model_fields:
        known = [*Profile.model_fields, "based_on"]
        near = get_close_matches(key, known, n=1)
        hint = f"Did you mean '{near[0]}'?" if near else f"Use one of: {', '.join(known)}."
        return f"unknown key '{key}'. {hint}"
    if first["type"] == "missing":
        return f"the key '{key}' is missing. Add it, or name a built-in profile in based_on."
    message = first["msg"].removeprefix("Value error, ").replace("valid tuple", "list")
    return f"{key}: {message}."
