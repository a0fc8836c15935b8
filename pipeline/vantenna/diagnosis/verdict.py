"""Whether the data are those of the antenna described."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from vantenna.core.experiment import FitSettings
from vantenna.core.parameter import ALPHA
from vantenna.core.result import Verdict
from vantenna.diagnosis.causes import Detuning, describe_size
from vantenna.diagnosis.misfit import Misfit
from vantenna.fitting.search import Solution
from vantenna.models.geometry import ARM_LENGTH

#: The arms, in wavelengths, for which a traveling-wave V is a plausible description.
_PLAUSIBLE_ARMS = (0.3, 60.0)
#: NEC-2 antennas look up to 3 % longer than they are; outside this, the description is wrong.
_PLAUSIBLE_SIZE = (0.972, 1.045)
#: dB/λ. Radiation accounts for about 2 at most; more is the fit smoothing away the lobes.
_MOST_LOSS = 3.0


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.2g} %" if fraction < 0.995 else f"{100 * fraction:.0f} %"


def _fault(
    solution: Solution, misfits: Sequence[Misfit], least_alpha: float, settings: FitSettings
) -> str | None:
    """What makes the fit poor, if anything does."""
    arm = solution.values[ARM_LENGTH] / solution.problem.wavelength
    if not _PLAUSIBLE_ARMS[0] < arm < _PLAUSIBLE_ARMS[1]:
        return f"As stated, the arms are {arm:.4g} wavelengths long, which no such antenna is."
    worst = max(misfits, key=lambda misfit: misfit.badness)
    if worst.set_aside.mean() >= 0.25:
        return f"A quarter or more of the readings of {worst.part.series.name} are outliers."
    if worst.lobelessness >= 1:
        return f"No lobes of a V-antenna stand out from the floor of {worst.part.series.name}."
    # Eq. 21 as printed leaves out the returning wave, so a true V-antenna misses it by more.
    if worst.badness >= (1.5 if settings.model == "eq21" else 1.0):
        return (
            f"The model does not follow {worst.part.series.name}: it misses by "
            f"{_percent(worst.rms)} of the peak (RMS)."
        )
    asked = ALPHA in settings.fix or ALPHA in settings.bounds
    alpha = solution.values[ALPHA]
    # Noise alone can throw α that high, but then its interval reaches well down.
    firm = any(m.is_wide and (m.is_systematic or m.coarse) for m in misfits) or least_alpha > 2
    if not asked and alpha > _MOST_LOSS and firm:
        return (
            f"The data fit only if the wave dies near the feed ({alpha:.1f} dB/λ), as on "
            "a much smaller antenna. Bound α yourself if the arms are that lossy."
        )
    return None


def _things_to_check(settings: FitSettings, misfits: Sequence[Misfit]) -> str:
    if settings.fix or settings.bounds:
        return "Check the values that you fixed or bounded."
    if settings.model == "eq21":
        return "Eq. 21 as printed takes the resistor to be matched: try the loaded model."
    if any(misfit.badness >= 1 and misfit.is_lopsided for misfit in misfits):
        return "Most of the misfit is a difference between the two sides of the pattern."
    return (
        "Check the frequency, the lengths and their units, and that this is a traveling-wave "
        "V-antenna, its pattern cut in the plane of the V."
    )


def judge(
    solution: Solution,
    misfits: Sequence[Misfit],
    least_alpha: float,
    settings: FitSettings,
    detuning: Detuning | None,
    find_cause: Callable[[], str | None],
) -> Judgement:
    """The verdict. `least_alpha` ends α's interval; `find_cause` is called only for a poor fit."""
    if fault := _fault(solution, misfits, least_alpha, settings):
        return Judgement("poor", f"{fault} {find_cause() or _things_to_check(settings, misfits)}")
    if detuning and not _PLAUSIBLE_SIZE[0] < detuning.factor < _PLAUSIBLE_SIZE[1]:
        size = describe_size(solution.problem, detuning.factor)
        return Judgement(
            "poor",
            f"The data fit clearly better with {size}. If the wire is insulated, free the "
            "velocity factor.",
        )
    if systematic := [m.systematic or m.rms for m in misfits if m.is_systematic]:
        return Judgement(
            "approximate",
            f"The model follows the data but for a smooth residual of {_percent(max(systematic))} "
            "of the peak, which the intervals allow for.",
        )
    rms = max(misfit.rms for misfit in misfits)
    return Judgement("good", f"The residual, {_percent(rms)} of the peak, looks like noise.")
