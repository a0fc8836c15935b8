"""Checking tables of keys with pydantic, and saying plainly what is wrong with them."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from vantenna.core.errors import InputError, suggestion


class Keys(BaseModel):
    """A table that refuses unknown keys. A key set to None counts as absent."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, Mapping):
            raise ValueError(f"expected a table of keys, not {table!r:.60}")
        known = cls.model_fields
        for key in table:
            if key not in known:
                homes = " or ".join(_homes(key, info.context or cls))
                advice = f"It belongs {homes}." if homes else suggestion(str(key), known)
                raise ValueError(f"unknown key '{key!s:.60}'. {advice}")
        return {key: value for key, value in table.items() if value is not None}


def _homes(key: str, file: type[Keys]) -> Iterator[str]:
    """Where in a file a key may stand."""
    if key in file.model_fields:
        yield "above the first [table]"
    for name, field in file.model_fields.items():
        for one in (field.annotation, *get_args(field.annotation)):
            if key in getattr(one, "model_fields", ()):
                many = get_origin(field.annotation) is list
                yield f"under [[{name}]]" if many else f"under [{name}]"


def blame(source: str, key: str) -> str:
    """What a message calls a key: where it stands, if anywhere, and its flag."""
    return f"{source}: " * bool(source) + f"{key} (--{key.replace('_', '-')})"


K = TypeVar("K", bound=Keys)


def checked(keys: type[K], table: object, where: str) -> K:
    """The table as a `keys`, or an error that starts with `where` and names the key at fault."""
    try:
        return keys.model_validate(table, context=keys)
    except ValidationError as error:
        first = error.errors()[0]
    path = [f"no. {part + 1}" if isinstance(part, int) else part for part in first["loc"]]
    if first["type"] == "value_error":
        problem = str(first["ctx"]["error"])
    elif first["type"] == "missing":
        problem = "this key is required"
    else:
        problem = f"{first['msg'].replace('Input should', 'should')}, not {first['input']!r:.60}"
    stop = "" if problem.endswith((".", "?")) else "."
    raise InputError(": ".join(filter(None, (where, " ".join(path), problem))) + stop)
