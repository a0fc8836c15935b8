"""The verdict, and the sentences that give its reason."""

import math
from collections.abc import Iterator, Mapping, Sequence

from vantenna.core.measurement import FREQUENCY, Axis
from vantenna.core.parameter import ALPHA, APEX, ZC
from vantenna.core.result import Estimate, Verdict
from vantenna.core.text import percent
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.diagnosis.candidates import Finding
from vantenna.fitting.fit import Fit
from vantenna.fitting.goodness import goodness
from vantenna.models.effects.echo import Echo
from vantenna.models.geometry import ARM_LENGTH

#: dB/λ. Radiation takes about 2 at most; this much is the fit smoothing away the lobes.
_MOST_DB_PER_WAVELENGTH = 3.0
#: dB. From levels alone, echoes of more power than this in all can mimic any antenna.
_MOST_ECHO = -8.0
#: With fewer distinct readings to each unknown, another kind of antenna can fit as well.
_READINGS_PER_UNKNOWN = 4
#: The step that is advised gives so many readings to a lobe.
_ADVISED_PER_LOBE = 4

#: Causes that leave the numbers standing, but rule out the verdict `good`.
_DOUBTS = {
    "load": "The stated load does not suit these data.",
    "imbalance": "The antenna is not balanced.",
    "settings": "The settings of the fit spoil it.",
    "dimensions": "The antenna may not be the size that is stated.",
    "sparse": "The readings are too sparse to check the model.",
}
_NO_CAUSE = (
    "We cannot tell why. Check the frequency, the lengths and their units, and that this is a "
    "V-antenna, any pattern cut in the plane of the V."
)


def _as_step(axis: Axis, x: float) -> str:
    figures = f"{float(axis.shown(x)):.2g}"
    if axis is FREQUENCY:
        return format_frequency(float(figures))
    return f"{figures}{axis.unit}" if axis.turns else format_length(float(figures))


def find_sparseness(fit: Fit) -> Iterator[Finding]:
    """Scans with steps coarser than their lobes, or all of them if the readings are too few."""
    count = sum(one.channels * one.readings.distinct for one in fit.problem.datasets)
    lacking = _READINGS_PER_UNKNOWN * len(fit.problem.free) / count
    for one in goodness(fit):
        if one.is_coarse or lacking > 1:
            readings, axis = one.dataset.readings, one.dataset.readings.source.measurement.axis
            needed = min(one.survey.lobe_width / _ADVISED_PER_LOBE, readings.step / lacking / 2)
            fault = "too coarse for its lobes" if one.is_coarse else "too few to check the model"
            sentence = (
                f"The steps of {readings.name}, {_as_step(axis, readings.step)}, are {fault}, so "
                "another antenna could fit as well. Measure every "
                f"{_as_step(axis, needed)} or finer."
            )
            yield Finding("sparse", sentence, harmless=True)


def _total_echo_db(fit: Fit) -> float:
    """All the echoes of the worst pattern, in dB relative to the direct path.

    Those that a phase bears out do not count, nor those that follow precise levels closely.
    """
    powers = [
        sum(10 ** (one.own(fit.values)[0] / 10) for one in dataset.effects if isinstance(one, Echo))
        for dataset, judged in zip(fit.problem.datasets, goodness(fit), strict=True)
        if dataset.channels == 1 and not judged.is_close
    ]
    return 10 * math.log10(max(powers)) if any(powers) else -math.inf


def needs_excessive_echoes(fit: Fit) -> bool:
    """Whether its echoes are so strong that they could mimic any antenna, and so prove nothing."""
    return _total_echo_db(fit) > _MOST_ECHO


def why_poor(fit: Fit, findings: Sequence[Finding]) -> str | None:
    """What makes a fit poor, or "" if a finding says it. None if the fit is not poor."""
    problem, alpha = fit.problem, fit.values[ALPHA]
    arms = fit.values[ARM_LENGTH] * problem.datasets[0].readings.source.frequency / SPEED_OF_LIGHT
    if problem.has_impossible_size:
        return f"As stated, the arms are {arms:.4g} wavelengths long, which no such antenna is."
    worst = max(goodness(fit), key=lambda one: (one.is_poor, one.misfit))
    name = worst.dataset.readings.name
    if worst.is_mostly_outliers:
        return f"A quarter or more of the readings of {name} are outliers."
    if not worst.has_lobes:
        return f"No lobes of a V-antenna stand out from the floor of {name}."
    if worst.is_poor:
        missed = percent(worst.rms)
        return f"The model does not follow {name}: it misses by {missed} of the peak (RMS)."
    if needs_excessive_echoes(fit):
        echo_db = _total_echo_db(fit)
        return (
            f"The levels fit only with echoes of {echo_db:.0f} dB in all, which can make "
            "any antenna look like a V. If the room is that bad, record the phase or gate a sweep."
        )
    if ALPHA in problem.free and ALPHA not in problem.settings.named:
        column = problem.free.index(ALPHA)
        least = alpha - 2 * math.sqrt(fit.parameter_covariance[column, column])
        # Noise alone can throw α that high, but then its interval reaches well down.
        loss = alpha if worst.is_doubtful and worst.systematic else least
        if min(arms, 1) * loss > _MOST_DB_PER_WAVELENGTH:
            return (
                f"The data fit only if the wave dies near the feed ({alpha:.1f} dB/λ), as on "
                "a much smaller antenna. Bound α yourself if the arms are that lossy."
            )
    return "" if any(finding.fatal for finding in findings) else None


def judge(
    fit: Fit, fault: str | None, findings: Sequence[Finding], parameters: Mapping[str, Estimate]
) -> tuple[Verdict, str]:
    """The verdict and its reason. `fault` is what `why_poor` gave."""
    if fault is not None:
        reasons = [finding.sentence for finding in findings if finding.spoils_fit]
        more = dict.fromkeys(f"{one.remedy_for_zc}." for one in fit.surveys if one.remedy_for_zc)
        return "poor", " ".join([fault, *(reasons or [_NO_CAUSE, *more])]).strip()
    doubts = [_DOUBTS[finding.cause] for finding in findings if finding.cause in _DOUBTS][:1]
    if any(finding.spoils_fit for finding in findings):
        doubts = doubts or ["The measurements do not agree with each other."]
    fixed = fit.problem.settings.fix
    if all(parameters[name].stderr is None and name not in fixed for name in (APEX, ALPHA, ZC)):
        doubts = doubts or ["These data determine none of Δ, α and Z_C."]
    if not all(one.is_negligible for one in goodness(fit)):
        systematic = max(one.systematic for one in goodness(fit))
        follows = (
            f"The model follows the data but for a smooth residual of {percent(systematic)} "
            "of the peak, which the intervals allow for."
        )
        return "approximate", " ".join([follows, *doubts])
    rms = max(one.rms for one in goodness(fit))
    noise = f"The residual, {percent(rms)} of the peak, looks like noise."
    return "approximate" if doubts else "good", " ".join([noise, *doubts])
