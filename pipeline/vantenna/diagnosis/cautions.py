"""Warnings about the data: what was left out, and where they are weak."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from vantenna.core.arrays import wrap_degrees
from vantenna.core.parameter import ALPHA, APEX, BORESIGHT, ZC
from vantenna.core.range import Range
from vantenna.core.result import Estimate, note_warning
from vantenna.fitting.covariance import Covariance
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import Goodness, goodness
from vantenna.models.geometry import ARM_LENGTH
from vantenna.models.terminations import ZT
from vantenna.models.traveling_wave import VELOCITY
from vantenna.uncertainty.estimates import next_measurement

#: The odd part of a pattern's smooth residual, over the peak, that is worth a warning.
_ASYMMETRIC_FROM = 0.008
#: A scatter this many times the file's stated uncertainty is more than chance.
_OVER_STATED = 2.0
#: Degrees of Δ from which a V is a dipole.
_STRAIGHT_FROM = 165.0
#: A standard error of this share of Z_C is a step of the E24 series, at 95 % either way.
_LOOSE = 0.05
#: The parameters whose absence is worth a warning.
_MAIN = (APEX, ALPHA, ZC, ZT, ARM_LENGTH, VELOCITY)


def _readings(judged: Goodness, covariance: Covariance) -> Iterator[str]:
    readings = judged.dataset.readings
    name, total = readings.name, len(readings.x)
    if outliers := int((judged.set_aside & ~readings.saturated).sum()):
        yield f"Set aside {outliers} of the {total} readings of {name} as dropouts or spikes."
    if saturated := int(readings.saturated.sum()):
        yield (
            f"Set aside {saturated} readings of {name} that are stuck at its highest level. "
            "The receiver may be overloaded: lower the power."
        )
    if clipped := int((readings.clipped & ~judged.set_aside).sum()):
        yield (
            f"{clipped} of the {total} readings of {name} are clipped at its lowest level, and "
            "count only as upper limits."
        )
    yield from readings.notes
    if readings.stated is not None:
        stated = (readings.stated * readings.amplitude)[~judged.set_aside] ** 2
        ratio = math.sqrt(
            covariance.noise[:total][~judged.set_aside].sum() / (stated.sum() + 1e-30)
        )
        if ratio > _OVER_STATED:
            yield (
                f"The readings of {name} scatter {ratio:.1f} times more than its stated "
                "uncertainties. The intervals follow the scatter."
            )


def _asymmetries(fit: Fit) -> Iterator[str]:
    for judged in goodness(fit):
        if judged.has_lobes and judged.asymmetry > _ASYMMETRIC_FROM:
            yield (
                f"The two sides of {judged.dataset.readings.name} differ: it is asymmetric by "
                f"{200 * judged.asymmetry:.0f} % of the peak (RMS). Check the balun, the arms, the "
                "resistors and the range."
            )


def _range(fit: Fit, ranges: Sequence[Range], causes: Collection[str]) -> Iterator[str]:
    asymmetries = list(_asymmetries(fit))
    if "imbalance" not in causes:
        yield from asymmetries
    could_gate = any(dataset.readings.source.could_gate for dataset in fit.problem.datasets)
    if could_gate and ("echo" in causes or asymmetries):
        yield "The file holds a sweep, so echoes can be cut out in time: add --gate auto."
    if "ground" in causes or any(site.elevation or site.height for site in ranges):
        yield "Over ground, α and Z_C include the ground's effect, and hold for this height only."
    if "ground" not in causes and any(site.height and site.elevation is None for site in ranges):
        yield "The cut was taken to be level with the apex. If it lies above, give --elevation."


def data_cautions(fit: Fit, ranges: Sequence[Range], causes: Collection[str]) -> list[str]:
    """Warnings that hold whether or not the fit is poor."""
    pairs = zip(goodness(fit), fit.covariances, strict=True)
    return [*(said for pair in pairs for said in _readings(*pair)), *_range(fit, ranges, causes)]


def _other_maxima(fit: Fit, maxima: Sequence[Fit]) -> Iterator[str]:
    def angles(one: Fit) -> list[float]:
        return [one.values[APEX], one.values.get(BORESIGHT, 0.0)]

    lobe = math.degrees(fit.surveys[0].lobe_width)
    apart = [np.abs(wrap_degrees(np.subtract(angles(one), angles(fit)))).max() for one in maxima]
    if BORESIGHT in fit.values and apart and max(apart) > lobe / 4:
        both = angles(fit), angles(maxima[int(np.argmax(apart))])
        first, second = (f"Δ = {apex:.0f}° facing {turn % 360:.0f}°" for apex, turn in both)
        remedy = next_measurement(fit, APEX)
        if min(apex for apex, _ in both) > _STRAIGHT_FROM:
            remedy = "That is as it should be for a straight wire, which has no front."
        yield (
            f"Two minima fit equally well: {first}, and {second}. {remedy} If you know roughly "
            f"which way the antenna faced, bound {BORESIGHT}."
        )
    elif maxima:
        yield (
            "Two minima with different reflections fit equally well, and the intervals span both. "
            + next_measurement(fit, ZC)
        )


def fit_cautions(fit: Fit, maxima: Sequence[Fit], parameters: Mapping[str, Estimate]) -> list[str]:
    """Warnings that rest on the fitted values. `maxima` are the other maxima of the likelihood."""
    found = [said for survey in fit.surveys for said in survey.warnings]
    found += _other_maxima(fit, maxima)
    zc = parameters[ZC]
    if zc.value and (zc.stderr or 0.0) > _LOOSE * zc.value:
        found += [f"Z_C is loose. {one.remedy_for_zc}." for one in fit.surveys if one.remedy_for_zc]
    for name, estimate in parameters.items():
        if (said := note_warning(name, estimate)) and (
            estimate.status == "at_bound" or name in _MAIN
        ):
            found.append(said)
    idle = [name for name in fit.problem.settings.named if name not in fit.problem.unknowns]
    return found + [
        f"{name} has no bearing on these data, so fixing or bounding it changed nothing."
        for name in idle
    ]
