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
from vantenna.core.experiment import Ending, Experiment, Model
from vantenna.core.reading import Reading
from vantenna.core.result import Results
from vantenna.core.units import as_typed
from vantenna.core.versions import software_versions
from vantenna.ingest.formats.networks import Networks, are_networks
from vantenna.ingest.hints import HintKeys
from vantenna.report.look import Look
from vantenna.report.records import every_quantity, main_quantities
from vantenna.report.summary import brief_text
from vantenna.workflows import capture as capturing
from vantenna.workflows.experiment.corrected import read_corrected
from vantenna.workflows.experiment.request import HOMES, PathLike, requested_experiment
from vantenna.workflows.experiment.together import with_common_heading
from vantenna.workflows.review import reviewed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

#: Text with a unit, such as "600 MHz" or "2 lambda"; or a number in hertz, metres, ohms or degrees.
Quantity = str | complex

_COLUMNS = {
    "pattern": ("angle_deg", "level_db"),
    "current": ("position_m", "magnitude", "phase_deg"),
    "s11": ("frequency_hz", "s11"),
}


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(result.FitResult):
    """The fit of one experiment at one frequency. Check `verdict` before using its numbers.

    Attributes
    ----------
    verdict : {"good", "approximate", "poor"}
        The numbers of a poor fit are not to be used. `verdict_reason` says why.
    causes : tuple of str
        What the data show to be wrong with the range or with what was stated, such as "echo".
    parameters, derived : mapping of str to Estimate
        By name, which ends in the unit: `apex_angle_deg`, `alpha_db_per_wavelength`, `zc_ohm`,
        `best_load_ohm` and so on. docs/results.md lists them all.
    requirements : tuple
        Each limit of `require`, with its `name`, `low`, `high` and `outcome`.
    advice, warnings : tuple of str
        What to change on the antenna, and what to check.
    correlations : mapping
        `correlations[a][b]` between fitted parameters, from −1 to 1.
    source, model : str
        What was fitted, and with which model.
    frequency_hz : float
        In Hz.
    antenna, settings, about
        As stated. Lengths are in metres.
    data : tuple
        Each measurement with its fitted curve, in metres and radians.
    other_cuts : tuple
        The H-plane and cross-polar cuts, which were not fitted.
    lmfit : lmfit.minimizer.MinimizerResult or None
        None for a fit that was read back from a file.
    """

    def __repr__(self) -> str:
        return brief_text(self)

    def _repr_html_(self) -> str:
        from vantenna.report.page import render_card

        return render_card(self)

    def to_dataframe(self) -> "DataFrame":
        """The estimates as a table.

        Returns
        -------
        DataFrame
            A row for each of `parameters` and `derived`, in the unit that ends its name, with the
            columns value, stderr, low, high and status.
        """
        from vantenna.report.frames import estimates_frame

        return estimates_frame(self)

    def predict(
        self,
        *,
        angle_deg: ArrayLike | None = None,
        position_m: ArrayLike | None = None,
        number: int = 1,
    ) -> "DataFrame":
        """The fitted pattern or current at places of your choice.

        Parameters
        ----------
        angle_deg : array_like, optional
            For the pattern: in degrees, as the file counts them.
        position_m : array_like, optional
            For the current: in metres from the apex.
        number : int
            Which of several patterns or currents, from 1.

        Returns
        -------
        DataFrame
            `level_db` on the file's own reference, with its 95 % band from `low_db` to `high_db`.
            A current also has its phase, in degrees.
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
        kind: Literal["pattern", "current", "s11"] | None = None,
        number: int = 1,
        linear: bool = False,
        arrl: bool = False,
        column: bool = False,
    ) -> "Figure":
        """Draw the readings over the fitted curve.

        Parameters
        ----------
        ax : Axes, optional
            Polar or rectangular axes to draw on. Without, this makes the report's figure.
        kind : str, optional
            The kind of data. By default the pattern if there is one, or else the current or S11.
        number : int
            Which of several of that kind, from 1.
        linear, arrl : bool
            Make a polar plot's radius the field, or the ARRL's log scale, instead of dB.
        column : bool
            One journal column (3.5 in) wide, without the residuals.

        Returns
        -------
        Figure
            pyplot does not know of the report's figure: a notebook shows it, and `savefig`
            saves it.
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
    """One kind of data as an experiment file's entries, with arrays made into tables."""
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
        if kind == "s11":
            columns = {
                names[0]: data[0],
                "S11 real": np.real(data[1]),
                "S11 imag": np.imag(data[1]),
            }
            if not np.iscomplexobj(data[1]):
                raise InputError("s11: give the arrays as (frequency in Hz, complex S11).")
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
    """Read measurements without fitting them.

    Parameters
    ----------
    source
        A file, a folder of files, a DataFrame, or scikit-rf networks. It may hold patterns,
        currents or sweeps of S11; `kind="s11"` takes the S11 of a scan or of NEC's output.
    **hints
        The reading hints and the corrections of an experiment file, such as `origin="tip"` or
        `gate="auto"`.

    Returns
    -------
    Reading
        Its `measurements` have levels in dB, angles and phases in radians, and frequencies in Hz.
        It also has `warnings` and `to_dataframe()`.

    Raises
    ------
    InputError
        If the source cannot be read.
    """
    return read_corrected(source, hints)


def fit(
    experiment: PathLike | None = None,
    *,
    pattern: Any = None,
    current: Any = None,
    s11: Any = None,
    frequency: Quantity | None = None,
    arm_length: Quantity | None = None,
    end_length: Quantity | None = None,
    wire_radius: Quantity | None = None,
    load: Quantity | None = None,
    load_capacitance: Quantity | None = None,
    apex_angle: Quantity | None = None,
    feed_gap: Quantity | None = None,
    slope: Quantity | None = None,
    image_plane: bool | None = None,
    balun: str | float | None = None,
    termination: Ending | None = None,
    tip_height: Quantity | None = None,
    soil: str | None = None,
    distance: Quantity | None = None,
    pivot: Quantity | None = None,
    elevation: Quantity | None = None,
    height: Quantity | None = None,
    beamwidth: Quantity | None = None,
    plane: str | None = None,
    ideal: bool | None = None,
    model: Model | None = None,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    free: Sequence[str] | None = None,
    profile: bool | None = None,
    correction: bool | None = None,
    require: Mapping[str, tuple[float | None, float | None] | str] | None = None,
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

    A quantity is text with its unit and any tolerance, such as "1 m ± 3 mm" or "2 lambda", or a
    plain number in the unit given below.

    Parameters
    ----------
    experiment : path, optional
        A TOML file. The other arguments override it.
    pattern
        A path, a DataFrame or dict of columns, a measurement from `read`, a tuple of arrays
        (angle in degrees, level in dB), or a list of these.
    current
        Likewise, with the arrays (position in metres, magnitude[, phase in degrees]).
    s11
        A sweep at the feed: likewise, with the arrays (frequency in Hz, complex S11), or a
        scikit-rf `Network`. In a list, `{"file": "shorted.s1p", "load": 0}` has its own load.
    frequency
        In Hz. Needed unless the data state it.
    arm_length
        From the apex to the resistor, in metres. Required.
    end_length
        From the resistor to the tip, in metres. By default a quarter wavelength.
    wire_radius
        In metres.
    load
        One arm's resistor, in ohms. It may be complex.
    load_capacitance
        Across each resistor, in farads.
    apex_angle
        By protractor, in degrees. It is used if the data do not show Δ, and compared if they do.
    feed_gap
        Between the arms at the feed, in metres. By default it is fitted to a pattern.
    slope
        Of the V's plane, tips down, in degrees.
    image_plane : bool
        One arm over a metal plane. Sizes and results are still those of the whole V.
    balun
        The impedance ratio of a wound transformer at the feed, such as "9:1". It serves `s11`.
    termination : {"end-section", "ground"}
        With "ground", `arm_length` runs to the top of a post, and each resistor to a ground rod.
    tip_height
        Of the tips above ground, in metres. With `height`, it sets the slope.
    soil : str
        "average", "good", "poor", "perfect", or like "13, 5 mS/m".
    distance
        From the turntable's axis to the other antenna, in metres, or "far".
    pivot
        From the apex forward to that axis, in metres.
    elevation
        Of the cut above the horizontal, in degrees.
    height
        Of the apex above ground, in metres.
    beamwidth
        The other antenna's, at half power in the plane of the cut, in degrees.
    plane : {"E", "H", "cross"}
        Which cut the patterns are. Only "E" is fitted, so give another for one pattern alone:
        `pattern=["e.csv", {"file": "h.csv", "plane": "H"}]`.
    ideal : bool
        Look for no range effects.
    model : {"loaded", "eq21", "full-wave"}
        By default "loaded".
    fix, bounds : mapping
        By parameter, a value to hold or (low, high), in the unit that ends its name.
    free : sequence of str
        Also fit "arm_length_m" or "velocity_factor".
    profile : bool
        Trace every interval along the profile of χ².
    correction : bool
        False fits the closed form of Eq. 21 alone, without the solver's correction term.
    require : mapping
        By parameter or derived value, the limits (low, high) in the unit that ends its name, with
        None for no limit; and for "verdict", "good" or "approximate". The result's `requirements`
        has each outcome.
    hints : mapping
        How to read the files.
    gate
        The time gate: "auto", a span, or two ends, in seconds.
    keep_edges, drift : bool
        Whether to use a gated band's edges, and to correct for drift.
    reference, reference_gain
        The reference antenna's readings, and its gain in dBi or a file of gains.
    title, date, notes : str
        For the head of the report.
    **more_hints
        A reading hint by itself, such as `origin="tip"`.

    Returns
    -------
    FitResult

    Raises
    ------
    InputError
        For bad input, and for data at several frequencies, which need `fit_all`.

    Examples
    --------
    >>> result = fit(pattern="cut.csv", frequency="600 MHz", arm_length="1 m", load=330)
    >>> result.verdict, result.parameters["apex_angle_deg"].value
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
    return _public(reviewed(fit_experiment(described), described))[0]


def fit_all(*experiments: PathLike, joint: bool = False, **arguments: Any) -> list[FitResult]:
    """Fit several experiments, or every frequency of a sweep.

    Parameters
    ----------
    *experiments : path
        TOML files. With none, the arguments describe one experiment.
    joint : bool
        The experiments are one antenna, usually with different resistors.
    **arguments
        Those of `fit`, in its units, for every experiment; and `shared_apex=True` for one apex
        angle across a sweep.

    Returns
    -------
    list of FitResult
        One for each experiment and frequency.

    Raises
    ------
    InputError
        For bad input in any of the experiments.
    """
    from vantenna.workflows.fit import fit_experiment, join

    paths: Sequence[PathLike | None] = experiments or [None]
    described = [_experiment(path, arguments) for path in paths]
    described = [join(with_common_heading(described))] if joint else described
    return _public(fit for one in described for fit in reviewed(fit_experiment(one), one))


@wraps(capturing.capture)
def capture(*arguments: Any, **flags: Any) -> capturing.Capture:
    done = capturing.capture(*arguments, **flags)
    return replace(done, fits=tuple(_public(done.fits)))


def to_dataframe(fits: FitResult | Iterable[FitResult], *, short: bool = False) -> "DataFrame":
    """Tabulate fits, with a row for each.

    Parameters
    ----------
    fits : FitResult or iterable of them
        The units of a batch or the frequencies of a sweep, say.
    short : bool
        Only the columns of summary.csv: the main values and those with a requirement.

    Returns
    -------
    DataFrame
        Each fit's `source`, `frequency_hz`, `resistor_ohm`, `verdict` and `causes`. For each
        quantity, its value, `_low` and `_high` in the unit that ends its name, and unless `short`
        its `_status`. The numbers of a poor fit are NaN.
    """
    import pandas as pd

    header, rows = (main_quantities if short else every_quantity)(_listed(fits))
    return pd.DataFrame(rows, columns=header)


def save_report(
    fits: FitResult | Iterable[FitResult],
    folder: PathLike,
    *,
    linear: bool = False,
    arrl: bool = False,
    column: bool = False,
) -> Path:
    """Write the report that `vantenna fit` writes: result.json, the page, tables and figures.

    Parameters
    ----------
    fits : FitResult or iterable of them
        What to report.
    folder : path
        An earlier report in it is replaced.
    linear, arrl : bool
        Make the polar plots' radius the field, or the ARRL's log scale, instead of dB.
    column : bool
        Also write each figure one journal column (3.5 in) wide.

    Returns
    -------
    Path
        Of report.html.

    Raises
    ------
    InputError
        If a file that is not of an earlier report is in the way. Nothing is written then.
    """
    results = Results(_listed(fits), versions=software_versions())
    return report.write_report(results, folder, Look(linear, arrl, column))


def load_fits(path: PathLike) -> list[FitResult]:
    """Read stored fits back.

    Parameters
    ----------
    path : path
        A report's folder, its result.json, or the saved output of `vantenna fit --json`.

    Returns
    -------
    list of FitResult
        As they were, but for `lmfit`, which is None.

    Raises
    ------
    InputError
        If the file is missing or damaged.
    """
    return _public(storage.load_results(Path(path)).fits)
