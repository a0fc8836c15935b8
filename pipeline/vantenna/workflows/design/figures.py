"""A design's predicted pattern, its band, and Iizuka and King's Figs. 2 and 4 for it."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from vantenna.core.arm import Arm
from vantenna.core.arrays import DB_PER_NEPER, Floats, to_db
from vantenna.core.units import format_frequency, format_length
from vantenna.report import style
from vantenna.report.digits import impedance_text
from vantenna.storage.csv_text import write_csv
from vantenna.theory.apex import major_lobe_angle
from vantenna.theory.current import matched
from vantenna.theory.dipole import thickness_parameter, zc_altshuler, zc_hallen
from vantenna.theory.field import field_waves, v_field
from vantenna.theory.impedance import matching_load, zc_schelkunoff
from vantenna.workflows.design.band import FEED_CAVEAT, Progress
from vantenna.workflows.design.plan import ANGLE_DEG, Design

_LOWEST_DB = -40.0


def _patterns(design: Design) -> list[Floats]:
    """The expected pattern and the lossless Eq. 21, each in dB below its own peak."""
    lossless = matched(replace(design.arm, attenuation=0.0))
    eq21 = to_db(v_field(lossless, design.dimensions.apex_angle, np.radians(ANGLE_DEG)))
    return [design.pattern_db, eq21 - eq21.max()]


def draw_pattern(axes: Axes, design: Design) -> None:
    """The expected pattern and Eq. 21, on polar or rectangular axes."""
    if isinstance(axes, PolarAxes):
        style.set_polar(axes, low=_LOWEST_DB)
        angle, floor = np.radians(ANGLE_DEG), _LOWEST_DB
    else:
        axes.set(xlim=(-180, 180), ylim=(_LOWEST_DB, 2), xticks=range(-180, 181, 60))
        axes.set(xlabel="Angle from boresight (°)", ylabel="Level (dB)")
        angle, floor = ANGLE_DEG, -math.inf
    expected, eq21 = np.maximum(_patterns(design), floor)
    axes.plot(angle, expected, color=style.BLUE, label="Expected", zorder=3)
    axes.plot(angle, eq21, "--", color=style.GREY, lw=0.9, label="Eq. 21, matched and lossless")
    if isinstance(axes, PolarAxes):
        style.clear_ring_labels(axes)


def pattern_figure(design: Design) -> Figure:
    v = design.dimensions
    figure = style.new_figure(height=3.9)
    cells = figure.add_gridspec(1, 2, width_ratios=(1, 1.15))
    draw_pattern(figure.add_subplot(cells[0], projection="polar"), design)
    draw_pattern(flat := figure.add_subplot(cells[1]), design)
    plane = "the horizontal plane" if v.slope else "the plane of the V"
    figure.suptitle(
        f"Predicted pattern in {plane}: {format_frequency(v.frequency)}, "
        f"h = {v.arm_length / v.wavelength:.3g} λ, Δ = {math.degrees(v.apex_angle):.1f}°"
    )
    style.legend_below(figure, flat)
    return figure


def _draw_lobe_angle(axes: Axes, arm: float) -> None:
    lengths = np.geomspace(min(arm, 0.5), max(10, 1.2 * arm), 80)
    axes.plot([math.degrees(major_lobe_angle(h)) for h in lengths], lengths, color=style.INK)
    theta = math.degrees(major_lobe_angle(arm))
    axes.plot(theta, arm, "o", ms=6, color=style.BLUE)
    axes.annotate(f"{arm:.3g} λ: {theta:.1f}°", (theta, arm), (6, 5), textcoords="offset points")
    axes.set(xlabel="Major lobe θₘ = optimum Δ/2 (°)", ylabel="Arm length h/λ")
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
    figure.suptitle("Major lobe and loading resistor, after Iizuka and King's Fig. 2")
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
    figure.suptitle(
        f"Field of one {arm.length / wavelength:.3g} λ arm, after Iizuka and King's Fig. 4"
    )
    style.legend_below(figure, *panels)
    return figure


def band_figure(rows: list[dict[str, Any]], design: Design) -> Figure:
    """Gain, front-to-back ratio, backward wave and input impedance against frequency."""
    v = design.dimensions
    column = {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
    scale, unit = (1e9, "GHz") if column["frequency_hz"][0] >= 1e9 else (1e6, "MHz")
    x = column["frequency_hz"] / scale
    figure = style.new_figure(height=5.4)
    gain, back, wave, feed = figure.subplots(2, 2, sharex=True).flat
    for axes, name, label in (
        (gain, "gain_dbi", "Gain on boresight (dBi)"),
        (back, "front_to_back_db", "Front to back (dB)"),
        (wave, "backward_wave", "Backward wave at mid-arm"),
    ):
        axes.plot(x, column[name], color=style.BLUE)
        axes.set_ylabel(label)
    feed.plot(x, column["input_resistance_ohm"], color=style.BLUE, label="Resistance")
    feed.plot(x, column["input_reactance_ohm"], "--", color=style.VERMILION, label="Reactance")
    feed.legend()
    feed.set(xlabel=f"Frequency ({unit})", ylabel="Input impedance (Ω)", xlim=(x[0], x[-1]))
    wave.set(xlabel=f"Frequency ({unit})", ylim=(0, None))
    figure.suptitle(
        f"Predicted in free space: h = {format_length(v.arm_length)}, "
        f"Δ = {math.degrees(v.apex_angle):.1f}°, {impedance_text(v.load)} in each arm"
    )
    figure.supxlabel(textwrap.fill(FEED_CAVEAT, 80), size=8, color=style.GREY)
    return figure


def save_design_figures(
    design: Design, band: list[dict[str, Any]], folder: Path, progress: Progress
) -> None:
    """Write the figures, and as CSV the predicted pattern and the `band`, if it has rows."""
    drawings: dict[str, Callable[[Design], Figure]] = {
        "predicted-pattern": pattern_figure,
        "design-curves": _curves_figure,
        "single-arm-field": _arm_figure,
    }
    if band:
        drawings["band"] = partial(band_figure, band)
        write_csv(folder / "band.csv", list(band[0]), (list(row.values()) for row in band))
    for stem, draw in drawings.items():
        progress(f"Drawing {stem}")
        with style.figure_style():
            style.save_figure(draw(design), folder / stem)
    expected, eq21 = (level.round(3) for level in _patterns(design))
    write_csv(
        folder / "predicted-pattern.csv",
        ("angle_deg", "predicted_level_db", "eq21_level_db"),
        zip(ANGLE_DEG, expected, eq21, strict=True),
    )
