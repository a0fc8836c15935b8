"""Stated sizes that are too absurd to fit.

A slip of a thousand, such as mm for m, is let through: the fit finds it, and says what would fit.
Each limit is a judgement, set beyond such a slip on the smallest or largest real V.
"""

import math
from collections.abc import Sequence

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, DataSet
from vantenna.core.units import SPEED_OF_LIGHT, format_frequency, format_length
from vantenna.ingest.schema import blame

#: The least and the most of each length, in wavelengths. Zero is left to the key's own rule.
_WAVELENGTHS = {
    "arm_length": (1e-4, 1e5),
    "end_length": (1e-5, 1e5),
    "wire_radius": (1e-11, 1e5),
    "distance": (1e-4, 1e12),
    "pivot": (0.0, 1e5),
    "height": (1e-5, 1e12),
    "tip_height": (1e-5, 1e12),
}
#: In ohms: more than the insulation round any resistor.
_LARGEST_LOAD = 1e12
#: In farads: a million times what a resistor has across it.
_LARGEST_CAPACITANCE = 1e-7


def _refuse_length(key: str, metres: float | None, frequency: float, source: str) -> None:
    least, most = _WAVELENGTHS[key]
    wavelengths = abs(metres or 0.0) * frequency / SPEED_OF_LIGHT
    if metres and not least <= wavelengths <= most:
        raise InputError(
            f"{blame(source, key)}: {metres:.4g} m is {wavelengths:.2g} wavelengths at "
            f"{format_frequency(frequency)}, which no antenna or range has. Check the length, the "
            "frequency and their units."
        )


def refuse_misshapen(antenna: Antenna, source: str) -> None:
    """Raise `InputError` for a feed gap that the arms leave no room for."""
    widest = antenna.arm_length * math.sin((antenna.apex_angle or math.pi / 3) / 2)
    if antenna.feed_gap and antenna.feed_gap > widest:
        raise InputError(
            f"{blame(source, 'feed_gap')}: a gap of {format_length(antenna.feed_gap)} would take "
            f"up half of an arm of {format_length(antenna.arm_length)}. Check the units of both."
        )


def refuse_absurd(antenna: Antenna, datasets: Sequence[DataSet], source: str) -> None:
    """Raise `InputError` for a length, resistor or capacitance that is beyond any antenna's."""
    if (farads := antenna.load_capacitance or 0.0) > _LARGEST_CAPACITANCE:
        raise InputError(
            f"{blame(source, 'load_capacitance')}: no resistor has {farads:.3g} F across it. "
            "Write it like '0.08 pF'."
        )
    for dataset in datasets:
        if (ohms := abs(dataset.load or 0)) > _LARGEST_LOAD:
            raise InputError(
                f"{blame(source, 'load')}: no resistor has {ohms:.3g} Ω. Check the number and its "
                "unit. For open ends, give no load and an end length of 0 m."
            )
        lengths = {key: getattr(antenna, key, None) for key in _WAVELENGTHS}
        if stated := getattr(dataset.measurement, "range", None):
            lengths |= {"distance": stated.near, "pivot": stated.pivot, "height": stated.height}
        for key, metres in lengths.items():
            _refuse_length(key, metres, dataset.frequency, source)
