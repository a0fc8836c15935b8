"""A pattern: Iizuka and King's Fig. 6, beside a rectangular view with residuals."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from vantenna.core.arrays import Floats, to_db, wrap
from vantenna.core.parameter import APEX, BORESIGHT, numbered
from vantenna.core.pattern_figures import pattern_figures
from vantenna.core.result import FitResult, FittedData
from vantenna.report import marks, style
from vantenna.report.digits import determined, minus, rounded
from vantenna.report.look import Look
from vantenna.report.quantities import estimate_of
from vantenna.report.view import View, amplitude, covered
from vantenna.theory.field import v_field

_ARRL_RINGS = np.array([-30.0, -20.0, -10.0, -6.0, -3.0, 0.0])
#: Readings this many degrees apart still hold the curve between them: a judgement.
_LEAST_GAP = 15.0
_NO_BORESIGHT = "The boresight is undetermined, so the fit holds only where there are readings."
_NOT_IN_CUT = "not in this cut"


def _arrl(level_db: Floats) -> Floats:
    """The ARRL's log scale: each 2 dB down takes the radius to 0.89 of what it was."""
    return 0.89 ** (-np.minimum(level_db, 1000.0) / 2)


def _angle(radians: float | None) -> str:
    return _NOT_IN_CUT if radians is None else f"{rounded(math.degrees(radians), 1)}°"


def _level(db: float | None) -> str:
    return _NOT_IN_CUT if db is None or not math.isfinite(db) else f"{rounded(db, 1)} dB"


class PatternView(View):
    """x is in degrees from the boresight, or from the highest reading if that is undetermined."""

    shaped_by = (APEX,)
    plain_label = "Plain Eq. 21"
    plain_caption = (
        "Eq. 21 as printed, with no reflection, in the far field, at the same Δ and α and scaled "
        "to the same peak"
    )

    def __init__(self, fit: FitResult, data: FittedData) -> None:
        super().__init__(fit, data)
        pattern = data.measurement
        number = [one for one in fit.data if one.measurement.kind == pattern.kind].index(data) + 1
        self.aimed = determined(estimate_of(fit, numbered(BORESIGHT, number)))
        highest = pattern.x[np.argmax(np.where(data.set_aside, -np.inf, pattern.level_db))]
        zero = data.boresight if self.aimed else highest
        self.x = np.degrees(wrap(pattern.x - zero))
        self.x_name = "angle_from_boresight_deg" if self.aimed else "angle_from_peak_deg"
        self.file_angle_deg = np.degrees(pattern.x)
        per_degree = 2 if self.wavelengths < 4 else 4 if self.wavelengths < 12 else 10
        self.grid = np.linspace(-180.0, 180.0, 360 * per_degree + 1)
        self.in_file = np.radians(self.grid) + zero
        self.covered = covered(self.grid, self.x, _LEAST_GAP, period=360.0)
        self.curve_db = data.model_level_db(self.in_file)
        if not self.aimed:
            # The fit may have matched the readings with any one of its lobes.
            self.curve_db[~self.covered & (self.grid != 0)] = np.nan
            self.doubt, self.banded = _NO_BORESIGHT, False
        elif self.plain_arm:
            plain = to_db(v_field(self.plain_arm, data.apex_angle, np.radians(self.grid)))
            self.plain_db = plain - plain.max() if np.isfinite(plain.max()) else None
        if data.phase_used and pattern.phase is not None:
            self.phase = np.degrees(wrap(pattern.phase))
            self.phase_residual = np.degrees(wrap(pattern.phase - data.model_phase(pattern.x)))
            self.fitted_phase = np.degrees(data.model_phase(self.in_file)) + 0 * self.curve_db
            if self.banded and data.curve.phase_band is not None:
                self.phase_band = self.in_band(np.degrees(data.model_phase_band(self.in_file)))

    def _merits(self, level_db: Floats) -> dict[str, str]:
        kept, origin = ~self.data.set_aside, "boresight" if self.aimed else "the peak"
        angle, level_db = np.radians(self.x[kept]), level_db[kept]
        if self.fit.antenna.image_plane and self.aimed:
            # The whole V's pattern is the same on the image's side.
            angle, level_db = np.concatenate([angle, -angle]), np.tile(level_db, 2)
        figures = pattern_figures(angle, level_db)
        nulls = [_angle(float(wrap(null))) for null in figures.first_nulls if null is not None]
        return {
            "Half-power beamwidth": _angle(figures.beamwidth),
            f"First minima, from {origin}": " and ".join(nulls) or _NOT_IN_CUT,
            "Highest sidelobe": _level(figures.sidelobe_level_db),
            "Front-to-back ratio": _level(figures.front_to_back_db),
        }

    def merits(self) -> list[tuple[str, str, str]]:
        measured, modelled = self._merits(self.level_db), self._merits(self.model_db)
        return [(name, measured[name], modelled[name]) for name in measured]

    def _level_range(self) -> tuple[float, float]:
        """Deep enough for all but the nulls, and high enough for every reading that was fitted."""
        levels = marks.trusted(self.level_db, self.data)
        low = 10 * math.floor(float(np.percentile(levels, 1)) / 10)
        return float(np.clip(low, -60, -30)), float(np.clip(math.ceil(levels.max() + 1), 2, 40))

    def _draw_polar(self, axes: PolarAxes, look: Look) -> None:
        if look.linear or look.arrl:
            scale = _arrl if look.arrl else amplitude
            top = max(1.05, 1.03 * float(scale(marks.trusted(self.level_db, self.data)).max()))
            rings = dict(zip(_arrl(_ARRL_RINGS), _ARRL_RINGS, strict=True)) if look.arrl else None
            style.set_polar(axes, low=0.0, high=top, unit="dB" * look.arrl, rings=rings)
            name = "ARRL log scale" if look.arrl else "Linear field"
            axes.text(-0.1, -0.08, name, transform=axes.transAxes, size=7.5, color=style.GREY)
            marks.draw_levels(axes, self, scale)
        else:
            low, high = self._level_range()
            style.set_polar(axes, low=low, high=high)
            marks.draw_levels(axes, self)
        style.clear_ring_labels(axes)

    def _set_angles(self, axes: Axes) -> None:
        """The whole circle, or just the part that a partial cut spans."""
        margin = max(0.04 * float(np.ptp(self.x)), 1.0)
        low, high = max(self.x.min() - margin, -180), min(self.x.max() + margin, 180)
        axes.set_xlim((-180, 180) if high - low > 300 else (low, high))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 6, 10]))
        origin = "image plane" if self.fit.antenna.image_plane else "fitted boresight"
        origin = origin if self.aimed else "highest reading"
        axes.set_xlabel(f"Angle from the {origin} (°)")

    def draw(self, axes: Axes, look: Look) -> None:
        if isinstance(axes, PolarAxes):
            self._draw_polar(axes, look)
            return
        gain = f"Level (dB from {minus(f'{self.reference_db:.1f}')} dBi)"
        in_dbi = self.data.measurement.correction("gain")
        axes.set(ylim=self._level_range(), ylabel=gain if in_dbi else "Relative level (dB)")
        marks.draw_levels(axes, self)
        self._set_angles(axes)

    def column_figure(self, look: Look) -> Figure:
        figure = style.new_figure(style.COLUMN_WIDTH, 4.0)
        self.draw(polar := figure.add_subplot(projection="polar"), look)
        marks.annotate_panel(polar, self)
        marks.draw_legend(figure, [polar])
        return figure

    def _draw_phase(self, upper: Axes, lower: Axes) -> None:
        """The phase within one turn, over its residual."""
        fitted, residual = self.fitted_phase, self.phase_residual
        assert self.phase is not None and fitted is not None and residual is not None
        upper.set(ylim=(-190, 190), yticks=range(-180, 181, 90), ylabel="Phase (°)")
        upper.tick_params(labelbottom=False)
        marks.draw_readings(upper, self.x, self.phase, self.data)
        wraps = np.abs(np.diff(fitted, prepend=fitted[0])) > 180
        marks.draw_fitted(upper, self.grid, np.where(wraps, np.nan, fitted), self)
        # In a null the phase is noise, which must not set the scale.
        reach = 2 * float(np.percentile(np.abs(marks.trusted(residual, self.data)), 80))
        band = [] if self.phase_band is None else [-self.phase_band, self.phase_band]
        marks.draw_about_zero(lower, self, residual, band, "°", reach)
        self._set_angles(lower)

    def page_figure(self, look: Look) -> Figure:
        """The polar plot beside the levels; any phase goes below them both."""
        below = 0.0 if self.phase is None else 2.5
        figure = style.new_figure(height=4.0 + below, layout=False)

        def between(bottom: float, top: float) -> dict[str, Any]:
            """Edges that are given in inches from the foot of the figure."""
            return {"bottom": bottom / (4.0 + below), "top": top / (4.0 + below)}

        left = figure.add_gridspec(left=0.06, right=0.435, **between(below + 0.64, below + 3.48))
        right = figure.add_gridspec(
            2, left=0.585, right=0.975, height_ratios=(3, 1), hspace=0.09,
            **between(below + 0.84, below + 3.56),
        )  # fmt: skip
        self.draw(polar := figure.add_subplot(left[0], projection="polar"), look)
        self.draw(levels := figure.add_subplot(right[0]), look)
        levels.label_outer()
        residuals = figure.add_subplot(right[1], sharex=levels)
        marks.draw_residuals(residuals, self)
        self._set_angles(residuals)
        panels = [levels, residuals, polar]
        if self.phase is not None:
            cells = figure.add_gridspec(
                2, left=0.108, right=0.975, height_ratios=(2, 1), hspace=0.12, **between(0.84, 2.8)
            )
            upper = figure.add_subplot(cells[0])
            panels += [upper, figure.add_subplot(cells[1], sharex=upper)]
            self._draw_phase(*panels[-2:])
        marks.annotate(figure, self, panels)
        return figure
