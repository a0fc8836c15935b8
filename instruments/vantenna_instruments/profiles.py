"""What the TOML profiles of receivers and sources share: commands, inheritance and errors."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from importlib.resources.abc import Traversable
from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, PrivateAttr, ValidationError

from vantenna_instruments.errors import SettingsError

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_SETTINGS = (
    "frequency",
    "start",
    "stop",
    "points",
    "span",
    "bandwidth",
    "averages",
    "power",
    "parameter",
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


Query = Annotated[str, AfterValidator(check_line)]
Order = Annotated[str, AfterValidator(check_order)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Dialect(Strict):
    """A whole profile, which remembers what its file said."""

    _table: dict[str, Any] = PrivateAttr(default_factory=dict)

    def as_written(self) -> tuple[str, dict[str, Any]]:
        """The built-in profile that it is based on, if any, and its own keys."""
        own = dict(self._table)
        return own.pop("based_on", ""), own


class OptionalCommand(Strict):
    """A setup command that the instrument may refuse."""

    optional: Order

    def __str__(self) -> str:
        return self.optional


Step = Order | OptionalCommand
#: By placeholder. None: the user left it unset.
Values = Mapping[str, float | str | None]


def check_own(commands: Iterable[str], key: str) -> None:
    """The user's own setup commands."""
    for command in commands:
        try:
            check_order(command)
        except ValueError as error:
            raise SettingsError(f"{key}: {error}.") from error


def placeholders(*steps: Step) -> set[str]:
    return {name for step in steps for name in _PLACEHOLDER.findall(str(step))}


def fill(step: Step, values: Values) -> str | None:
    """The command with its placeholders filled in; None if it needs a setting that is unset."""
    if any(values.get(name) is None for name in placeholders(step)):
        return None
    return _PLACEHOLDER.sub(lambda match: _spelt(values[match[1]]), str(step))


def _spelt(value: float | str | None) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


P = TypeVar("P", bound=Dialect)


class Shelf(Generic[P]):
    """The built-in profiles of one kind, which are the files in a folder."""

    def __init__(self, kind: type[P], folder: Traversable) -> None:
        self._kind, self._folder = kind, folder
        names = (file.name for file in folder.iterdir())
        self.names = tuple(sorted(name[:-5] for name in names if name.endswith(".toml")))

    def built_in(self, name: str) -> P:
        return self.make({"based_on": name}, name)

    def make(self, table: Mapping[str, Any], source: str) -> P:
        """A profile from the content of a TOML file. `source` names the file in messages."""
        try:
            profile = self._kind(**self._inherit(table, source))
        except ValidationError as error:
            raise SettingsError(f"{source}: {_explain(error, self._kind)}") from error
        profile._table = dict(table)
        return profile

    def check_name(self, name: object, place: str) -> None:
        if name not in self.names:
            raise SettingsError(
                f"{place}: there is no profile {name!a}. Use {', '.join(self.names)}."
            )

    def _inherit(self, table: Mapping[str, Any], source: str) -> dict[str, Any]:
        own = dict(table)
        if (parent := own.pop("based_on", None)) is None:
            return own
        self.check_name(parent, f"{source}: based_on")
        text = (self._folder / f"{parent}.toml").read_text(encoding="utf-8")
        return overlay(self._inherit(tomllib.loads(text), parent), own)


def overlay(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A family's commands must not displace ones that were spelled out."""
    return {key: inherited[key] for key in inherited if not (own and key == "families")} | dict(own)


def _explain(error: ValidationError, kind: type[Strict]) -> str:
    # A mistyped key is also a missing one, and the typing is the news.
    mistyped = [e for e in error.errors() if e["type"] == "extra_forbidden" and len(e["loc"]) == 1]
    rank = {"value_error": 0, "missing": 2}
    first = min(mistyped or error.errors(), key=lambda item: rank.get(item["type"], 1))
    key = str(first["loc"][0])
    if key not in kind.model_fields:
        known = [*kind.model_fields, "based_on"]
        near = get_close_matches(key, known, n=1)
        hint = f"Did you mean '{near[0]}'?" if near else f"Use one of: {', '.join(known)}."
        return f"unknown key '{key}'. {hint}"
    if first["type"] == "missing":
        return f"the key '{key}' is missing. Add it, or name a built-in profile in based_on."
    message = first["msg"].removeprefix("Value error, ").replace("valid tuple", "list")
    return f"{key}: {message}."
