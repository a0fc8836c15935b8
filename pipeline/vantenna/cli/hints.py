"""The flags that say how to read a data file, shared by `fit`, `inspect` and `compare`.

Decorate the command with `with_reading_flags` and give it one `hints` parameter.
"""

from typing import Any

from vantenna.cli.options import Flag, switch, with_flags
from vantenna.core.errors import InputError

_KINDS = ("pattern", "current", "s11")
_LISTS = ("cut", "level_column", "missing")
_EITHER = " Prefix pattern=, current= or s11= to address one file."

#: For each hint that takes a value: what stands for that, and its help.
_HELP = {
    "cut": ("NAME", "The cut, by name or number, or 'all'." + _EITHER),
    "sheet": ("NAME", "The workbook's sheet, by name or number."),
    "angle_column": ("COLUMN", "By title, or number from 1."),
    "angles": ("START:STOP", "The first and last angle, for a file of levels alone."),
    "position_column": ("COLUMN", "By title or number."),
    "level_column": ("COLUMN", "By title or number." + _EITHER),
    "phase_column": ("COLUMN", "By title or number, or 'none'."),
    "sigma_column": ("COLUMN", "The level's standard uncertainty, or 'none'."),
    "frequency_column": ("COLUMN", "By title or number, or 'none'."),
    "antenna_port": ("N", "The analyser's port that the antenna under test is on."),
    "reference_impedance": ("OHMS", "What S11 and SWR refer to. Default: the file's, or 50."),
    "angle_unit": ("UNIT", "deg or rad."),
    "position_unit": ("UNIT", "mm, cm, m, in, lambda..."),
    "level_unit": ("UNIT", "db, amplitude, power or attenuation." + _EITHER),
    "phase_unit": ("UNIT", "deg or rad."),
    "frequency_unit": ("UNIT", "The unit of the frequencies in the file."),
    "origin": ("apex|tip", "Where positions are measured from."),
    "decimal": ("point|comma", "The file's decimal mark."),
    "encoding": ("NAME", "The file's encoding, such as cp1251."),
    "missing": ("TEXT", "A cell that means 'no reading'."),
}
_FLAGS = {key: Flag(metavar, text, list[str]) for key, (metavar, text) in _HELP.items()}
_FLAGS["ignore_file_frequency"] = switch("Trust --frequency over what the file says.")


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
