"""Any readable file, corrected as asked, as one tidy CSV."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from vantenna import ingest
from vantenna.core.reading import Note, Reading
from vantenna.storage.folder import OutputFile
from vantenna.workflows.experiment.corrected import THIS_RUN, corrected, plan_of
from vantenna.workflows.experiment.keys import refuse_guesses
from vantenna.workflows.export.tidy import write_tidy


def _one_table(reading: Reading, chosen: bool) -> Reading:
    """The cuts that a fit would choose among, of the one kind that a table can hold."""
    cuts = [cut for cut in reading.cuts if cut.measurement.kind == "pattern"] or list(reading.cuts)
    left = []
    if len(cuts) < len(reading.cuts):
        left.append("left out the current. To export it, give --kind current.")
    if not chosen and 0 < len(preferred := [cut for cut in cuts if cut.preferred]) < len(cuts):
        cuts = preferred
        left.append("took the cut that a fit would take. For every cut, give --cut all.")
    notes = (Note("skipped", text, "warning", THIS_RUN) for text in left)
    return replace(reading, cuts=tuple(cuts), notes=(*reading.notes, *notes))


def export(source: Any, out: str | os.PathLike[str], keys: Mapping[str, Any]) -> Reading:
    """Write `source` to `out`, and return what was written. `keys` are named as the flags."""
    OutputFile(out, "export")  # refuses a name that is taken before the work starts
    plan, hints = plan_of(keys)
    reading = _one_table(ingest.read(source, hints), bool(plan.hints.given.cut))
    reading = corrected(reading, plan, [])
    refuse_guesses(reading)  # once written, a guess would pass for a fact
    with OutputFile(out, "export", inputs=reading.measurements).writing() as path:
        write_tidy(reading, path)
    return reading
