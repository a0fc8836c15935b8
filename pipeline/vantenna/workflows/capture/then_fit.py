"""The experiment that `capture --fit` fits: the user's, with the new capture in it."""

import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.ingest.hints import KINDS
from vantenna.report.writer import check_report_folder
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.experiment import build_experiment, read_experiment_table
from vantenna.workflows.experiment.keys import as_entries
from vantenna_instruments import Range, ReceiverSettings

#: With a long sweep, the stand-in needs every frequency but not every position.
_STAND_IN_ROWS = 20_000
_NAMES = {"pattern": "a pattern", "current": "a current", "s11": "S11"}


class PendingFit:
    """Checks the experiment now, so that a slip in it does not come to light hours later.

    If the experiment lists the capture, it is fitted as it stands. If not, the capture takes
    the place of its other data of the same kind, as a file given to `vantenna fit` does.
    """

    def __init__(
        self, path: Path, plan: Range | ReceiverSettings, capture: Path, warn: Say
    ) -> None:
        """`plan` is that of a scan, or the analyser's for one sweep of S11."""
        self._path, self._capture = path, capture.resolve()
        #: The folder that the report is to go into.
        self.report = capture.with_name(f"{capture.stem}-report")
        self._table = read_experiment_table(path)
        self._kind = "s11"
        if isinstance(plan, Range):
            self._kind = "pattern" if plan.plan.unit == "deg" else "current"
        for other in KINDS:
            if other != self._kind and any(map(self._is_capture, self._entries(other))):
                raise InputError(
                    f"{path} lists {capture} as {_NAMES[other]}, but this scan measures "
                    f"{_NAMES[self._kind]}. List it under [[{self._kind}]], or capture to another "
                    "file."
                )
        if not any(map(self._is_capture, self._entries(self._kind))):
            if self._entries(self._kind):
                warn(f"{capture} will be fitted in place of the [[{self._kind}]] in {path}.")
            self._table[self._kind] = [{"file": str(self._capture)}]
        for kind in KINDS:
            entries = self._entries(kind)
            absent = [entry for entry in entries if self._is_absent(entry)]
            for entry in absent:
                warn(f"{path}: {entry['file']} does not exist, so the fit will go without it.")
            self._table[kind] = [entry for entry in entries if entry not in absent]
        self._rehearse(_stand_in(plan) if isinstance(plan, Range) else _sweep(plan), capture)

    def experiment(self) -> Experiment:
        """Call this once the capture is complete."""
        return self._build(self._table)

    def _build(self, table: Mapping[str, Any]) -> Experiment:
        return build_experiment(table, source=str(self._path), folder=self._path.parent)

    def _entries(self, kind: str) -> list[Mapping[str, Any]]:
        return as_entries(self._table.get(kind, []))

    def _file(self, entry: Mapping[str, Any]) -> Path | None:
        name = entry.get("file")
        if not isinstance(name, str) or re.search(r"[*?\[{\x00]", name):
            return None
        return (self._path.parent / os.path.expanduser(name.replace("\\", "/"))).resolve()

    def _is_capture(self, entry: Mapping[str, Any]) -> bool:
        return entry.get("file") == str(self._capture) or self._file(entry) == self._capture

    def _is_absent(self, entry: Mapping[str, Any]) -> bool:
        file = self._file(entry)
        return file is not None and not self._is_capture(entry) and not file.exists()

    def _rehearse(self, text: str, capture: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            stand_in = Path(folder, "capture.csv")
            stand_in.write_text(text, encoding="utf-8")
            # Hints about columns are for the real file to satisfy.
            entries = [
                {key: value for key, value in entry.items() if not key.endswith("_column")}
                | {"file": stand_in}
                if self._is_capture(entry)
                else entry
                for entry in self._entries(self._kind)
            ]
            try:
                check_report_folder(self.report, [self._build(self._table | {self._kind: entries})])
            except InputError as error:
                message = str(error).replace(str(stand_in), str(capture))
                raise InputError(f"{message} Nothing has been measured.") from None


def _sweep(settings: ReceiverSettings) -> str:
    """A file with the sweep's frequencies, and an S11 that means nothing."""
    rows = (f"{hertz:.15g},0.1,0.2\n" for hertz in settings.frequencies)
    return f"frequency_hz,S11 real,S11 imag\n{''.join(rows)}"


def _stand_in(range_: Range) -> str:
    """A file with the scan's positions and frequencies, and levels that mean nothing."""
    plan, frequencies = range_.plan, range_.receiver.frequencies
    count = min(plan.count, max(_STAND_IN_ROWS // len(frequencies), 24))
    column, scale = ("angle_deg", 1.0) if plan.unit == "deg" else ("position_m", 1e-3)
    positions = np.linspace(plan.start, plan.last, count) * scale
    rows = (
        f"{position:.10g},{frequency:.15g},{-30 + 5 * np.cos(6 * index / count):.4f}\n"
        for index, position in enumerate(positions)
        for frequency in frequencies
    )
    return f"{column},frequency_hz,level_db\n{''.join(rows)}"
