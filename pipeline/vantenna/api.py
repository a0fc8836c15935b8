"""The Python API: read, fit, look at the result, save the report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from vantenna import report, storage
from vantenna.core import result
from vantenna.core.errors import InputError, suggestion
from vantenna.core.experiment import Experiment, Model
from vantenna.core.reading import Reading
from vantenna.core.result import Results
from vantenna.core.units import as_typed
from vantenna.core.versions import software_versions
from vantenna.ingest.formats.networks import Networks, are_networks
from vantenna.ingest.hints import HintKeys
from vantenna.report.look import Look
from vantenna.report.summary import brief_text
from vantenna.report.sweep import every_quantity
from vantenna.workflows import capture as capturing
from vantenna.workflows.experiment.corrected import read_corrected
from vantenna.workflows.experiment.request import HOMES, PathLike, requested_experiment

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: Text with a unit, such as "600 MHz" or "2 lambda"; or a number in hertz, metres, ohms or degrees.
Quantity = str | complex

_COLUMNS = {
    "pattern": ("angle_deg", "level_db"),
    "current": ("position_m", "magnitude", "phase_deg"),
}


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(result.FitResult):
    """The fit of one experiment at one frequency. Check `verdict` before using its numbers."""

    def __repr__(self) -> str:
        return brief_text(self)

    def _repr_html_(self) -> str:
        from vantenna.report.page import render_card

        return render_card(self)

    def to_dataframe(self) -> "DataFrame":
        """value, stderr, low, high and status, for each of `parameters` and `derived`."""
        from vantenna.report.frames import estimates_frame

        return estimates_frame(self)

    def predict(
        self,
        *,
        angle_deg: ArrayLike | None = None,
        position_m: ArrayLike | None = None,
        number: int = 1,
    ) -> "DataFrame":
        """The fitted pattern at the file's own angles, or the current at metres from the apex.

        `level_db` is on the file's own reference, with its 95 % band from `low_db` to `high_db`.
        A current also has its phase. `number` picks among several patterns or currents.
        """
        from vantenna.report import frames, views

        if angle_deg is not None and position_m is None:
            return frames.predicted(views.chosen(self, "pattern", number), angle_deg)
        if position_m is not None and angle_deg is None:
            return frames.predicted(views.chosen(self, "current", number), position_m)
        raise InputError("Give either angle_deg= for the pattern or position_m= for the current.")

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        kind: Literal["pattern", "current"] | None = None,
        number: int = 1,
        linear: bool = False,
        arrl: bool = False,
        column: bool = False,
    ) -> "Figure":
        """The readings over the fitted curve: the pattern if there is one, or else the current.

        With `ax`, polar or rectangular, the comparison is drawn there. Without, this makes the
        report's figure, which pyplot does not know of: a notebook shows it, and `savefig` saves it.
        """
        from vantenna.report import views

        return views.figure_of(views.chosen(self, kind, number), Look(linear, arrl, column), ax)


def _public(fits: Iterable[result.FitResult]) -> list[FitResult]:
    return [FitResult(**{f.name: getattr(fit, f.name) for f in fields(fit)}) for fit in fits]


def _listed(fits: FitResult | Iterable[FitResult]) -> tuple[FitResult, ...]:
    return (fits,) if isinstance(fits, result.FitResult) else tuple(fits)


def _table(kind: str, columns: Mapping[str, Any]) -> Any:
    import pandas as pd

    arrays = {name: np.asarray(column) for name, column in columns.items()}
    shapes = {array.shape for array in arrays.values()}
    if [len(shape) for shape in shapes] != [1]:
        found = ", ".join(f"{name} is {array.shape}" for name, array in arrays.items())
        raise InputError(f"{kind}: the arrays must be flat and of one length, but {found}.")
    return pd.DataFrame(arrays)


def _entries(kind: str, data: Any) -> Any:
    """`pattern` or `current` as an experiment file's entries, with arrays made into tables."""
    if are_networks(data):
        return Networks(data)
    if isinstance(data, list):
        return [_entries(kind, item) for item in data]
    if isinstance(data, tuple) and all(np.ndim(item) == 1 for item in data):
        names = _COLUMNS[kind]
        if not 2 <= len(data) <= len(names):
            raise InputError(f"{kind}: give the arrays as ({', '.join(names)}).")
        columns = dict(zip(names, data, strict=False))
        if kind == "current" and len(data) == 2 and np.iscomplexobj(data[1]):
            columns |= {"magnitude": np.abs(data[1]), "phase_deg": np.angle(data[1], deg=True)}
        return _table(kind, columns)
    if isinstance(data, Mapping) and "file" in data:
        entry = {key: as_typed(key, value) for key, value in data.items()}
        held = isinstance(data["file"], tuple | Mapping) or are_networks(data["file"])
        return entry | {"file": _entries(kind, data["file"])} if held else entry
    return _table(kind, data) if isinstance(data, Mapping) else data


def _experiment(path: PathLike | None, arguments: Mapping[str, Any]) -> Experiment:
    known = [*HOMES, *HintKeys.model_fields]
    if unknown := [key for key in arguments if key not in known]:
        raise InputError(f"There is no argument '{unknown[0]}'. {suggestion(unknown[0], known)}")
    given = {
        key: _entries(key, value) if key in _COLUMNS else as_typed(key, value)
        for key, value in arguments.items()
        if value is not None
    }
    if hints := {key: given.pop(key) for key in HintKeys.model_fields if key in given}:
        given["hints"] = {**given.get("hints", {}), **hints}
    return requested_experiment(path, "Python", given)


def read(source: Any, **hints: Any) -> Reading:
    """Every pattern and current in a file, a folder of files or a DataFrame.

    The keyword arguments are the reading hints and the corrections of an experiment file.
    """
    return read_corrected(source, hints)


def fit(
    experiment: PathLike | None = None,
    *,
    pattern: Any = None,
    current: Any = None,
    frequency: Quantity | None = None,
    arm_length: Quantity | None = None,
    end_length: Quantity | None = None,
    wire_radius: Quantity | None = None,
    load: Quantity | None = None,
    load_capacitance: Quantity | None = None,
    distance: Quantity | None = None,
    pivot: Quantity | None = None,
    elevation: Quantity | None = None,
    height: Quantity | None = None,
    ideal: bool | None = None,
    model: Model | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    free: Sequence[str] | None = None,
    profile: bool | None = None,
    hints: Mapping[str, Any] | None = None,
    gate: Quantity | None = None,
    keep_edges: bool | None = None,
    drift: bool | None = None,
    reference: Any = None,
    reference_gain: PathLike | float | None = None,
    title: str | None = None,
    date: str | None = None,
    notes: str | None = None,
    **more_hints: Any,
) -> FitResult:
    """Fit one antenna at one frequency, from an experiment file, from arguments, or from both.

    `pattern` is a path, a DataFrame or dict of columns, a measurement from `read`, a tuple of
    arrays (angle in degrees, level in dB), or a list of these. So is `current`, whose arrays are
    (position in metres, magnitude[, phase in degrees]). A reading hint, such as `origin="tip"`,
    may be given by itself or in `hints`. Bad input raises `InputError`.
    """
    arguments = dict(locals())
    from vantenna.workflows.fit import fit_experiment

    if several := more_hints.keys() & {"joint", "shared_apex"}:
        raise InputError(f"{min(several)} is for several fits at once: give it to fit_all.")
    arguments |= arguments.pop("more_hints")
    described = _experiment(arguments.pop("experiment"), arguments)
    if (count := len({dataset.frequency for dataset in described.datasets})) > 1:
        raise InputError(
            f"{described.source} has {count} frequencies. Give one as frequency=, or call fit_all."
        )
    return _public(fit_experiment(described))[0]


def fit_all(*experiments: PathLike, joint: bool = False, **arguments: Any) -> list[FitResult]:
    """One fit for each experiment and frequency. Takes `fit`'s arguments, and `shared_apex`.

    With `joint`, the experiments are one antenna, usually with different resistors.
    """
    from vantenna.workflows.fit import fit_experiment, join

    paths: Sequence[PathLike | None] = experiments or [None]
    described = [_experiment(path, arguments) for path in paths]
    described = [join(described)] if joint else described
    return _public(fit for one in described for fit in fit_experiment(one))


@wraps(capturing.capture)
def capture(*arguments: Any, **flags: Any) -> capturing.Capture:
    done = capturing.capture(*arguments, **flags)
    return replace(done, fits=tuple(_public(done.fits)))


def to_dataframe(fits: FitResult | Iterable[FitResult]) -> "DataFrame":
    """A row for each fit; for each quantity, its value and its _low, _high and _status.

    The numbers of a poor fit are left out.
    """
    import pandas as pd

    header, rows = every_quantity(_listed(fits))
    return pd.DataFrame(rows, columns=header)


def save_report(
    fits: FitResult | Iterable[FitResult],
    folder: PathLike,
    *,
    linear: bool = False,
    arrl: bool = False,
    column: bool = False,
) -> Path:
    """Write result.json, report.html and the figures into a folder. Returns the page's path."""
    results = Results(_listed(fits), versions=software_versions())
    return report.write_report(results, folder, Look(linear, arrl, column))


def load_fits(path: PathLike) -> list[FitResult]:
    """The fits stored in a result.json."""
    return _public(storage.load_results(Path(path)).fits)
