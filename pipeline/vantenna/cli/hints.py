"""The flags that say how to read a data file, shared by `fit`, `inspect` and `compare`.

Decorate the command with `with_reading_flags` and give it one `hints` parameter.
"""

from typing import Annotated, Any

import typer

from vantenna.cli.options import option, with_flags
from vantenna.core.errors import InputError

_KINDS = ("pattern", "current")
_LISTS = ("cut", "level_column", "missing")
_EITHER = " Prefix pattern= or current= to address one file."


def _flag(name: str, metavar: str, text: str) -> Any:
    return option(metavar, text, name)


_Many = list[str] | None
Cut = Annotated[_Many, _flag("--cut", "NAME", "The cut, by name or number, or 'all'." + _EITHER)]
Sheet = Annotated[_Many, _flag("--sheet", "NAME", "The workbook's sheet, by name or number.")]
AngleColumn = Annotated[_Many, _flag("--angle-column", "COLUMN", "By title, or number from 1.")]
PositionColumn = Annotated[_Many, _flag("--position-column", "COLUMN", "By title or number.")]
LevelColumn = Annotated[_Many, _flag("--level-column", "COLUMN", "By title or number." + _EITHER)]
PhaseColumn = Annotated[_Many, _flag("--phase-column", "COLUMN", "By title or number, or 'none'.")]
SigmaColumn = Annotated[
    _Many, _flag("--sigma-column", "COLUMN", "The level's standard uncertainty, or 'none'.")
]
FrequencyColumn = Annotated[
    _Many, _flag("--frequency-column", "COLUMN", "By title or number, or 'none'.")
]
AntennaPort = Annotated[
    _Many, _flag("--antenna-port", "N", "The analyser's port that the turning antenna is on.")
]
AngleUnit = Annotated[_Many, _flag("--angle-unit", "UNIT", "deg or rad.")]
PositionUnit = Annotated[_Many, _flag("--position-unit", "UNIT", "mm, cm, m, in, lambda...")]
LevelUnit = Annotated[
    _Many, _flag("--level-unit", "UNIT", "db, amplitude, power or attenuation." + _EITHER)
]
PhaseUnit = Annotated[_Many, _flag("--phase-unit", "UNIT", "deg or rad.")]
FrequencyUnit = Annotated[
    _Many, _flag("--frequency-unit", "UNIT", "The unit of the frequencies in the file.")
]
Origin = Annotated[_Many, _flag("--origin", "apex|tip", "Where positions are measured from.")]
Decimal = Annotated[_Many, _flag("--decimal", "point|comma", "The file's decimal mark.")]
Encoding = Annotated[_Many, _flag("--encoding", "NAME", "The file's encoding, such as cp1251.")]
Missing = Annotated[_Many, _flag("--missing", "TEXT", "A cell that means 'no reading'.")]
IgnoreFileFrequency = Annotated[
    bool | None,
    typer.Option("--ignore-file-frequency", help="Trust --frequency over what the file says."),
]

_FLAGS = {
    "cut": Cut,
    "sheet": Sheet,
    "angle_column": AngleColumn,
    "position_column": PositionColumn,
    "level_column": LevelColumn,
    "phase_column": PhaseColumn,
    "sigma_column": SigmaColumn,
    "frequency_column": FrequencyColumn,
    "antenna_port": AntennaPort,
    "angle_unit": AngleUnit,
    "position_unit": PositionUnit,
    "level_unit": LevelUnit,
    "phase_unit": PhaseUnit,
    "frequency_unit": FrequencyUnit,
    "origin": Origin,
    "decimal": Decimal,
    "encoding": Encoding,
    "missing": Missing,
    "ignore_file_frequency": IgnoreFileFrequency,
}


def hints_from_flags(**flags: list[str] | bool | None) -> dict[str, Any]:
    """The hints mapping for flags named as their TOML keys. Flags not given are left out."""
    hints: dict[str, Any] = {}
    for key, values in flags.items():
        if values is True:
            hints[key] = True
        for text in values if isinstance(values, list | tuple) else ():
            kind, equals, rest = text.partition("=")
            scoped = bool(equals) and kind in _KINDS
            scope = hints.setdefault(kind, {}) if scoped else hints
            value = rest if scoped else text
            if key in _LISTS:
                scope.setdefault(key, []).append(value)
            elif scope.setdefault(key, value) != value:
                raise InputError(
                    f"--{key.replace('_', '-')} is given twice. To address each file, write "
                    f"pattern={scope[key]} and current={value}."
                )
    return hints


with_reading_flags = with_flags("hints", _FLAGS, hints_from_flags)
