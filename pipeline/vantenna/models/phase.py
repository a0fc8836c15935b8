"""A pattern with its phase, from the same pattern fitted by its levels."""

from dataclasses import dataclass, replace

import numpy as np

from vantenna.core.parameter import Values, numbered
from vantenna.models.dataset import Dataset
from vantenna.models.effects.placement import Placement
from vantenna.models.pattern import Turntable
from vantenna.models.readings import usable_phase


@dataclass(frozen=True, eq=False)
class Phased:
    """A dataset whose phase is fitted too, and values to start that fit from."""

    dataset: Dataset
    values: Values
    #: How well the model's phase follows the readings' there: 1 exactly, and near 0 for noise.
    coherence: float


def with_phase(dataset: Dataset, values: Values) -> Phased | None:
    """The pattern with its phase in the better sign convention; None if it has no phase to add.

    A gated pattern keeps to its levels. The gate has removed the echoes that the phase would show.
    """
    table, readings = dataset.observable, dataset.readings
    measurement = readings.source.measurement
    phase = usable_phase(measurement.phase)
    if not isinstance(table, Turntable) or phase is None or measurement.correction("gate"):
        return None
    placement, currents = Placement(table, table.number), dataset.antenna.currents(values)
    offset = numbered("pattern_phase_deg", table.number)
    # Referred to the pivot, and before the turntable's error.
    psi, signal = dataset.argument(values), dataset.predict(values)
    found = []
    as_given = replace(readings, phase=phase[readings.order])
    for signed in (as_given, as_given.reversed_phase()):
        products = signed.phasors * ~signed.suspect * np.conj(signal)
        coherence, place = placement.locate(currents, values, psi, products)
        receiver = replace(dataset.receiver, readings=signed, offset=offset)
        phased = replace(dataset, receiver=receiver).with_effect(placement)
        found.append(Phased(phased, place, coherence))
    return max(found, key=lambda one: one.coherence)
