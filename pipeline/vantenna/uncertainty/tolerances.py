"""The ± that the user stated, as tolerances on the fit's held values."""

from vantenna.core.experiment import Antenna
from vantenna.fitting.problem import Problem
from vantenna.models.geometry import ARM_LENGTH, END_LENGTH
from vantenna.models.seams import Tolerance
from vantenna.models.terminations import CAPACITANCE, KnownLoad

#: By the experiment's key: the unknown, and its unit in one of the key's.
_OF_ANTENNA = {
    "arm_length": (ARM_LENGTH, 1.0),
    "end_length": (END_LENGTH, 1.0),
    "load_capacitance": (CAPACITANCE.name, 1e12),
}


def stated_tolerances(antenna: Antenna, problem: Problem) -> list[Tolerance]:
    """Each ± is taken as a 95 % half-width, independent of the others."""
    found = [
        Tolerance(key, name, antenna.tolerances.get(key, 0.0) * unit)
        for key, (name, unit) in _OF_ANTENNA.items()
    ]
    for part in problem.parts:
        if isinstance(part.termination, KnownLoad):
            share = part.series.dataset.load_tolerance or 0.0
            found.append(Tolerance("load", part.termination.scale, share))
        found += part.observable.tolerances()
    widest = sorted((one for one in found if one.half_width), key=lambda one: one.half_width)
    return list({one.name: one for one in widest}.values())
