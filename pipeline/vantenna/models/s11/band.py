"""What other resistors would do across the band of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.curve import Curve
from vantenna.core.parameter import Values
from vantenna.models.dataset import Dataset
from vantenna.models.full_wave.matching import backward_law
from vantenna.models.s11.observable import Sweep
from vantenna.models.seams import Currents, Matching
from vantenna.theory.bilinear import Bilinear


@dataclass(frozen=True)
class BandPoint:
    """One frequency of a band."""

    frequency: float
    #: βh_T, rad.
    end_phase: float
    #: The backward wave, against the resistor in ohms.
    mismatch: Bilinear


def _acting(
    dataset: Dataset, currents: Currents, values: Values, matching: Matching, hertz: Floats | float
) -> Bilinear:
    """The load that the solver needs at these frequencies, against the resistor in ohms."""
    sweep = dataset.observable
    assert currents.correction and isinstance(sweep, Sweep)
    at_stated = currents.correction.law.inverse.after(matching.reflection)
    return sweep.point.waves[sweep.index].detuned(values, hertz).after(at_stated)


def band_points(datasets: Sequence[Dataset], values: Values, matching: Matching) -> list[BandPoint]:
    """Across the sweeps among these datasets; none if there is no sweep."""
    for dataset in datasets:
        currents = dataset.antenna.currents(values)
        if isinstance(dataset.observable, Sweep) and currents.correction:
            antenna, points = dataset.observable.point.antenna(currents), []
            for solved in antenna.port.solves(antenna.stretch):
                hertz = solved.frequency / antenna.stretch
                acting = _acting(dataset, currents, values, matching, hertz)
                law = backward_law(solved).after(Bilinear.scaling(antenna.velocity_factor))
                end_phase = solved.wires.end_phase(solved.wavenumber)
                points.append(BandPoint(hertz, end_phase, law.after(acting)))
            return points
    return []


def curve_with(dataset: Dataset, values: Values, matching: Matching, ohms: float) -> Curve | None:
    """The S11 that another resistor would give through the same feed; None for other data."""
    currents = dataset.antenna.currents(values)
    if not (isinstance(dataset.observable, Sweep) and currents.correction):
        return None
    hertz = dataset.observable.grid(currents)
    load = np.asarray(_acting(dataset, currents, values, matching, hertz)(ohms))
    return Curve(hertz, dataset.observable.point.through_feed(currents, values).s11(hertz, load))
