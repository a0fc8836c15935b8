"""The numbers behind a pattern or current figure. The figure and its CSV files both use these."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vantenna.core.arm import Arm
from vantenna.core.arrays import Flags, Floats, from_db, to_db, wrap
from vantenna.core.measurement import Current, Pattern
from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, numbered
from vantenna.core.result import FitResult, FittedData, Verdict
from vantenna.report.digits import determined
from vantenna.report.quantities import estimate_of, is_open
from vantenna.storage.csv_text import write_csv
from vantenna.theory.current import arm_current, matched
from vantenna.theory.field import v_field

# Below this |sin βh_T|, the 1 / sin βh_T of Eq. 20 makes the end section swamp the arm.
_LEAST_END_SINE = 0.1
NO_PLAIN_CURVE = (
    "The plain curve is left out: it diverges when the end section is near a multiple of λ/2."
)
NO_BORESIGHT = "The boresight is undetermined, so the fit holds only where there are readings."


@dataclass(frozen=True, eq=False)
class Plotted:
    """Readings and curves. x is in degrees from boresight, or in metres from the apex.

    Levels are in dB from the fitted curve's peak. Phases are in degrees, unwrapped.
    """

    data: FittedData
    #: The fitted curve's peak, on the file's scale.
    reference_db: float
    x: Floats
    level_db: Floats
    #: The fitted level at each reading.
    model_db: Floats
    grid: Floats
    #: The grid as the file has it, in radians or metres.
    in_file: Floats
    fitted_db: Floats
    #: Iizuka and King's own curve, with no reflection; None where it does not apply.
    plain_db: Floats | None
    #: Where the grid has readings nearby. Elsewhere the fitted curve is an extrapolation.
    covered: Flags
    #: False for a pattern whose boresight is undetermined: x is then from its highest reading.
    aimed: bool = True
    #: The two edges of the fitted curve's 95 % band; NaN where it has none.
    band_db: tuple[Floats, Floats] | None = None
    #: Currents with a phase only: at the readings, and then on the grid.
    phase: Floats | None = None
    phase_residual: Floats | None = None
    fitted_phase: Floats | None = None
    #: The half-width of its 95 % band.
    phase_band: Floats | None = None

    @property
    def residual(self) -> Floats:
        """Measured minus fitted amplitude, in per cent of the fitted peak.

        A reading at the receiver's floor is an upper limit, which any lower curve satisfies.
        """
        residual = 100 * (amplitude(self.level_db) - amplitude(self.model_db))
        return np.where(self.data.clipped, np.minimum(residual, 0.0), residual)


def amplitude(level_db: Floats) -> Floats:
    """The amplitude of levels, finite even for an instrument's overload code."""
    return from_db(np.minimum(level_db, 1000.0))


def _diverges(arm: Arm) -> bool:
    return bool(arm.end_length > 0 and abs(math.sin(arm.end_phase)) < _LEAST_END_SINE)


def _plain_arm(data: FittedData) -> Arm | None:
    return None if is_open(data) or _diverges(data.arm) else matched(data.arm)


def _wavelengths(arm: Arm) -> float:
    return arm.beta * (arm.length + arm.end_length) / (2 * math.pi)


def _covered(grid: Floats, x: Floats, least_gap: float, period: float | None = None) -> Flags:
    """Which grid points lie between two readings that are about the usual step apart."""
    x = np.unique(x)
    step = float(np.median(np.diff(x))) if len(x) > 1 else 0.0
    if period is None:
        edges = np.concatenate([[-np.inf], x, [np.inf]])
    else:
        edges = np.concatenate([[x[-1] - period], x, [x[0] + period]])
    return np.diff(edges)[np.searchsorted(x, grid)] <= max(4 * step, least_gap)


def _pattern(data: FittedData, pattern: Pattern, aimed: bool) -> Plotted:
    per_degree = 2 if _wavelengths(data.arm) < 4 else 4 if _wavelengths(data.arm) < 12 else 10
    grid = np.linspace(-180.0, 180.0, 360 * per_degree + 1)
    highest = pattern.angle[np.argmax(np.where(data.set_aside, -np.inf, pattern.level_db))]
    zero = data.boresight if aimed else highest
    x = np.degrees(wrap(pattern.angle - zero))
    covered = _covered(grid, x, 15.0, period=360.0)
    fitted, plain = data.model_level_db(np.radians(grid) + zero), None
    if not aimed:
        # The fit may have matched the readings with any one of its lobes.
        fitted = np.where(covered | (grid == 0), fitted, np.nan)
    elif arm := _plain_arm(data):
        plain = to_db(v_field(arm, data.apex_angle, np.radians(grid)))
        plain = plain - plain.max() if np.isfinite(plain.max()) else None
    reference = float(np.fmax.reduce(fitted))
    return Plotted(
        data=data,
        reference_db=reference,
        x=x,
        level_db=pattern.level_db - reference,
        model_db=data.model_level_db(pattern.angle) - reference,
        grid=grid,
        in_file=np.radians(grid) + zero,
        fitted_db=fitted - reference,
        plain_db=plain,
        covered=covered,
        aimed=aimed,
    )


def _current(data: FittedData, current: Current) -> Plotted:
    arm, x = data.arm, current.position
    tip = arm.length + arm.end_length
    count = int(np.clip(80 * _wavelengths(arm), 400, 4000))
    # The current has a corner at the resistor, and no phase at the tip itself.
    grid = np.union1d(np.linspace(0.0, tip * (1 - 1e-6), count), [arm.length])
    fitted = data.model_level_db(grid)
    reference = float(fitted.max())
    plain = None
    if plain_arm := _plain_arm(data):
        # A solved current is on a scale of its own.
        scale = np.linalg.norm(data.curve.at(grid)) / np.linalg.norm(arm_current(arm, grid))
        plain = to_db(scale * arm_current(plain_arm, grid)) + data.scale_db - reference
    phase = phase_residual = fitted_phase = None
    if current.phase is not None and np.isfinite(current.phase).any():
        unwrapped = np.unwrap(data.model_phase(grid))
        near = np.interp(x, grid, unwrapped)
        model = near + wrap(data.model_phase(np.minimum(x, grid[-1])) - near)
        phase_residual = np.degrees(wrap(current.phase - model))
        phase, fitted_phase = np.degrees(model) + phase_residual, np.degrees(unwrapped)
    return Plotted(
        data=data,
        reference_db=reference,
        x=x,
        level_db=current.level_db - reference,
        model_db=data.model_level_db(x) - reference,
        grid=grid,
        in_file=grid,
        fitted_db=fitted - reference,
        plain_db=plain,
        covered=_covered(grid, x, tip / 10),
        phase=phase,
        phase_residual=phase_residual,
        fitted_phase=fitted_phase,
    )


def _aimed(fit: FitResult, data: FittedData) -> bool:
    patterns = [one for one in fit.data if one.measurement.kind == "pattern"]
    return determined(estimate_of(fit, numbered(BORESIGHT, patterns.index(data) + 1)))


def plotted(fit: FitResult, data: FittedData) -> Plotted:
    """What the figure of one of a fit's data sets shows."""
    if (measurement := data.measurement).kind == "pattern":
        plot = _pattern(data, measurement, _aimed(fit, data))
    else:
        plot = _current(data, measurement)
    # The band assumes that the model is right, and that the fit is the only one near the data.
    if fit.verdict == "poor" or not plot.aimed or data.curve.band is None:
        return plot
    held = np.where(plot.covered | (not doubt(fit, data)), 0.0, np.nan)
    low, high = (edge - plot.reference_db + held for edge in data.model_band_db(plot.in_file))
    if plot.phase is not None and data.curve.phase_band is not None:
        plot = replace(plot, phase_band=np.degrees(data.model_phase_band(plot.in_file)) + held)
    return replace(plot, band_db=(low, high))


def doubt(fit: FitResult, data: FittedData) -> str:
    """Why the fitted curve says little away from the readings; empty if it can be trusted."""
    pattern = data.measurement.kind == "pattern"
    if pattern and not _aimed(fit, data):
        return NO_BORESIGHT
    shaping = [APEX] * pattern + [ALPHA] * (not is_open(data))
    known = fit.verdict == "poor" or all(determined(estimate_of(fit, name)) for name in shaping)
    return "" if known else "This curve is one choice of many that fit."


def remarks(fit: FitResult, data: FittedData) -> str:
    """What a figure must say of its curves."""
    return " ".join(filter(None, [doubt(fit, data), NO_PLAIN_CURVE * _diverges(data.arm)]))


def _write_columns(path: Path, verdict: Verdict, columns: dict[str, np.ndarray | None]) -> None:
    present = {name: values for name, values in columns.items() if values is not None}
    cells = [
        (np.round(values, 9 if name.endswith("_m") else 6) if values.dtype == float else values)
        for name, values in present.items()
    ]
    rows = zip(*(column.tolist() for column in cells), strict=True)
    write_csv(path, ["verdict", *present], ((verdict, *row) for row in rows))


def write_curves_csv(plot: Plotted, verdict: Verdict, points: Path, curves: Path) -> None:
    """Write the figure's readings to one file and its lines to another."""
    data, measurement = plot.data, plot.data.measurement
    angle_name = "angle_from_boresight_deg" if plot.aimed else "angle_from_peak_deg"
    x_name = angle_name if measurement.kind == "pattern" else "position_m"
    use = np.where(data.set_aside, "set_aside", np.where(data.clipped, "clipped", "fitted"))
    _write_columns(
        points,
        verdict,
        {
            x_name: plot.x,
            "measured_db": plot.level_db,
            "measured_amplitude": amplitude(plot.level_db),
            "fitted_db": plot.model_db,
            "residual_percent": plot.residual,
            "measured_phase_deg": plot.phase,
            "phase_residual_deg": plot.phase_residual,
            "use": use,
            "file_angle_deg": (
                np.degrees(measurement.angle) if measurement.kind == "pattern" else None
            ),
            "file_level_db": measurement.level_db,
        },
    )
    _write_columns(
        curves,
        verdict,
        {
            x_name: plot.grid,
            "fitted_db": plot.fitted_db,
            "fitted_amplitude": amplitude(plot.fitted_db),
            "fitted_phase_deg": plot.fitted_phase,
            "plain_db": plot.plain_db,
            "plain_amplitude": None if plot.plain_db is None else amplitude(plot.plain_db),
            "extrapolated": (~plot.covered).astype(int),
            **dict(zip(("low_db", "high_db"), plot.band_db or (), strict=False)),
            "phase_band_deg": plot.phase_band,
        },
    )
