"""Check `vantenna design` against nec2c, as a Markdown table over random antennas.

    python -m benchmarks.design_rules

Eq. 2 is what the command falls back on beyond the full-wave model's limits.
"""

import math
from dataclasses import replace

import numpy as np

from benchmarks.nec_runs import LoadSweep, run_nec, solve, table
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import optimum_apex_angle
from vantenna.theory.impedance import best_load
from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import Design, design_antenna

ANTENNAS, BANDS = 40, 6
#: Some end lengths null the backward wave, and no ratio can be taken to a null.
NULL = 0.02


def draw(rng: np.random.Generator, longest: float, **given: tuple[float, float]) -> Design:
    arm, radius = (math.exp(rng.uniform(*np.log(span))) for span in ((1, longest), (1e-6, 5e-3)))
    apex, end = optimum_apex_angle(arm) * rng.uniform(0.5, 1.3), rng.uniform(0.15, 0.35)
    return design_antenna(SPEED_OF_LIGHT, arm, radius, end_length=end, apex_angle=apex, **given)


def at_one_frequency(design: Design) -> list[dict[str, float]]:
    """The full wave's errors, and those of Eq. 2."""
    nec, sweep = solve(design.dimensions), LoadSweep(design.dimensions)
    best = sweep.best_load()
    closed = replace(design, solved=None, starting_load=best_load(design.arm.end_phase, design.zc))
    return [
        {
            "Resistor, over NEC-2's best": n["starting_load_ohm"] / best,
            "Eq. 5's resistor, over NEC-2's best": n["load_eq5_ohm"] / best,
            "NEC-2's backward wave with our resistor, over its least": (
                max(sweep.backward_wave(n["starting_load_ohm"]), NULL)
                / max(sweep.backward_wave(best), NULL)
            ),
            "Gain, ours less NEC-2's, dB": n["gain_dbi"] - nec.boresight_gain_dbi,
            "Half-power beam width, over NEC-2's": (
                (n["beamwidth_half_power_deg"] or math.nan) / nec.beam_widths()[0]
            ),
            "Front to back, ours less NEC-2's, dB": n["front_to_back_db"] - nec.front_to_back_db,
        }
        for n in map(design_numbers, (design, closed))
    ]


def across_a_band(design: Design) -> list[dict[str, float]]:
    rows = design.band.rows(design.dimensions.load)[::5]
    antennas = [replace(design.dimensions, frequency=row["frequency_hz"]) for row in rows]
    sweeps = list(map(LoadSweep, antennas))

    def worst(load: float) -> float:
        return max(sweep.backward_wave(load) for sweep in sweeps)

    excess = worst(design.band.best_load) / min(map(worst, np.geomspace(150, 2000, 260)))
    errors = []
    for row, v, sweep in zip(rows, antennas, sweeps, strict=True):
        nec, feed = solve(v), table(run_nec(nec_deck(v)), "ANTENNA INPUT PARAMETERS", 8)[0, 6:]
        impedance = complex(row["input_resistance_ohm"], row["input_reactance_ohm"])
        errors.append(
            {
                "NEC-2's worst backward wave with our resistor, over its least": excess,
                "Gain, ours less NEC-2's, dB": row["gain_dbi"] - nec.boresight_gain_dbi,
                "Front to back, the same, dB": row["front_to_back_db"] - nec.front_to_back_db,
                "Backward wave, the same": row["backward_wave"] - sweep.backward_wave(v.load.real),
                "Input impedance, difference in %": 100 * abs(impedance / complex(*feed) - 1),
            }
        )
    return errors


def show(title: str, groups: dict[str, list[dict[str, float]]]) -> None:
    print(f"\n| {title} | {' | '.join(groups)} |\n|{' --- |' * (len(groups) + 1)}")
    for name in next(iter(groups.values()))[0]:
        spreads = (np.nanpercentile([r[name] for r in g], [50, 0, 100]) for g in groups.values())
        cells = " | ".join("{:z.2f} ({:z.2f} to {:z.2f})".format(*spread) for spread in spreads)
        print(f"| {name} | {cells.replace('-', '−')} |")


def main() -> None:
    rng = np.random.default_rng(1965)
    solved, closed = zip(*(at_one_frequency(draw(rng, 10)) for _ in range(ANTENNAS)), strict=True)
    show(f"Median (range) of {ANTENNAS} antennas", {"Full wave": solved, "Eq. 2": closed})
    band = (0.75 * SPEED_OF_LIGHT, 1.15 * SPEED_OF_LIGHT)
    rows = [row for _ in range(BANDS) for row in across_a_band(draw(rng, 4, band=band))]
    show(f"Median (range) of {BANDS} antennas, at {len(rows)} frequencies", {"`--band`": rows})


if __name__ == "__main__":
    main()
