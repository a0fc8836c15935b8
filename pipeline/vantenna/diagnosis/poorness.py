"""What makes a fit poor."""

from collections.abc import Sequence

from vantenna.core.parameter import ALPHA
from vantenna.core.text import percent
from vantenna.diagnosis.misfit import Misfit
from vantenna.fitting.solution import Solution
from vantenna.models.geometry import ARM_LENGTH, PLAUSIBLE_ARMS

#: dB/λ. Radiation accounts for about 2 at most; more is the fit smoothing away the lobes.
_MOST_LOSS = 3.0
_RADIATION_LOSS = 2.0


def find_fault(solution: Solution, misfits: Sequence[Misfit], least_alpha: float) -> str | None:
    """What makes the fit poor, if anything does. `least_alpha` ends α's interval."""
    problem, settings = solution.problem, solution.problem.settings
    arm = solution.values[ARM_LENGTH] / problem.wavelength
    if not PLAUSIBLE_ARMS[0] < arm < PLAUSIBLE_ARMS[1]:
        return f"As stated, the arms are {arm:.4g} wavelengths long, which no such antenna is."
    worst = max(misfits, key=lambda misfit: misfit.badness)
    if worst.is_mostly_outliers:
        return f"A quarter or more of the readings of {worst.part.series.name} are outliers."
    if worst.lobelessness >= 1:
        return f"No lobes of a V-antenna stand out from the floor of {worst.part.series.name}."
    if worst.badness >= 1:
        return (
            f"The model does not follow {worst.part.series.name}: it misses by "
            f"{percent(worst.rms)} of the peak (RMS)."
        )
    asked, alpha = ALPHA in settings.named, solution.values.get(ALPHA, 0.0)
    # Noise alone can throw α that high, but then its interval reaches well down.
    firm = any(m.is_wide and (m.is_systematic or m.coverage.is_coarse) for m in misfits)
    if not asked and min(arm, 1) * alpha > _MOST_LOSS and (firm or least_alpha > _RADIATION_LOSS):
        return (
            f"The data fit only if the wave dies near the feed ({alpha:.1f} dB/λ), as on "
            "a much smaller antenna. Bound α yourself if the arms are that lossy."
        )
    return None
