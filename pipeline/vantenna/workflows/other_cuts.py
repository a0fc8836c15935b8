"""H-plane and cross-polar cuts, which are shown beside a fit and take no part in it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import from_db, to_db, wrap
from vantenna.core.experiment import DataSet
from vantenna.core.measurement import Pattern
from vantenna.core.parameter import BORESIGHT
from vantenna.core.result import Estimate, FitResult
from vantenna.core.units import FREQUENCY_ROUNDING

DISCRIMINATION = "cross_polar_discrimination_db"
HIGHEST = "cross_polar_peak_db"
#: A cut has a level on boresight if a reading lies within this many radians of it.
_NEAR_BORESIGHT = math.radians(10)
#: Two peaks this close, in dB, were each normalised, since no V is as strong across as along.
_SAME_PEAK = 0.05


def _on_boresight(cut: Pattern, boresight: float) -> float | None:
    """The level in dB, interpolated in power."""
    off = wrap(cut.angle - boresight)
    if np.abs(off).min() > _NEAR_BORESIGHT:
        return None
    order, peak = np.argsort(off), float(cut.level_db.max())
    power = np.interp(0.0, off[order], from_db(cut.level_db[order] - peak) ** 2)
    return peak + float(to_db(math.sqrt(power)))


def _cross_polar_figures(fit: FitResult, cross: Pattern) -> dict[str, Estimate]:
    """From the readings, against the first E-plane cut. Both must share a scale and an angle."""
    data = next((one for one in fit.data if isinstance(one.measurement, Pattern)), None)
    if data is None or not isinstance(co := data.measurement, Pattern):
        why = "It needs an E-plane cut beside the cross-polar one."
        return dict.fromkeys((DISCRIMINATION, HIGHEST), Estimate(note=why))
    over_peak = float(cross.level_db.max() - co.level_db[~data.set_aside].max())
    if abs(over_peak) < _SAME_PEAK or bool(co.correction("gain")) != bool(cross.correction("gain")):
        why = "The two cuts are not on one scale. Give both as measured, or both in dBi."
        return dict.fromkeys((DISCRIMINATION, HIGHEST), Estimate(note=why))
    highest = Estimate(over_peak, status="fixed")
    aimed = fit.verdict != "poor" and fit.parameters[BORESIGHT].value is not None
    along, across = (_on_boresight(cut, data.boresight) for cut in (co, cross))
    if not aimed or along is None or across is None or not math.isfinite(along - across):
        why = "It needs the boresight, and a reading of both cuts near it."
        return {DISCRIMINATION: Estimate(note=why), HIGHEST: highest}
    note = "On boresight, as read. The receiver's floor and the other antenna's purity limit it."
    return {DISCRIMINATION: Estimate(along - across, status="fixed", note=note), HIGHEST: highest}


def with_other_cuts(fit: FitResult, others: Sequence[DataSet]) -> FitResult:
    """A fit with those cuts that are at its frequency, and the figures of a cross-polar one."""
    cuts = tuple(
        one.measurement
        for one in others
        if isinstance(one.measurement, Pattern)
        and math.isclose(one.frequency, fit.frequency_hz, rel_tol=FREQUENCY_ROUNDING / 10)
    )
    if not cuts:
        return fit
    cross = next((cut for cut in cuts if cut.range.plane == "cross"), None)
    figures = _cross_polar_figures(fit, cross) if cross else {}
    return replace(fit, other_cuts=cuts, derived={**fit.derived, **figures})
