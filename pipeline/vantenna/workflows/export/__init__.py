"""Any readable file, corrected as asked, as one tidy CSV; or its S11 as an .s1p file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vantenna import ingest
from vantenna.core.errors import InputError
from vantenna.core.reading import Reading
from vantenna.storage.folder import OutputFile
from vantenna.workflows.experiment.corrected import THIS_RUN, corrected, narrowed
from vantenna.workflows.experiment.keys import refuse_guesses
from vantenna.workflows.experiment.plan import plan_of
from vantenna.workflows.export.tidy import provenance, write_tidy
from vantenna.workflows.export.touchstone import write_s1p


def export(source: Any, out: str | os.PathLike[str], keys: Mapping[str, Any]) -> Reading:
    """Write `source` to `out`, and return what was written. `keys` are named as the flags."""
    OutputFile(out, "export")  # refuses a name that is taken before the work starts
    plan, hints = plan_of(keys)
    reading = ingest.read(source, hints)
    # One table holds one kind.
    left = "left out the current. To export it, give --kind current."
    reading = narrowed(reading, lambda cut: cut.measurement.kind == "pattern", left, THIS_RUN)
    if not plan.hints.given.cut:
        left = "took the cut that a fit would take. For every cut, give --cut all."
        reading = narrowed(reading, lambda cut: cut.preferred, left, THIS_RUN)
    if plan.frequency and any(m.kind == "s11" for m in reading.measurements):
        raise InputError(f"{reading.source}: S11 is exported whole. Leave out --frequency.")
    reading = corrected(reading, plan, [])
    refuse_guesses(reading)  # once written, a guess would pass for a fact
    with OutputFile(out, "export", inputs=reading.measurements).writing() as path:
        if Path(out).suffix.lower() == ".s1p":
            write_s1p(reading, provenance(reading), path)
        else:
            write_tidy(reading, path)
    return reading
