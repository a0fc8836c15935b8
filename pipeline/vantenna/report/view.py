"""A data set as its figure shows it. The figure, its CSV files and a prediction share these."""

import math
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arrays import Flags, Floats, from_db
from vantenna.core.parameter import ALPHA
from vantenna.core.result import FitResult, FittedData
from vantenna.report.digits import determined, finite
from vantenna.report.look import Look
from vantenna.report.quantities import estimate_of, is_open
from vantenna.storage.csv_text import write_csv
from vantenna.theory.current import matched

# Below this |sin βh_T|, the 1 / sin βh_T of Eq. 20 makes the end section swamp the arm.
_LEAST_END_SINE = 0.1
NO_PLAIN_CURVE = (
    "The plain curve is left out: it diverges when the end section is near a multiple of λ/2."
)


def amplitude(level_db: Floats) -> Floats:
    """The amplitude of levels, finite even for an instrument's overload code."""
    return from_db(np.minimum(level_db, 1000.0))


def covered(grid: Floats, x: Floats, least_gap: float, period: float = math.inf) -> Flags:
    """Which grid points lie between two readings that are about the usual step apart."""
    x = np.unique(x)
    step = float(np.median(np.diff(x))) if len(x) > 1 else 0.0
    edges = np.concatenate([[x[-1] - period], x, [x[0] + period]])
    return np.diff(edges)[np.searchsorted(x, grid)] <= max(4 * step, least_gap)


class View(ABC):
    """Readings and curves. Levels are in dB from the fitted curve's peak."""

    #: The parameters that shape the curve, besides α.
    shaped_by: tuple[str, ...] = ()
    #: The plain curve, in a legend and in a caption.
    plain_label: str
    plain_caption: str
    #: What a caption says of the figure's scale.
    scale_caption = "Levels are relative to the fitted curve's peak."
    #: Where the readings and the curves are drawn, and the name of that column.
    x: Floats
    grid: Floats
    x_name: str
    #: The grid as the file has it, in radians or metres.
    in_file: Floats
    #: Where the grid has readings nearby. Elsewhere the fitted curve is an extrapolation.
    covered: Flags
    #: The fitted curve on the file's scale.
    curve_db: Floats
    #: Iizuka and King's own curve, with no reflection; None where it does not apply.
    plain_db: Floats | None = None
    #: If the phase was fitted: in degrees, at the readings and then on the grid.
    phase: Floats | None = None
    phase_residual: Floats | None = None
    fitted_phase: Floats | None = None
    phase_band: Floats | None = None
    #: The readings' angles, before they were turned to the boresight.
    file_angle_deg: Floats | None = None

    def __init__(self, fit: FitResult, data: FittedData) -> None:
        self.fit, self.data = fit, data
        arm = data.arm
        self.wavelengths = arm.beta * (arm.length + arm.end_length) / (2 * math.pi)
        self.diverges = arm.end_length > 0 and abs(math.sin(arm.end_phase)) < _LEAST_END_SINE
        self.plain_arm = None if is_open(data) or self.diverges or arm.is_grounded else matched(arm)
        shaping = [*self.shaped_by, *[ALPHA] * (not is_open(data))]
        known = fit.verdict == "poor" or all(determined(estimate_of(fit, n)) for n in shaping)
        #: Why the fitted curve says little away from the readings; empty if it can be trusted.
        self.doubt = "" if known else "This curve is one choice of many that fit."
        # The band assumes that the model is right, and that the fit is the only one near the data.
        self.banded = fit.verdict != "poor" and data.curve.band is not None

    @abstractmethod
    def draw(self, axes: Axes, look: Look) -> None:
        """The readings over the fitted curve, on these axes."""

    @abstractmethod
    def page_figure(self, look: Look) -> Figure:
        """The figure as wide as a page, with residuals."""

    @abstractmethod
    def column_figure(self, look: Look) -> Figure:
        """The figure as wide as a journal's column."""

    def merits(self) -> list[tuple[str, str, str]]:
        """Figures of merit: each one's name, from the readings, and from the fitted curve."""
        return []

    @property
    def reference_db(self) -> float:
        """The fitted curve's peak, on the file's scale."""
        return float(np.fmax.reduce(self.curve_db))

    @property
    def fitted_db(self) -> Floats:
        return self.curve_db - self.reference_db

    @property
    def level_db(self) -> Floats:
        return self.data.measurement.level_db - self.reference_db

    @property
    def model_db(self) -> Floats:
        """The fitted level at each reading."""
        return self.data.model_level_db(self.data.measurement.x) - self.reference_db

    @property
    def residual(self) -> Floats:
        """Measured minus fitted amplitude, in per cent of the fitted peak.

        A reading at the receiver's floor is an upper limit, which any lower curve satisfies.
        """
        residual = 100 * (amplitude(self.level_db) - amplitude(self.model_db))
        return np.where(self.data.clipped, np.minimum(residual, 0.0), residual)

    def in_band(self, values: Floats) -> Floats:
        """Values on the grid, with NaN where there is no 95 % band."""
        return np.where(self.banded & (self.covered | (not self.doubt)), values, np.nan)

    @property
    def band_db(self) -> list[Floats]:
        """The two edges of the fitted curve's 95 % band, or none."""
        edges = self.data.model_band_db(self.in_file) if self.banded else ()
        return [self.in_band(edge - self.reference_db) for edge in edges]

    def predict(self, x: Floats) -> dict[str, Floats]:
        """Columns on the file's own scale, at its own x. NaN where the figure too has a gap."""
        period = 2 * np.pi if self.data.measurement.axis.turns else None
        drawn = np.where(np.isnan(self.curve_db), np.nan, 0.0)
        line, band = (
            np.interp(x, self.in_file, gaps, period=period) for gaps in (drawn, self.in_band(drawn))
        )
        low, high = self.data.model_band_db(x)
        level = self.data.model_level_db(x)
        return {"level_db": level + line, "low_db": low + band, "high_db": high + band}

    def _write(self, path: Path, columns: dict[str, np.ndarray | None]) -> None:
        present = {name: values for name, values in columns.items() if values is not None}
        cells = [
            finite(values.round(9 if name.endswith("_m") else 6))
            if values.dtype == float
            else values
            for name, values in present.items()
        ]
        rows = zip(*(column.tolist() for column in cells), strict=True)
        write_csv(path, ["verdict", *present], ((self.fit.verdict, *row) for row in rows))

    def write_tables(self, points: Path, curves: Path) -> None:
        """Write the figure's readings to one CSV file and its lines to another."""
        data = self.data
        use = np.where(data.set_aside, "set_aside", np.where(data.clipped, "clipped", "fitted"))
        readings = {
            self.x_name: self.x,
            "measured_db": self.level_db,
            "measured_amplitude": amplitude(self.level_db),
            "fitted_db": self.model_db,
            "residual_percent": self.residual,
            "measured_phase_deg": self.phase,
            "phase_residual_deg": self.phase_residual,
            "use": use,
            "file_angle_deg": self.file_angle_deg,
            "file_level_db": data.measurement.level_db,
        }
        lines = {
            self.x_name: self.grid,
            "fitted_db": self.fitted_db,
            "fitted_amplitude": amplitude(self.fitted_db),
            "fitted_phase_deg": self.fitted_phase,
            "plain_db": self.plain_db,
            "plain_amplitude": None if self.plain_db is None else amplitude(self.plain_db),
            "extrapolated": (~self.covered).astype(int),
            **dict(zip(("low_db", "high_db"), self.band_db, strict=False)),
            "phase_band_deg": self.phase_band,
        }
        self._write(points, readings)
        self._write(curves, lines)
