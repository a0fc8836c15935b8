"""A design's predicted pattern, and the report's Figs. 2 and 4 for it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Floats, to_db
from vantenna.core.units import format_frequency
from vantenna.report import style
from vantenna.storage.csv_text import write_csv
from vantenna.theory.apex import major_lobe_angle
from vantenna.theory.current import matched
from vantenna.theory.dipole import thickness_parameter, zc_altshuler, zc_hallen
from vantenna.theory.field import field_waves, v_field
from vantenna.theory.impedance import matching_load, zc_schelkunoff
from vantenna.workflows.design import Design

_ANGLE_DEG = np.linspace(-180, 180, 1441)
_LOWEST_DB = -40.0


def _patterns(design: Design) -> list[Floats]:
    """The expected pattern and the report's lossless Eq. 21, each in dB below its own peak."""
    arms = (design.arm, matched(replace(design.arm, attenuation=0.0)))
    levels = [to_db(v_field(a, design.dimensions.apex_angle, np.radians(_ANGLE_DEG))) for a in arms]
    return [level - level.max() for level in levels]


def _pattern_figure(design: Design) -> Figure:
    v = design.dimensions
    figure = style.new_figure(height=3.9)
    cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.15))
    polar = style.polar_axes(figure, cells[0], low=_LOWEST_DB)
    flat = figure.add_subplot(cells[1], xlim=(-180, 180), ylim=(_LOWEST_DB, 2))
    flat.set(xlabel="Angle from boresight (°)", ylabel="Level (dB)", xticks=range(-180, 181, 60))
    looks: tuple[dict, dict] = (
        {"color": style.BLUE, "label": "Expected", "zorder": 3},
        {"color": style.GREY, "label": "Eq. 21 as in the report", "ls": "--", "lw": 0.9},
    )
    for level, look in zip(_patterns(design), looks, strict=True):
        polar.plot(np.radians(_ANGLE_DEG), np.maximum(level, _LOWEST_DB), **look)
        flat.plot(_ANGLE_DEG, level, **look)
    figure.suptitle(
        f"Predicted pattern in the plane of the V: {format_frequency(v.frequency)}, "
        f"h = {v.arm_length / v.wavelength:.3g} λ, Δ = {math.degrees(v.apex_angle):.1f}°"
    )
    style.clear_ring_labels(polar)
    style.legend_below(figure, flat)
    return figure


def _draw_lobe_angle(axes: Axes, arm: float) -> None:
    lengths = np.geomspace(min(arm, 0.5), max(10, 1.2 * arm), 80)
    axes.plot([math.degrees(major_lobe_angle(h)) for h in lengths], lengths, color=style.INK)
    theta = math.degrees(major_lobe_angle(arm))
    axes.plot(theta, arm, "o", ms=6, color=style.BLUE)
    axes.annotate(f"{arm:.3g} λ: {theta:.1f}°", (theta, arm), (6, 5), textcoords="offset points")
    axes.set(xlabel="Major lobe θ$_m$ = optimum Δ/2 (°)", ylabel="Arm length h/λ")
    axes.set(xlim=(0, 90), ylim=(0, None), xticks=range(0, 91, 15), title="Eqs. 12 and 13")


def _draw_resistor(axes: Axes, design: Design) -> None:
    v = design.dimensions
    half = np.linspace(5, 90, 86)

    def eq5(omega: float) -> list[float]:
        radius = 2 * math.exp(-omega / 2)
        return [matching_load(zc_schelkunoff(1, radius, math.radians(2 * x))) for x in half]

    omega = thickness_parameter(v.arm_length, v.wire_radius)
    for other in range(10, max(26, math.ceil(omega) + 5), 5):
        axes.plot(half, eq5(other), color=style.GREY, lw=0.6)
        axes.text(94, eq5(other)[-1], f"Ω = {other}", color=style.GREY, size=7.5, va="center")
    axes.plot(half, eq5(omega), color=style.INK, label=f"Eq. 5, this wire (Ω = {omega:.1f})")
    for zc, marker, colour, label in (
        (zc_hallen(design.arm.wavenumber * v.wire_radius), "s", style.GREEN, "Hallén, Eq. 6"),
        (zc_altshuler(v.arm_length, v.wire_radius), "^", style.VERMILION, "Altshuler, Eq. 7"),
    ):
        axes.plot(90, matching_load(zc), marker, ms=5, color=colour, label=label)
    here = math.degrees(v.apex_angle) / 2
    axes.plot(here, design.starting_load, "o", ms=6, color=style.BLUE, label="This design's start")
    axes.set(xlabel="Half the apex angle, Δ/2 (°)", ylabel="Resistor in each arm (ohms)")
    axes.set(xlim=(0, 112), ylim=(0, None), xticks=range(0, 91, 15), title="Eqs. 4 to 8")


def _curves_figure(design: Design) -> Figure:
    figure = style.new_figure(height=3.9)
    left, right = figure.subplots(1, 2)
    _draw_lobe_angle(left, design.dimensions.arm_length / design.dimensions.wavelength)
    _draw_resistor(right, design)
    figure.suptitle("Major lobe and loading resistor, after the report's Fig. 2")
    style.legend_below(figure, right, columns=4)
    return figure


def _arm_figure(design: Design) -> Figure:
    arm, wavelength = design.arm, design.dimensions.wavelength
    degrees = np.linspace(0, 180, 1441)
    bare = Arm(arm.wavenumber, arm.length, arm.end_length)
    lossless, _, end = field_waves(bare, np.radians(degrees))
    lossy, _, _ = field_waves(arm, np.radians(degrees))
    alpha = arm.attenuation * DB_PER_NEPER * wavelength
    figure = style.new_figure(height=6)
    panels = figure.subplots(3, 1, sharex=True)
    both = np.array([lossless, lossy])
    parts = {"Re F(θ)": both.real, "Im F(θ)": both.imag, "|F(θ)|": np.abs(both)}
    for axes, (name, part) in zip(panels, parts.items(), strict=True):
        axes.plot(degrees, part[0], color=style.INK, label="Lossless, Eq. 12")
        axes.plot(degrees, part[1], "--", color=style.BLUE, label=f"α = {alpha:.2f} dB/λ")
        axes.set_ylabel(name)
    panels[-1].plot(degrees, np.abs(end), color=style.VERMILION, label="End section |N(θ)|, Eq. 18")
    panels[-1].set(xlabel="Angle from the wire, θ (°)", xlim=(0, 180), xticks=range(0, 181, 30))
    figure.suptitle(f"Field of one {arm.length / wavelength:.3g} λ arm, after the report's Fig. 4")
    style.legend_below(figure, *panels)
    return figure


def save_design_figures(design: Design, folder: Path) -> None:
    """Write the three figures as PNG and PDF, and the predicted pattern as CSV."""
    with style.figure_style():
        style.save_figure(_pattern_figure(design), folder / "predicted-pattern")
        style.save_figure(_curves_figure(design), folder / "design-curves")
        style.save_figure(_arm_figure(design), folder / "single-arm-field")
    expected, eq21 = (level.round(3) for level in _patterns(design))
    write_csv(
        folder / "predicted-pattern.csv",
        ("angle_deg", "predicted_level_db", "eq21_level_db"),
        zip(_ANGLE_DEG, expected, eq21, strict=True),
    )
