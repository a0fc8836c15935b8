"""Experiment files for a designed antenna: one for its measurements, one for its NEC-2 run."""

import math
from dataclasses import replace

from vantenna.core.soil import SOILS
from vantenna.core.units import format_frequency, format_length
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.measuring import MeasuringPlan, SweepPlan

PATTERN_FILE, CURRENT_FILE, NEC_OUTPUT = "pattern.csv", "current.csv", "antenna.out"
SWEEP_FILE, SHORTED_FILE = "feed.s1p", "shorted.s1p"
DATA_FILES = (PATTERN_FILE, CURRENT_FILE, SWEEP_FILE, SHORTED_FILE)


def _antenna(v: Dimensions) -> str:
    """The lines of `[antenna]`."""
    end = "the top of the post" if v.is_grounded else "the resistor"
    sizes = {
        "arm_length": (1.0, "m", f"from where the arms, extended, meet to {end}"),
        "end_length": (1.0, "m", "from the resistor to the tip"),
        "wire_radius": (1e3, "mm", "half the diameter"),
        "apex_angle": (math.degrees(1), "deg", "as designed; a pattern's own is compared with it"),
        "feed_gap": (1e3, "mm", "between the arms at the feed"),
        "slope": (math.degrees(1), "deg", "of the V's plane, tips down"),
        "tip_height": (1.0, "m", "above ground"),
    }
    lines = ['termination = "ground"'] if v.is_grounded else []
    for key, (scale, unit, remark) in sizes.items():
        if value := getattr(v, key):
            numbers = filter(None, (value, v.tolerances.get(key)))
            text = " +- ".join(f"{number * scale:.7g} {unit}" for number in numbers)
            lines.append(f'{key} = "{text}"  # {remark}')
    reactance = f"{v.load.imag:+.6g}j" if v.load.imag else ""
    return "\n".join([*lines, f'load = "{v.load.real:.6g}{reactance} ohm"  # in each arm'])


def _experiment(v: Dimensions, comment: str, site: str, data: str) -> str:
    if v.height:
        height = " +- ".join(f"{x:.7g} m" for x in (v.height, v.tolerances.get("height")) if x)
        site = f'height = "{height}"  # of the apex\nsoil = "{v.soil}"\n{site}'.strip()
    return f"""\
{comment}
frequency = "{format_frequency(v.frequency)}"

[antenna]
{_antenna(v)}

[range]
{site}

{data}
"""


def _scans(pattern: str, current: str) -> str:
    return f'[[pattern]]\nfile = "{pattern}"\n\n[[current]]\nfile = "{current}"'


def starter_experiment(v: Dimensions, plan: MeasuringPlan) -> str:
    """The experiment to complete once the antenna is built and measured."""
    comment = (
        "# Correct the dimensions to those of the antenna as built, and name your data files.\n"
        "# A pattern needs columns such as angle_deg and level_db; a current, position_mm and\n"
        "# magnitude, with phase_deg if you have it. Delete the entry that you did not measure."
    )
    site = (
        "# As planned. Correct both to the range as you set it up: the fit believes them.\n"
        f"# Turn in steps of {plan.angle_step_deg:g} deg, and move a probe in steps of "
        f"{format_length(plan.probe_step_m)}.\n"
        f'distance = "{plan.distance_m:g} m"  # from the turntable\'s axis to the other antenna\n'
        f'pivot = "{plan.pivot_m:g} m"  # from the apex forward to that axis'
    )
    return _experiment(v, comment, site, _scans(PATTERN_FILE, CURRENT_FILE))


def sweep_experiment(v: Dimensions, plan: SweepPlan) -> str:
    """The experiment to complete once an outdoor antenna is built and swept."""
    low, high = map(format_frequency, (plan.sweep_start_hz, plan.sweep_stop_hz))
    comment = (
        "# Correct the dimensions to those of the antenna as built, and name your data files.\n"
        f"# Sweep S11 from {low} to {high} in {plan.sweep_points} points or more: once as built,\n"
        "# and once with a clip lead across each resistor. If the balun is a wound transformer,\n"
        '# add its ratio under [antenna], like balun = "12:1".'
    )
    data = f'[[s11]]\nfile = "{SWEEP_FILE}"\n\n[[s11]]\nfile = "{SHORTED_FILE}"\nload = "0 ohm"'
    return _experiment(v, comment, "", data)


def nec_experiment(v: Dimensions) -> str:
    """The experiment that fits the output of the design's NEC-2 deck."""
    comment = f"# Simulated with NEC-2: solve the deck into {NEC_OUTPUT}, then fit this file."
    if v.touches_soil:
        comment += "\n# The deck's currents are for perfect ground, and its pattern is not."
        perfect = replace(v, soil=SOILS["perfect"])
        return _experiment(perfect, comment, "", f'[[current]]\nfile = "{NEC_OUTPUT}"')
    return _experiment(v, comment, 'distance = "far"', _scans(NEC_OUTPUT, NEC_OUTPUT))
