"""Whether the data are those of the antenna described."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from vantenna.experiment import FitSettings
from vantenna.fitting.causes import Detuning, describe_size
from vantenna.fitting.misfit import Misfit
from vantenna.fitting.parameters import ALPHA, ARM_LENGTH
from vantenna.fitting.solve import Solution
from vantenna.result import Estimate, Verdict

#: The arms, in wavelengths, for which a traveling-wave V is a plausible description.
_PLAUSIBLE_ARMS = (0.3, 60.0)
#: NEC-2 antennas look up to 3 % longer than they are; beyond this, the description is wrong.
_WRONG_SIZE_FROM = 0.04
#: dB/λ. Radiation accounts for under 2; only a pattern with no lobes to fit asks for more.
_IMPLAUSIBLE_LOSS = {True: 2.5, False: 4.0}


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.2g} %" if fraction < 0.995 else f"{100 * fraction:.0f} %"


def _fault(
    solution: Solution, misfits: Sequence[Misfit], alpha: Estimate, settings: FitSettings
) -> str | None:
    """What makes the fit poor, if anything does."""
    arm = solution.values[ARM_LENGTH] / solution.problem.wavelength
    if not _PLAUSIBLE_ARMS[0] < arm < _PLAUSIBLE_ARMS[1]:
        return f"As stated, the arms are {arm:.3g} wavelengths long, which no such antenna is."
    worst = max(misfits, key=lambda misfit: misfit.badness)
    if worst.set_aside.mean() >= 0.25:
        return f"A quarter or more of the readings of {worst.part.series.name} are outliers."
    # Eq. 21 as printed leaves out the returning wave, so a true V-antenna misses it by more.
    if worst.badness >= (1.5 if settings.model == "eq21" else 1.0):
        return (
            f"The model does not follow {worst.part.series.name}: it misses by "
            f"{_percent(worst.rms)} of the peak (RMS)."
        )
    asked = ALPHA in settings.fix or ALPHA in settings.bounds
    systematic = any(misfit.is_systematic for misfit in misfits)
    if not asked and (alpha.low or 0.0) > _IMPLAUSIBLE_LOSS[systematic]:
        return (
            f"The data fit only if the wave dies near the feed ({alpha.value:.1f} dB/λ), as on "
            "a much smaller antenna. Bound α yourself if the arms are that lossy."
        )
    return None


def _things_to_check(settings: FitSettings, misfits: Sequence[Misfit]) -> str:
    if settings.fix or settings.bounds:
        return "Check the values that you fixed or bounded."
    if settings.model == "eq21":
        return "Eq. 21 as printed takes the resistor to be matched: try the loaded model."
    lopsided = [m for m in misfits if m.badness >= 1 and m.asymmetry > 0.7 * m.systematic]
    if lopsided:
        return "Most of the misfit is a difference between the two sides of the pattern."
    return (
        "Check the frequency, the lengths and their units, and that this is a traveling-wave "
        "V-antenna, its pattern cut in the plane of the V."
    )


def judge(
    solution: Solution,
    misfits: Sequence[Misfit],
    parameters: Mapping[str, Estimate],
    settings: FitSettings,
    detuning: Detuning | None,
    find_cause: Callable[[], str | None],
) -> Judgement:
    """The verdict. `find_cause` is slow, and is called only for a poor fit."""
    if fault := _fault(solution, misfits, parameters[ALPHA], settings):
        return Judgement("poor", f"{fault} {find_cause() or _things_to_check(settings, misfits)}")
    if detuning and abs(detuning.factor - 1) > _WRONG_SIZE_FROM and detuning.improvement < 0.9:
        size = describe_size(solution.problem, detuning.factor)
        return Judgement(
            "poor",
            f"The data fit clearly better with {size}. If the wire is insulated, free the "
            "velocity factor.",
        )
    if systematic := [misfit.systematic for misfit in misfits if misfit.is_systematic]:
        return Judgement(
            "approximate",
            f"The model follows the data but for a smooth residual of {_percent(max(systematic))} "
            "of the peak, which the intervals allow for.",
        )
    rms = max(misfit.rms for misfit in misfits)
    return Judgement("good", f"The residual, {_percent(rms)} of the peak, looks like noise.")
