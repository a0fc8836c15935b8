"""The gain of a pattern that a reference antenna has put in dBi, beside what theory expects."""

import math
from dataclasses import replace

import numpy as np

from vantenna.core.arrays import DB_PER_NEPER, Floats, from_db, to_db
from vantenna.core.measurement import Correction
from vantenna.core.parameter import APEX, Values
from vantenna.core.result import Estimate
from vantenna.fitting.covariance import Covariance
from vantenna.fitting.fit import Fit
from vantenna.models.dataset import Dataset
from vantenna.models.effects.echo import Echo
from vantenna.models.pattern import Turntable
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
#: The share of the correction to the far field that may be wrong, since no horn is evenly lit.
_CORRECTION_ERROR = 0.15
#: Wavelengths by which the reference's phase centre may lie off the turntable's axis: a judgement.
_REFERENCE_PLACE = 0.25


def _far_peak(dataset: Dataset, values: Values) -> float:
    """The direct wave's peak in the far field, on the scale of the readings."""
    assert isinstance(dataset.observable, Turntable)
    peak = dataset.observable.far_field_gain(dataset.antenna.currents(values), values)
    return math.exp(values[dataset.receiver.scale]) * peak


def _distance_error(fit: Fit, dataset: Dataset) -> tuple[float, float]:
    """What was added to the gain to bring it to the far field, and its 95 % half-width, in dB."""
    table = dataset.observable
    assert isinstance(table, Turntable)

    def added(values: Values) -> float:
        currents = dataset.antenna.currents(values)
        near = np.abs(table.signal(currents, values)(table.grid(currents))).max()
        whole_v = replace(table, has_image_plane=False)
        return float(to_db(whole_v.far_field_gain(currents, values) / near))

    currents, problem = dataset.antenna.currents(fit.values), fit.problem
    if math.isinf(distance := table.sight(currents, fit.values).distance):
        return 0.0, 0.0
    centre, wavelength = added(fit.values), 2 * math.pi / currents.arm.wavenumber
    parts = [_CORRECTION_ERROR * centre, DB_PER_NEPER * _REFERENCE_PLACE * wavelength / distance]
    stderrs = dict(zip(problem.free, np.sqrt(fit.parameter_covariance.diagonal()), strict=True))
    for name in filter(fit.values.__contains__, table.sight_names):
        unknown = problem.unknowns[name]
        moved = unknown.clip(fit.values[name] + (2 * stderrs.get(name, 0.0) or unknown.tolerance))
        parts.append(added(fit.values | {name: moved}) - centre)
    return centre, math.hypot(*parts)


def _measured(
    fit: Fit, each: tuple[Dataset, Covariance, Floats], record: Correction, poor: bool
) -> Estimate:
    (dataset, covariance, residual), values = each, fit.values
    readings, count = dataset.readings, len(dataset.readings.x)
    level = dataset.receiver.level(dataset.predict(values), values)
    shape, kept = running_median(readings.amplitude, 3) if poor else level, covariance.kept[:count]
    top = kept & (shape >= _TOP * shape[kept].max())
    has_image_plane = isinstance(table := dataset.observable, Turntable) and table.has_image_plane
    peak = float(shape[top].max()) / (math.sqrt(2) if has_image_plane else 1.0)
    if not poor:
        peak = _far_peak(dataset, values)
    dbi = readings.reference_db + float(to_db(peak * np.mean(readings.amplitude[top] / shape[top])))
    near = kept & (shape >= shape[top].max() / 2)
    scatter = float(np.sqrt(np.mean((residual[:count][near] / level[near]) ** 2)))
    budget = {
        "noise": 2 * DB_PER_NEPER * scatter / math.sqrt(top.sum()),
        "reference": float(record.details.get("uncertainty_db", 0.0)),
    }
    where = "At the peak"
    added, error = (0.0, 0.0) if poor else _distance_error(fit, dataset)
    if error:
        # The model now places the V's phase centre, for which the record had to allow.
        spreading = float(record.details.get("spreading_db", 0.0))
        budget["reference"] = math.sqrt(max(budget["reference"] ** 2 - spreading**2, 0.0))
        budget["distance"] = error
        where += f", with {added:+.2f} dB from the fitted model to bring it to the far field"
    if has_image_plane:
        where += ". It is the whole V's, 3.01 dB below that of the arm over its plane"
    levels = (effect.names[0] for effect in dataset.effects if isinstance(effect, Echo))
    if echoes := [float(from_db(values[name])) for name in levels]:
        # The fit takes them out of the V's level, but a reference's wide beam lets them all in.
        budget["echo"] = DB_PER_NEPER * math.sqrt(2) * math.hypot(*echoes)
    half = math.hypot(*budget.values())
    kind = "Realised gain: it includes the mismatch"
    note = f"{where}. {kind if record.details.get('realised') else 'The mismatch is taken out'}."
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
    if each[0].antenna.currents(fit.values).arm.is_grounded:
        return {"gain_dbi": found["gain_dbi"]}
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
