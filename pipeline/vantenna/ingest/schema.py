"""Checking tables of keys with pydantic, and saying plainly what is wrong with them."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from vantenna.core.errors import InputError, suggestion


class Keys(BaseModel):
    """A table that refuses unknown keys. A key set to None counts as absent."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            raise ValueError(f"expected a table of keys, not {table!r:.60}")
        known = cls.__pydantic_fields__
        for key in table:
            if key not in known:
                raise ValueError(f"unknown key '{key}'. {cls.advice(str(key), known)}")
        return {key: value for key, value in table.items() if value is not None}

    @classmethod
    def advice(cls, key: str, known: Iterable[str]) -> str:
        """What to write instead of an unknown key."""
        return suggestion(key, known)


K = TypeVar("K", bound=Keys)


def checked(keys: type[K], table: object, where: str) -> K:
    """The table as a `keys`, or an error that starts with `where` and names the key at fault."""
    try:
        return keys.model_validate(table)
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
