"""From a path, a set of paths or a DataFrame to a reading."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.arrays import to_db
from vantenna.errors import InputError
from vantenna.ingest.files import decode, load
from vantenna.ingest.hints import HintKeys, Hints
from vantenna.ingest.schema import checked
from vantenna.measurement import Current, Measurement, Pattern
from vantenna.reading import Cut, Reading


def read(source: Any, hints: Mapping[str, object] | None = None) -> Reading:
    """Everything in a file."""
    return read_source(source, Hints(checked(HintKeys, hints or {}, "hints")))


def read_source(source: Any, hints: Hints) -> Reading:
    """Read a comma-separated table whose header gives its units."""
    if isinstance(source, Pattern | Current):
        return Reading(source=source.kind, format="arrays", cuts=(Cut(measurement=source),))
    data, record = load(Path(source))
    lines = [x for x in decode(data, str(source)).text.splitlines() if x and x[0] != "#"]
    try:
        table = dict(zip(lines[0].split(","), np.loadtxt(lines[1:], delimiter=",").T, strict=True))
        level = next((v for k, v in table.items() if k.startswith("level_db")), None)
        common: dict[str, Any] = {
            "level_db": to_db(table["magnitude"]) if level is None else level,
            "phase": np.radians(table["phase_deg"]) if "phase_deg" in table else None,
            "files": (record,),
        }
        found: Measurement
        if "angle_deg" in table:
            found = Pattern(angle=np.radians(table["angle_deg"]), **common)
        else:
            metres = table["position_m"] if "position_m" in table else table["position_mm"] / 1e3
            found = Current(position=metres, **common)
    except (ValueError, KeyError, IndexError) as error:
        raise InputError(f"{source}: cannot read it as a table: {error}") from None
    return Reading(source=str(source), format="table", cuts=(Cut(measurement=found),))
