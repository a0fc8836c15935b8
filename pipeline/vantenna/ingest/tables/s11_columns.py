"""Which columns of a table give the antenna's S11, and in what form."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vantenna.core.arrays import Complexes, Floats, from_db, to_db
from vantenna.core.errors import InputError
from vantenna.core.reflection_figures import reflection_of
from vantenna.ingest.hints import Hints
from vantenna.ingest.tables import axes
from vantenna.ingest.tables.levels import level_trace
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.titles import AXES

Quantity = Literal[
    "real", "imaginary", "complex", "size", "phase", "return loss", "swr",
    "resistance", "reactance", "impedance", "reference", "transmission",
]  # fmt: skip

_Z = r"(?:z|zin|z in|zs|z 11|z 1 1|impedance)"
#: Each is matched with all the words of a title but its unit.
_TITLES: dict[Quantity, str] = {
    "transmission": r".*(?:transmi|insertion|thru|through).*",
    "swr": r".*\b(?:v?swr|ксв)\b.*",
    "phase": r"(?:return|rl) ?phase",
    "return loss": r".*\b(?:return ?loss|rl)\b.*",
    "reference": r"reference(?: impedance)?|z 0|zo",
    "resistance": rf"r|rs|r ?in|(?:series )?resistance|re(?:al)? {_Z}|{_Z} ?re(?:al)?",
    "reactance": rf"j? ?x|xs|x ?in|(?:series )?reactance|im(?:ag\w*)? {_Z}|{_Z} ?im(?:ag\w*)?",
    "impedance": rf"{_Z}|r j ?x",
}
_SIZES: tuple[Quantity, ...] = ("size", "return loss", "swr")
_OF_IMPEDANCE = re.compile(r"\b(?:[zrx]s?|impedance|resistance|reactance)\b")
_OHMS = re.compile(r"\b(?:ohms?|ω|ом)\b")
_REFLECTION = re.compile(r"\b(?:gamma|γ|rho|ρ|refl\w*)\b")
_OTHER_FORMAT = re.compile(r"delay|\bq\b")
_BY_ROLE: dict[str, Quantity] = {
    "real": "real",
    "imaginary": "imaginary",
    "phase": "phase",
    "angle": "phase",
    "level": "size",
    "unknown": "size",
}


@dataclass(frozen=True)
class S11:
    """For each row of a table; NaN where there is no reading."""

    level_db: Floats
    phase: Floats | None
    #: For the record: the columns and their units, by role.
    columns: dict[str, str]
    units: dict[str, str]


def quantity_of(one: Field) -> Quantity | None:
    """What a column's title says that it holds, if that is to do with a sweep of S11."""
    said = one.said
    if said.direction:
        return "transmission"
    words = _OHMS.sub("", said.words).strip()
    for quantity, title in _TITLES.items():
        if re.fullmatch(title, words):
            return None if quantity == "impedance" and one.column.imaginary is None else quantity
    if not (said.ports or said.says(_REFLECTION)) or said.says(_OTHER_FORMAT, _OHMS):
        return None
    return "complex" if one.column.imaginary is not None else _BY_ROLE.get(said.role)


def s11_columns(fields: list[Field], port: int | None, hints: Hints) -> dict[Quantity, list[Field]]:
    """The columns of each quantity at a port. A hint overrules the titles."""
    fields = [one for one in fields if one.column.filled.size and not one.column.textual]
    found: dict[Quantity, list[Field]] = {}
    for one in fields:
        quantity = quantity_of(one)
        if quantity == "transmission" or (quantity and one.said.ports in (None, (port, port))):
            found.setdefault(quantity, []).append(one)
    if "transmission" not in found:
        found = _unnamed(fields, found, hints) | found
    for one in fields:
        if one.hinted and one.role == "level":
            quantity = quantity_of(one) or ("size" if hints.given.kind == "s11" else None)
            if quantity in _SIZES:
                found = {key: found[key] for key in found.keys() & {"phase", "reference"}}
                found[quantity] = [one]
    if hinted := [one for one in fields if one.hinted and one.role == "phase"]:
        found["phase"] = hinted
    return found


def _unnamed(
    fields: list[Field], named: dict[Quantity, list[Field]], hints: Hints
) -> dict[Quantity, list[Field]]:
    """Columns like "Phase" and "Re", where nothing but S11 is there for them to belong to."""
    bare = [one for one in fields if not (quantity_of(one) or one.said.ports)]
    if any(
        one.said.says(_OF_IMPEDANCE, _OHMS) for one in fields if quantity_of(one) != "reference"
    ):
        return {}
    if any(one.role in AXES and one.column.varies for one in bare):
        return {}  # they are a scan's
    if named.keys() & _SIZES:
        bare = [one for one in bare if one.said.words == "phase"]
    elif hints.given.kind != "s11":
        return {}
    found: dict[Quantity, list[Field]] = {}
    for one in bare:
        if one.role in ("real", "imaginary", "level", "phase"):
            found.setdefault(_BY_ROLE[one.role], []).append(one)
    return found


def gives_s11(columns: dict[Quantity, list[Field]]) -> bool:
    """Whether these columns are enough for |S11| at least."""
    alone = columns.keys() & {"complex", "impedance", *_SIZES}
    pairs = ({"real", "imaginary"}, {"resistance", "reactance"})
    return bool(alone) or any(pair <= columns.keys() for pair in pairs)


def read_s11(scan: Scan, columns: dict[Quantity, list[Field]], reference_ohm: Floats) -> S11:
    """S11 from the columns that give it most directly, and with its phase if any do."""
    first = {quantity: _only(scan, fields) for quantity, fields in _forms(columns).items()}
    if first.keys() & {"complex", "real", "impedance", "resistance"}:
        value = _complex(scan, list(first.values()))
        in_ohms = bool(first.keys() & {"impedance", "resistance"})
        value = reflection_of(value, reference_ohm) if in_ohms else value
        names = " and ".join(one.name for one in first.values())
        unit = "ohms" if in_ohms else "real and imaginary parts"
        return S11(to_db(value), np.angle(value), {"level": names}, {"level": unit})
    phase = first.pop("phase", None)
    [(quantity, size)] = first.items()
    level_db, unit = _level(scan, quantity, size)
    if phase is None:
        for unused in scan.having("phase")[:1] if "transmission" not in columns else ():
            ask = scan.hints.ask("phase_column", unused.name)
            scan.notes.skip(f"'{unused.name}' is not used. If it is S11's, give {ask}.", "warning")
        return S11(level_db, None, {"level": size.name}, {"level": unit})
    radians, phase_unit = axes.phases(scan, phase, scan.notes)
    titles = {"level": size.name, "phase": phase.name}
    return S11(level_db, radians, titles, {"level": unit, "phase": phase_unit})


def _forms(columns: dict[Quantity, list[Field]]) -> dict[Quantity, list[Field]]:
    """The columns of the best form that the table has."""
    best_first: list[tuple[Quantity, ...]] = [
        ("complex",),
        ("real", "imaginary"),
        ("size", "phase"),
        ("return loss", "phase"),
        ("impedance",),
        ("resistance", "reactance"),
        ("swr", "phase"),
        *((size,) for size in _SIZES),
    ]
    form = next(form for form in best_first if set(form) <= columns.keys())
    return {quantity: columns[quantity] for quantity in form}


def _only(scan: Scan, fields: list[Field]) -> Field:
    if len(fields) > 1:
        others = ", ".join(f"'{one.name}'" for one in fields[1:4])
        scan.notes.warn(
            f"used '{fields[0].name}' rather than {others}. For another trace, give "
            "--level-column and --phase-column, or export it by itself."
        )
    return fields[0]


def _complex(scan: Scan, parts: list[Field]) -> Complexes:
    real = axes.finite(scan.table, parts[0])
    imaginary = axes.finite(scan.table, parts[1]) if parts[1:] else parts[0].column.imaginary
    return real + 1j * np.asarray(imaginary)


def _level(scan: Scan, quantity: Quantity, one: Field) -> tuple[Floats, str]:
    """|S11| in dB, and the column's unit."""
    if quantity == "size":
        trace = level_trace(scan, one)
        scan.notes += trace.notes
        return trace.level_db, trace.units["level"]
    values = axes.finite(scan.table, one)
    if quantity == "return loss":
        # Analysers write it with either sign, and a passive antenna has only one.
        return (-values if np.nanmedian(values) > 0 else values), "dB of return loss"
    if (wrong := values < 1).any():
        problem = f"{values[wrong][0]:g} in '{one.name}' is below 1, which no SWR is."
        raise scan.table.error(wrong, f"{problem} Correct it, or empty the cell.")
    return to_db((values - 1) / (values + 1)), "SWR"


def port_of(fields: list[Field], source: str, hints: Hints) -> tuple[int | None, list[int]]:
    """The antenna's port, if titles name any, and all the ports that have a reflection."""
    named = {one: one.said.ports[0] for one in fields if one.said.ports and not one.said.direction}
    told = hints.given.antenna_port
    if told and told not in (named.values() or [1]):
        raise InputError(f"{source} has no S{told}{told}. Leave out --antenna-port.")
    # An analyser fills a parameter that it did not measure with zeros.
    ports = sorted({port for one, port in named.items() if _is_measured(one)})
    return told or next(iter(ports), None), ports


def _is_measured(one: Field) -> bool:
    in_db = one.unit is not None and one.unit.dimension == "db"
    values = one.column.filled
    return one.role != "phase" and bool((np.abs(from_db(values) if in_db else values) > 1e-9).any())
