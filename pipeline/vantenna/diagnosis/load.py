"""Whether the stated resistor suits the data, and what a fitted Z_C rests on."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from vantenna.core.experiment import Antenna
from vantenna.core.parameter import ZC
from vantenna.core.result import Estimate
from vantenna.diagnosis.findings import Finding
from vantenna.diagnosis.misfit import worst_badness
from vantenna.diagnosis.slips import MENDED
from vantenna.diagnosis.stated import wire_radius
from vantenna.fitting.posing import pose
from vantenna.fitting.search import solve
from vantenna.fitting.solution import Solution
from vantenna.models.full_wave.model import FullWave
from vantenna.models.terminations import KnownLoad, impedances
from vantenna.theory.impedance import shunted, usual_zc
from vantenna.uncertainty.intervals import Intervals

#: Wire radii in wavelengths that labs use.
_USUAL_RADII = (2e-5, 0.01)
#: Z_C over `usual_zc` on NEC-2 antennas, with room to spare: with an end section near a quarter
#: wavelength, and with any other.
_ZC_RATIOS = (0.58, 1.55)
_ZC_RATIOS_OFF_QUARTER = (0.35, 2.4)
#: From the first |Γ|, Z_C strays as it does with such another; from the second, at will.
_MISMATCHED = (0.5, 0.7)
#: Below this |sin βh_T|, NEC-2 shows Z_C straying from its quarter-wave value by over 15 %.
_OFF_QUARTER_BELOW = 0.75
#: A fitted load further than this factor from the resistor is more than parasitics make of one.
_LOAD_RATIO, _STRAY_OHMS = 1.4, 10.0
#: The part by which solvers differ on the same resistor.
_LOAD_SLACK = 0.04
#: That of a small leaded resistor, in farads.
_USUAL_CAPACITANCE = 0.1e-12
#: A stated load this many times the one that fits is likely to be both arms' together.
_BOTH_ARMS = (1.6, 2.6)


def _is_off_quarter(solution: Solution) -> bool:
    return abs(math.sin(solution.problem.arm(solution.values).end_phase)) < _OFF_QUARTER_BELOW


def find_wrong_load(antenna: Antenna, solution: Solution, intervals: Intervals) -> Finding | None:
    """Z_C is in proportion to the stated resistor, so a Z_C that no such wire has betrays it."""
    problem, values = solution.problem, solution.values
    for part in problem.parts:
        stated, model = part.series.dataset.load, part.antenna
        if stated is None:
            continue
        if isinstance(model, FullWave) and model.reveals_zc:
            name, fits = model.names[0], max(model.resistor(values), 1.0)
            usual = values[name] * stated.real / fits
            least, most = usual / _LOAD_RATIO, usual * _LOAD_RATIO + _STRAY_OHMS
            reason = f"The data fit resistors of about {fits:.0f} Ω, not {stated.real:g} Ω."
        elif stated and isinstance(part.termination, KnownLoad):
            radius = wire_radius(antenna, solution)
            thin, thick = (radius, radius) if radius else _USUAL_RADII
            reflection = abs(model.arm(values).reflection)
            if reflection > _MISMATCHED[1]:
                continue
            loose = _is_off_quarter(solution) or reflection > _MISMATCHED[0]
            low, high = _ZC_RATIOS_OFF_QUARTER if loose else _ZC_RATIOS
            name, least, most = ZC, low * usual_zc(thick), high * usual_zc(thin)
            usual = usual_zc(math.sqrt(thin * thick))
            fits = stated.real * usual / values[ZC]
            reason = (
                f"With resistors of {stated.real:g} Ω the data need a Z_C of {values[ZC]:.0f} Ω, "
                f"but such a wire has about {round(usual, -1):.0f} Ω."
            )
        else:
            continue
        i = problem.table.index[name]
        if problem.table.varies(name) and (intervals.high[i] < least or intervals.low[i] > most):
            remedy = "Check the load and its unit."
            if _BOTH_ARMS[0] * fits < stated.real < _BOTH_ARMS[1] * fits:
                remedy += " Give one arm's resistor, not both together."
            return Finding("load", f"{reason} {remedy}")
    return None


def impossible_load(antenna: Antenna, solution: Solution) -> Finding | None:
    """A poor fit that is mended by forgetting the resistor: no Z_C at all would suit it."""
    problem = solution.problem
    loads = {dataset.load for dataset in problem.datasets}
    if len(loads) > 1 or not isinstance(end := problem.parts[0].termination, KnownLoad):
        return None
    unloaded = [replace(dataset, load=None) for dataset in problem.datasets]
    trial = solve(pose(antenna, unloaded, problem.settings), quick=True)
    if worst_badness(trial) > MENDED * min(worst_badness(solution), 1.0):
        return None
    return Finding(
        "load",
        f"The data fit if the resistor is not {end.load.real:g} Ω. Check the load and its unit.",
    )


def load_cautions(
    antenna: Antenna, solution: Solution, parameters: Mapping[str, Estimate]
) -> Iterator[str]:
    """What a fitted Z_C rests on."""
    problem, zc = solution.problem, parameters[ZC]
    if zc.status != "fitted" or zc.value is None or zc.low is None or zc.high is None:
        return
    if _is_off_quarter(solution):
        waves = problem.arm(solution.values).end_phase / (2 * math.pi)
        yield (
            f"The end section is {waves:.2f} λ long, far from a quarter wavelength. Z_C then takes "
            "up the end section's own radiation and holds for this length only. For a firmer Z_C, "
            "measure with a quarter-wave end."
        )
    part = problem.best_matched(solution.values)
    if isinstance(model := part.antenna, FullWave) and model.stated:
        load, ohms = parameters[model.names[0]], model.resistor(solution.values)
        if abs(ohms - model.stated.real) > _LOAD_SLACK * ohms + 2 * (load.stderr or math.inf):
            yield (
                f"The resistors act as {ohms:.0f} Ω, not as the stated {model.stated.real:g} Ω, "
                "and the best resistor's interval allows for it. Check them, the end length, and "
                "that wire_radius is not the diameter."
            )
    if not isinstance(part.termination, KnownLoad):
        return
    if any(d.load and d.load_tolerance is None for d in problem.datasets):
        yield (
            "Z_C is only as good as the resistor, to which it is in proportion. Give the "
            f'resistor\'s tolerance, like load = "{part.termination.load.real:g} ohm ± 1 %".'
        )
    if antenna.load_capacitance is None and (stated := part.termination.load):
        factor = shunted(stated, 2 * math.pi * problem.frequency * _USUAL_CAPACITANCE) / stated
        if abs((impedances(solution.values)[0] * factor).real - zc.value) > (zc.high - zc.low) / 2:
            yield (
                "The usual 0.1 pF across a resistor would move Z_C beyond its interval. Give "
                "load_capacitance, from the resistor's data sheet."
            )
