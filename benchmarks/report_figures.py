"""Print a Markdown table of Iizuka and King's figures beside NEC-2's and ours. Needs nec2c.

python -m benchmarks.report_figures

Lengths are in wavelengths, on wire of radius 0.001 λ with quarter-wave end sections. Our lobe
ratios are those of the `loaded` model.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.nec_runs import LoadSweep, Solution, solve
from vantenna.core.arm import Arm
from vantenna.core.arrays import to_db
from vantenna.core.pattern_figures import pattern_figures
from vantenna.core.units import SPEED_OF_LIGHT
from vantenna.theory.apex import major_lobe_angle
from vantenna.theory.current import matched
from vantenna.theory.field import field_waves, v_field
from vantenna.theory.gain import dipole_gain
from vantenna.workflows.design.numbers import design_numbers
from vantenna.workflows.design.plan import Design, design_antenna

Row = tuple[str, str, str, str, str]
HEADER = ("Quantity", "Iizuka and King say", "Their equations give", "NEC-2", "vantenna")
NONE = "–"
PRINTED_LOBE_RATIOS = {1: 3.8, 2: 5.7, 3: 7.1, 4: 8.3, 5: 9.2, 6: 10.3, 7: 11.0}
THETA = np.linspace(0, math.pi, 3601)


def antenna(arm: float, **given: float) -> Design:
    return design_antenna(SPEED_OF_LIGHT, arm, 0.001, **given)


def nec_lobes(nec: Solution, arm: float) -> tuple[np.ndarray, np.ndarray]:
    """|F(θ)| and |N(θ)| from NEC-2's current on each side of the resistor."""
    edges = (nec.distance[1:] + nec.distance[:-1]) / 2
    edges = np.concatenate([[2 * nec.distance[0] - edges[0]], edges, [arm + 0.25]])
    phase = np.exp(2j * math.pi * np.outer(np.cos(THETA), nec.distance))
    before, after = (
        np.abs(np.sin(THETA) * (phase @ (nec.current * np.diff(part))))
        for part in (np.minimum(edges, arm), np.maximum(edges, arm))
    )
    return before, after


def lobe_rows() -> Iterator[Row]:
    angles, ratios = [], []
    for arm, printed in PRINTED_LOBE_RATIOS.items():
        design = antenna(arm)
        bare, _, end = np.abs(field_waves(Arm(2 * math.pi, arm, 0.25), THETA))
        nec_arm, nec_end = nec_lobes(solve(design.dimensions), arm)
        out, back, tip = field_waves(design.arm, THETA)
        our_arm = np.abs(out + design.arm.reflection * back)
        our_end = np.abs(design.arm.transmission * tip)
        theta_m = f"{math.degrees(major_lobe_angle(arm)):.1f}°"
        nec_theta = f"{math.degrees(THETA[np.argmax(nec_arm)]):.1f}°"
        angles.append(
            (f"θ_m, h = {arm} λ", "36°" if arm == 2 else NONE, theta_m, nec_theta, theta_m)
        )
        pairs = ((bare, end), (nec_arm, nec_end), (our_arm, our_end))
        cells = (f"{lobe.max() / rest.max():.2f}" for lobe, rest in pairs)
        ratios.append((f"Lobe ratio, h = {arm} λ", f"{printed:.1f}", *cells))
    yield from (
        row for arm, row in zip(PRINTED_LOBE_RATIOS, angles, strict=True) if arm in (1, 2, 4, 7)
    )
    yield from ratios


def apex_row() -> Row:
    design = antenna(2)
    tried = np.arange(56.0, 77.0)
    gains = [
        solve(replace(design.dimensions, apex_angle=math.radians(apex))).boresight_gain_dbi
        for apex in tried
    ]
    peak = min(
        np.polynomial.Polynomial.fit(tried, gains, 3).deriv().roots(), key=lambda x: abs(x - 66)
    )
    eq13 = math.degrees(design.dimensions.apex_angle)
    ours = design_numbers(design)["best_apex_angle_deg"]
    return ("Δ of greatest gain", "72°", f"{eq13:.1f}°", f"{peak:.1f}°", f"{ours:.1f}°")


def resistor_rows() -> Iterator[Row]:
    for apex in (72, 180):
        design = antenna(2, apex_angle=math.radians(apex))
        n, sweep = design_numbers(design), LoadSweep(design.dimensions)
        best = sweep.best_load()
        equations = (5, 6, 7) if apex == 180 else (5,)
        given = ", ".join(f"{n[f'load_eq{eq}_ohm']:.0f} Ω (Eq. {eq})" for eq in equations)
        yield (
            f"Resistor, Δ = {apex}°",
            NONE,
            given,
            f"{best:.0f} Ω",
            f"{design.starting_load:.0f} Ω",
        )
        if apex == 72:
            loads = (n["load_eq5_ohm"], best, design.starting_load)
            waves = (f"{sweep.backward_wave(load):.3f}" for load in loads)
            yield ("NEC-2's backward wave with that resistor", NONE, *waves)


def beam_rows() -> Iterator[Row]:
    design = antenna(2)
    n, nec = design_numbers(design), solve(design.dimensions).beam_widths()
    psi, arm = np.radians(np.arange(-180, 180, 0.02)), matched(Arm(2 * math.pi, 2, 0.25))
    cut = pattern_figures(psi, to_db(v_field(arm, design.dimensions.apex_angle, psi)))
    eq21 = np.degrees([cut.beamwidth or 0.0, np.ptp(np.array(cut.first_nulls))])
    yield (
        "Beam between first minima",
        "Δ in words, Δ/2 in Eq. 14",
        f"{n['beamwidth_eq14_deg']:.1f}° (Eq. 14), {eq21[1]:.1f}° (Eq. 21)",
        f"{nec[1]:.1f}°",
        f"{n['beamwidth_first_minima_deg']:.1f}°",
    )
    ours = n["beamwidth_half_power_deg"]
    yield ("Beam at half power", NONE, f"{eq21[0]:.1f}°", f"{nec[0]:.1f}°", f"{ours:.1f}°")


def gain_row() -> Row:
    design = antenna(2, apex_angle=math.radians(72))
    n, nec = design_numbers(design), solve(design.dimensions)
    levels = (nec.boresight_gain_dbi, n["gain_dbi"])
    return (
        "Gain over a dipole, Δ = 72°",
        "10.5",
        f"{n['gain_factor_eq24_printed']:.1f} as printed, {n['gain_factor_eq24']:.1f} corrected",
        *(f"{10 ** (dbi / 10) / dipole_gain():.1f} ({dbi:.1f} dBi)" for dbi in levels),
    )


def main() -> None:
    rows = (*lobe_rows(), apex_row(), *resistor_rows(), *beam_rows(), gain_row())
    for row in (HEADER, ("---",) * len(HEADER), *rows):
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    main()
