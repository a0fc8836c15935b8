"""Check `vantenna design`'s starting resistor and expected figures against NEC-2.

Needs nec2c. Prints a Markdown table over random antennas within the limits that the command
gives no warning for.
"""

import math

import numpy as np
from nec_runs import LoadSweep, solve

from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import optimum_apex_angle
from vantenna.workflows.design import design_antenna, design_numbers
from vantenna.workflows.design.expected import CHECKED_APEX, CHECKED_ARMS, CHECKED_RADII

ANTENNAS = 50
END_LENGTHS = {"h_T = λ/4": (0.25, 0.25), "h_T = 0.15 to 0.35 λ": (0.15, 0.35)}


def check(rng: np.random.Generator, end_lengths: tuple[float, float]) -> dict[str, float]:
    arm, radius = (math.exp(rng.uniform(*np.log(span))) for span in (CHECKED_ARMS, CHECKED_RADII))
    design = design_antenna(
        SPEED_OF_LIGHT,
        arm,
        radius,
        end_length=rng.uniform(*end_lengths),
        apex_angle=optimum_apex_angle(arm) * rng.uniform(*CHECKED_APEX),
    )
    ours, nec, sweep = (
        design_numbers(design),
        solve(design.dimensions),
        LoadSweep(design.dimensions),
    )
    best = sweep.best_load()
    width = ours["beamwidth_half_power_deg"] or math.nan
    return {
        "Starting resistor over NEC-2's best": design.starting_load / best,
        "Eq. 5's resistor over NEC-2's best": ours["load_eq5_ohm"] / best,
        "Backward wave with the starting resistor, over the least": (
            sweep.backward_wave(design.starting_load) / sweep.backward_wave(best)
        ),
        "Gain, ours less NEC-2's, dB": ours["gain_dbi"] - nec.boresight_gain_dbi,
        "Half-power beam width, ours over NEC-2's": width / nec.beam_widths()[0],
        "Front to back, ours less NEC-2's, dB": ours["front_to_back_db"] - nec.front_to_back_db,
    }


def main() -> None:
    rng = np.random.default_rng(1965)
    groups = [[check(rng, ends) for _ in range(ANTENNAS)] for ends in END_LENGTHS.values()]
    print(f"| Median (range) of {ANTENNAS} antennas | {' | '.join(END_LENGTHS)} |")
    print("| --- | --- | --- |")
    for name in groups[0][0]:
        spreads = (np.nanpercentile([row[name] for row in rows], [50, 0, 100]) for rows in groups)
        cells = " | ".join("{:z.2f} ({:z.2f} to {:z.2f})".format(*spread) for spread in spreads)
        print(f"| {name} | {cells.replace('-', '−')} |")


if __name__ == "__main__":
    main()
