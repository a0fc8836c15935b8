"""Whether the stated resistor suits the data, and what a fitted Z_C rests on."""

import math
from collections.abc import Iterator, Mapping

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import ZC_REACTANCE
from vantenna.core.result import Estimate
from vantenna.core.units import format_length
from vantenna.diagnosis.candidates import Finding
from vantenna.fitting.fit import Fit
from vantenna.models.traveling_wave import ACTING_SHARE
from vantenna.theory.impedance import shunted

#: A part that acts as more than this factor from its stated value is another part. Insulation, or
#: a diameter given for the radius, makes it act up to 1.15 times off.
_WRONG_PART = 1.4
#: The same where the radius is not stated, or the closed form serves. Wires of 0.00002 to 0.01 λ
#: differ so much from the usual one.
_WRONG_PART_ON_ANY_WIRE = 1.8
#: One open resistor makes the pair act as this many times their value or more, in NEC-2.
_OPEN_PART = 2.5
#: A part that acts further than this share from its stated value draws a warning.
_DOUBTFUL_PART = 0.08
#: Below this |sin βh_T|, NEC-2 shows Z_C straying from its quarter-wave value by over 15 %.
_OFF_QUARTER_BELOW = 0.75
#: That of a small leaded resistor, in farads.
_USUAL_CAPACITANCE = 0.1e-12


def _stated_ohms(fit: Fit) -> float:
    return (fit.problem.best_matched(fit.values).readings.source.load or 0j).real


def _is_known_wire(antenna: Antenna, fit: Fit) -> bool:
    solved = fit.problem.datasets[0].antenna.currents(fit.values).correction is not None
    return solved and antenna.wire_radius is not None


def _acts_beyond(estimates: Mapping[str, Estimate], factor: float) -> bool:
    """Whether the whole interval of what the part acts as lies beyond a factor from the stated."""
    share = estimates.get(ACTING_SHARE, Estimate())
    if share.low is None or share.high is None:
        return False
    return share.low > factor or share.high < 1 / factor


def find_wrong_load(
    antenna: Antenna, fit: Fit, estimates: Mapping[str, Estimate]
) -> Finding | None:
    """The finding that the part in the arms is not the one stated, if it is not."""
    factor = _WRONG_PART if _is_known_wire(antenna, fit) else _WRONG_PART_ON_ANY_WIRE
    if not _acts_beyond(estimates, factor):
        return None
    share, stated = estimates[ACTING_SHARE].value or 0.0, _stated_ohms(fit)
    sentence = (
        f"The resistors act as about {float(f'{share * stated:.2g}'):g} Ω, not as the stated "
        f"{stated:g} Ω. Check the parts, the load and its unit."
    )
    if math.isclose(share, 0.5, rel_tol=0.2):
        sentence += " Give one arm's resistor, not both together."
    elif share > _OPEN_PART:
        sentence += (
            f" It looks like an open resistor, {format_length(antenna.arm_length, 3)} along one "
            "arm or both."
        )
    return Finding("load", sentence)


def is_doubtful_load(antenna: Antenna, fit: Fit, estimates: Mapping[str, Estimate]) -> bool:
    """Whether either the part or the wire must differ somewhat from what is stated."""
    return _is_known_wire(antenna, fit) and _acts_beyond(estimates, 1 + _DOUBTFUL_PART)


def _rod_cautions(fit: Fit) -> Iterator[str]:
    if all(one.readings.source.load != 0 for one in fit.problem.datasets):
        yield (
            "These data give only the sum of rod and resistor. The rods' own resistance, and the "
            "advice, rest on the stated resistor. To check it, sweep S11 with the resistors "
            "shorted."
        )


def load_cautions(
    antenna: Antenna, fit: Fit, estimates: Mapping[str, Estimate], zc: Estimate
) -> Iterator[str]:
    """Warnings of what a reported Z_C rests on."""
    if antenna.is_grounded:
        yield from _rod_cautions(fit)
        return
    if zc.status != "fitted" or zc.value is None or zc.low is None or zc.high is None:
        return
    dataset, stated = fit.problem.best_matched(fit.values), _stated_ohms(fit)
    end_phase = dataset.antenna.currents(fit.values).arm.end_phase
    if abs(math.sin(end_phase)) < _OFF_QUARTER_BELOW:
        yield (
            f"The end section is {end_phase / (2 * math.pi):.2f} λ long, far from a quarter "
            "wavelength. Z_C then takes up the end section's own radiation and holds for this "
            "length only. For a firmer Z_C, measure with a quarter-wave end."
        )
    if is_doubtful_load(antenna, fit, estimates):
        yield (
            f"The resistors act as {stated * (estimates[ACTING_SHARE].value or 0):.0f} Ω on such a "
            f"wire, not as the stated {stated:g} Ω, and the best resistor's interval allows for "
            "it. Check them, the end length, and that wire_radius is not the diameter."
        )
    sources = [one.readings.source for one in fit.problem.datasets]
    if any(source.load and source.load_tolerance is None for source in sources):
        yield (
            "Z_C is only as good as the resistor, to which it is in proportion. Give the "
            f'resistor\'s tolerance, like load = "{stated:g} ohm ± 1 %".'
        )
    if antenna.load_capacitance is None and stated:
        factor = shunted(2 * math.pi * sources[0].frequency * _USUAL_CAPACITANCE)(stated) / stated
        impedance = complex(zc.value, estimates[ZC_REACTANCE].value or 0.0)
        if abs((impedance * factor).real - zc.value) > (zc.high - zc.low) / 2:
            yield (
                "The usual 0.1 pF across a resistor would move Z_C beyond its interval. Give "
                "load_capacitance, from the resistor's data sheet."
            )
