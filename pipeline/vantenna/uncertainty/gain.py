"""The gain of a pattern that a reference antenna has put in dBi, beside what theory expects."""

import math

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, from_db, to_db
from vantenna.core.measurement import Correction
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.fitting.problem import Part
from vantenna.fitting.series import running_median
from vantenna.fitting.solution import Solution
from vantenna.models.faults.echo import Echo
from vantenna.models.geometry import ARM_LENGTH, END_LENGTH
from vantenna.theory.gain import dipole_gain, gain_factor

#: The readings within 1 dB of the fitted peak set the gain, so the model lends only its shape.
_TOP = 0.89


def _measured(solution: Solution, part: Part, record: Correction, poor: bool) -> Estimate:
    values, series, details = solution.values, part.series, record.details
    channel, noise = next(solution.channels(part))
    shape = running_median(series.y, 3) if poor else channel.level
    top = noise.sampled & (shape >= _TOP * shape[noise.sampled].max())
    peak = float(shape[top].max())
    if not poor:
        currents = part.antenna.currents(values)
        direct = part.observable.signal(currents, values)(part.observable.grid(currents))
        peak = math.exp(values[part.receiver.scale]) * float(np.abs(direct).max())
    ratios = series.y[top] / shape[top]
    gain = series.reference_db + float(to_db(peak * ratios.mean()))
    near = noise.sampled & (shape >= shape[top].max() / 2)
    scatter = float(np.sqrt(np.mean((channel.error[near] / channel.level[near]) ** 2)))
    budget = {
        "noise": 2 * DB_PER_NEPER * scatter / math.sqrt(top.sum()),
        "reference": float(details.get("uncertainty_db", 0.0)),
    }
    levels = (e.names[0] for e in part.effects if isinstance(e, Echo))
    if echoes := [float(from_db(values[name])) for name in levels]:
        # The fit takes them out of the V's level, but a reference's wide beam lets them all in.
        budget["echo"] = DB_PER_NEPER * math.sqrt(2) * math.hypot(*echoes)
    half = math.hypot(*budget.values())
    kind = "Realised gain: it includes the mismatch"
    note = f"At the peak. {kind if details.get('realised') else 'The mismatch is taken out'}."
    return Estimate(gain, half / 2, gain - half, gain + half, "fitted", note, budget)


def _theoretical(ratio: float, note: str) -> Estimate:
    return Estimate(10 * math.log10(max(ratio, 1e-9)), status="fixed", note=note)


def gains(solution: Solution, poor: bool, apex_known: bool) -> dict[str, Estimate]:
    """Nothing, unless a pattern has a reference; of several, the first counts."""
    problem, values = solution.problem, solution.values
    for part in problem.patterns:
        dataset = part.series.dataset
        if record := dataset.measurement.correction("gain"):
            break
    else:
        return {}
    found = {"gain_dbi": _measured(solution, part, record, poor)}
    unknown = Estimate(note="It needs a fit that determines Δ.")
    found |= dict.fromkeys(("model_gain_dbi", "eq24_gain_dbi"), unknown)
    if apex_known and not poor:
        arm, apex = values[ARM_LENGTH] / problem.wavelength, math.radians(values[APEX])
        note = "Eq. 24 holds only if the V had a dipole's input resistance, so it is far too high."
        found["eq24_gain_dbi"] = _theoretical(gain_factor(arm, apex) * dipole_gain(), note)
        found["model_gain_dbi"] = Estimate(note="It needs the resistor's value.")
        if dataset.load is not None or not values[END_LENGTH] or not part.termination:
            ratio = part.antenna.gain(values, dataset.load or 0j)
            note = "On boresight, in free space, with no mismatch."
            found["model_gain_dbi"] = _theoretical(ratio, note)
    return found
