"""What the user may tell the readers about a file, and how a message asks for it."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from vantenna.ingest.schema import Keys, checked

Kind = Literal["pattern", "current", "s11"]
#: The kinds that are scanned in space.
SCANS: tuple[Kind, ...] = ("pattern", "current")
KINDS: tuple[Kind, ...] = (*SCANS, "s11")


def _word(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"should be a name in quotes or a number, not {value!r:.60}")
    if not str(value).strip():
        raise ValueError("should not be empty")
    return str(value).strip()


def _words(value: Any) -> tuple[str, ...]:
    return tuple(map(_word, value if isinstance(value, list | tuple) else [value]))


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _span(value: Any) -> tuple[float, float]:
    ends = value.replace("−", "-").split(":") if isinstance(value, str) else value
    try:
        start, stop = (float(re.sub(r"°|deg", "", str(end))) for end in ends)
    except (TypeError, ValueError):
        start = stop = math.nan
    if not math.isfinite(stop - start) or start == stop:
        raise ValueError(f'should be the first and the last angle, like "0:355", not {value!r:.60}')
    return start, stop


def _ohms(value: Any) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d*)?) ?(?:ohms?|ω)?", str(value).strip().lower())
    if not match or not float(match[1]):
        raise ValueError(f'should be a resistance above zero, like "75 ohm", not {value!r:.60}')
    return float(match[1])


Word = Annotated[str, BeforeValidator(_word)]
Words = Annotated[tuple[str, ...], BeforeValidator(_words)]


class HintKeys(Keys):
    """The hints, as an experiment's entry or a mapping spells them."""

    kind: Annotated[Kind, BeforeValidator(_lower)] | None = None
    cut: Words = ()
    sheet: Word | None = None
    angle_column: Word | None = None
    angles: Annotated[tuple[float, float], BeforeValidator(_span)] | None = None
    position_column: Word | None = None
    level_column: Words = ()
    phase_column: Word | None = None
    sigma_column: Word | None = None
    frequency_column: Word | None = None
    antenna_port: Annotated[int, Field(ge=1, le=9)] | None = None
    reference_impedance: Annotated[float, BeforeValidator(_ohms)] | None = None
    angle_unit: Word | None = None
    position_unit: Word | None = None
    level_unit: Word | None = None
    phase_unit: Word | None = None
    frequency_unit: Word | None = None
    origin: Annotated[Literal["apex", "tip"], BeforeValidator(_lower)] | None = None
    decimal: Annotated[Literal["point", "comma"], BeforeValidator(_lower)] | None = None
    encoding: Word | None = None
    missing: Words = ()
    ignore_file_frequency: StrictBool = False


@dataclass(frozen=True)
class Hints:
    """The hints for one file."""

    given: HintKeys
    #: Keys given for a pattern and a current file at once: they apply only where they are needed.
    loose: frozenset[str] = frozenset()
    #: A flag has to name the kind of file that it is meant for.
    scoped: bool = False

    @property
    def angles(self) -> tuple[float, float] | None:
        """The first and last angle of a file of levels alone. Only a pattern has them."""
        return self.given.angles if self.given.kind in (None, "pattern") else None

    def for_levels_alone(self) -> str:
        """A sentence for a file in which no angles were found."""
        if self.given.kind not in (None, "pattern") or self.angles:
            return ""
        example = self.ask("angles", "0:360")
        return f" If it holds levels alone, give the first and the last angle, like {example}."

    def leaves_out(self, role: str) -> bool:
        """Whether the user has said that no column has this role."""
        return (getattr(self.given, f"{role}_column") or "").lower() == "none"

    def ask(self, key: str, value: object = None) -> str:
        """The exact flag and TOML key that give a hint."""
        flag = "--" + key.replace("_", "-")
        if value is None:
            return f"{flag} (in TOML, {key} = true)"
        text = f"{self.given.kind}={value}" if self.scoped and key in SCOPED else str(value)
        if not re.fullmatch(r"[\w.:=+-]+", text):
            text = json.dumps(text, ensure_ascii=False)
        return f"{flag} {text} (in TOML, {key} = {json.dumps(value, ensure_ascii=False)})"


#: The hints that make sense for either kind of file.
SCOPED = frozenset(
    key for key in HintKeys.model_fields if not key.startswith(("angle", "position"))
) - {"kind", "origin", "ignore_file_frequency"}


def split_scopes(hints: Mapping[str, Any] | None, where: str) -> dict[str, dict[str, Any]]:
    """Checked hints under each of `KINDS` and, for those meant for every file, ""."""
    common = dict(hints or {})
    scopes: dict[str, Any] = {kind: common.pop(kind, None) or {} for kind in KINDS}
    scopes[""] = common
    return {
        scope: checked(HintKeys, keys, where).model_dump(exclude_unset=True) if keys else {}
        for scope, keys in scopes.items()
    }
