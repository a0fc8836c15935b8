"""The gain of a pattern that a reference antenna has put in dBi, beside what theory expects."""

import math

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Floats, from_db, to_db
from vantenna.core.measurement import Correction
from vantenna.core.parameter import APEX
from vantenna.core.result import Estimate
from vantenna.fitting.covariance import Covariance
from vantenna.fitting.fit import Fit
from vantenna.models.dataset import Dataset
from vantenna.models.effects.echo import Echo
from vantenna.models.readings import running_median
from vantenna.theory.gain import (
    dipole_gain,
    gain,
    gain_factor,
    loss_resistance,
    radiation_resistance,
)

#: The readings within 1 dB of the fitted peak set the gain, so the model lends only its shape.
_TOP = 0.89


def _measured(
    fit: Fit, each: tuple[Dataset, Covariance, Floats], record: Correction, poor: bool
) -> Estimate:
    (dataset, covariance, residual), values = each, fit.values
    readings, count = dataset.readings, len(dataset.readings.x)
    level = dataset.receiver.level(dataset.predict(values), values)
    shape, kept = running_median(readings.amplitude, 3) if poor else level, covariance.kept[:count]
    top = kept & (shape >= _TOP * shape[kept].max())
    peak = float(shape[top].max())
    if not poor:
        currents = dataset.antenna.currents(values)
        direct = dataset.observable.signal(currents, values)(dataset.observable.grid(currents))
        peak = math.exp(values[dataset.receiver.scale]) * float(np.abs(direct).max())
    dbi = readings.reference_db + float(to_db(peak * np.mean(readings.amplitude[top] / shape[top])))
    near = kept & (shape >= shape[top].max() / 2)
    scatter = float(np.sqrt(np.mean((residual[:count][near] / level[near]) ** 2)))
    budget = {
        "noise": 2 * DB_PER_NEPER * scatter / math.sqrt(top.sum()),
        "reference": float(record.details.get("uncertainty_db", 0.0)),
    }
    levels = (effect.names[0] for effect in dataset.effects if isinstance(effect, Echo))
    if echoes := [float(from_db(values[name])) for name in levels]:
        # The fit takes them out of the V's level, but a reference's wide beam lets them all in.
        budget["echo"] = DB_PER_NEPER * math.sqrt(2) * math.hypot(*echoes)
    half = math.hypot(*budget.values())
    kind = "Realised gain: it includes the mismatch"
    note = (
        f"At the peak. {kind if record.details.get('realised') else 'The mismatch is taken out'}."
    )
    return Estimate(dbi, half / 2, dbi - half, dbi + half, "fitted", note, budget)


def _theoretical(ratio: float, note: str) -> Estimate:
    return Estimate(10 * math.log10(max(ratio, 1e-9)), status="fixed", note=note)


def gains(fit: Fit, poor: bool, apex_known: bool) -> dict[str, Estimate]:
    """Nothing, unless a pattern has a reference; of several, the first counts."""
    for each in fit.each():
        source = each[0].readings.source
        if record := source.measurement.correction("gain"):
            break
    else:
        return {}
    found = {"gain_dbi": _measured(fit, each, record, poor)}
    unknown = Estimate(note="It needs a fit that determines Δ.")
    found |= dict.fromkeys(("model_gain_dbi", "eq24_gain_dbi"), unknown)
    if apex_known and not poor:
        arm, apex = each[0].antenna.currents(fit.values).arm, math.radians(fit.values[APEX])
        note = "Eq. 24 holds only if the V had a dipole's input resistance, so it is far too high."
        factor = gain_factor(arm.wavenumber * arm.length / (2 * math.pi), apex)
        found["eq24_gain_dbi"] = _theoretical(factor * dipole_gain(), note)
        found["model_gain_dbi"] = Estimate(note="It needs the resistor's value.")
        load = fit.values.get("load_ohm") if source.load is None else source.load
        if load is not None or not arm.end_length:
            taken = radiation_resistance(arm, apex) + loss_resistance(arm, complex(load or 0))
            note = "On boresight, in free space, with no mismatch."
            found["model_gain_dbi"] = _theoretical(gain(arm, apex, taken), note)
    return found
