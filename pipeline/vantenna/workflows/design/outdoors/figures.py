"""An outdoor design's elevation and azimuth patterns, and its band."""

import math
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from vantenna.core.units import format_frequency, format_length
from vantenna.report import style
from vantenna.report.digits import impedance_text, minus
from vantenna.storage.csv_text import write_csv
from vantenna.workflows.design.band import Progress
from vantenna.workflows.design.outdoors.numbers import (
    AZIMUTH_DEG,
    ELEVATION_DEG,
    azimuth_cut,
    elevation_cut,
)
from vantenna.workflows.design.outdoors.plan import OutdoorDesign
from vantenna.workflows.design.outdoors.text import soil_text

_LOWEST_DB = -40.0


def _subject(design: OutdoorDesign) -> str:
    v = design.dimensions
    return (
        f"Predicted {soil_text(str(v.soil))}: h = {format_length(v.arm_length)}, "
        f"Δ = {math.degrees(v.apex_angle):.1f}°, {impedance_text(v.load)} in each arm"
    )


def _peak_dbi(design: OutdoorDesign) -> float:
    return float(max(azimuth_cut(design).max(), elevation_cut(design).max()))


def draw_pattern(axes: Axes, design: OutdoorDesign) -> None:
    """The azimuth cut at the take-off angle, on polar or rectangular axes."""
    level = azimuth_cut(design)
    if isinstance(axes, PolarAxes):
        style.set_polar(axes, low=_LOWEST_DB)
        below = np.maximum(level - _peak_dbi(design), _LOWEST_DB)
        axes.plot(np.radians(AZIMUTH_DEG), below, color=style.BLUE)
        style.clear_ring_labels(axes)
    else:
        axes.plot(AZIMUTH_DEG, level, color=style.BLUE)
        axes.set(xlim=(-180, 180), xlabel="Angle from boresight (°)", ylabel="Gain (dBi)")


def _draw_elevation(axes: PolarAxes, design: OutdoorDesign) -> None:
    below = np.maximum(elevation_cut(design) - _peak_dbi(design), _LOWEST_DB)
    axes.plot(np.radians(ELEVATION_DEG), below, color=style.BLUE)
    spokes = range(0, 181, 30)
    axes.set_thetagrids(spokes, [f"{90 - abs(degrees - 90)}°" for degrees in spokes])
    rings = np.arange(_LOWEST_DB + 10, 1, 10)
    axes.set_rgrids(rings.tolist(), [minus(f"{ring:g}") for ring in rings])
    axes.set(xlim=(0, math.pi), ylim=(_LOWEST_DB, 0))


def pattern_figure(design: OutdoorDesign) -> Figure:
    """In elevation and in azimuth, at the design's frequency."""
    figure = style.new_figure(height=4.0)
    side, above = (cast(PolarAxes, figure.add_subplot(1, 2, i, projection="polar")) for i in (1, 2))
    _draw_elevation(side, design)
    draw_pattern(above, design)
    side.set_title("Elevation, with boresight to the right")
    above.set_title(f"Azimuth, {math.degrees(design.beam.takeoff_angle):.1f}° above the horizon")
    figure.suptitle(_subject(design))
    peak, frequency = minus(f"{_peak_dbi(design):.1f}"), design.dimensions.frequency
    figure.supxlabel(f"At {format_frequency(frequency)}. 0 dB is {peak} dBi.", size=9)
    return figure


def band_figure(rows: list[dict[str, Any]], design: OutdoorDesign) -> Figure:
    """The beam, the feed and the resistors' power against frequency."""
    column = {name: np.array([row[name] for row in rows], dtype=float) for name in rows[0]}
    x = column["frequency_hz"] / 1e6
    figure = style.new_figure(height=7.0)
    *panels, feed = figure.subplots(3, 2, sharex=True).flat
    curves = {
        "Gain at take-off (dBi)": column["gain_dbi"],
        "Take-off angle (°)": column["takeoff_angle_deg"],
        "Front to back (dB)": column["front_to_back_db"],
        "Power in each resistor (%)": 100 * column["resistor_power_share"],
        "SWR through the balun": column["swr"],
    }
    for axes, (label, curve) in zip(panels, curves.items(), strict=True):
        axes.plot(x, curve, color=style.BLUE)
        axes.set_ylabel(label)
    feed.plot(x, column["input_resistance_ohm"], color=style.BLUE, label="Resistance")
    feed.plot(x, column["input_reactance_ohm"], "--", color=style.VERMILION, label="Reactance")
    feed.legend()
    feed.set(xlabel="Frequency (MHz)", ylabel="Input impedance (Ω)", xlim=(x[0], x[-1]))
    panels[-1].set(xlabel="Frequency (MHz)", ylim=(1, None))
    figure.suptitle(_subject(design))
    return figure


def save_figures(
    design: OutdoorDesign, band: list[dict[str, Any]], folder: Path, progress: Progress
) -> None:
    """Write the figures, and as CSV both cuts and the `band`, if it has rows."""
    progress("Drawing")
    with style.figure_style():
        style.save_figure(pattern_figure(design), folder / "predicted-pattern")
        if band:
            style.save_figure(band_figure(band, design), folder / "band")
            write_csv(folder / "band.csv", list(band[0]), (list(row.values()) for row in band))
    for stem, title, angles, cut in (
        ("predicted-pattern", "angle_deg", AZIMUTH_DEG, azimuth_cut),
        ("predicted-elevation", "elevation_deg", ELEVATION_DEG, elevation_cut),
    ):
        rows = zip(angles, cut(design).round(3), strict=True)
        write_csv(folder / f"{stem}.csv", (title, "gain_dbi"), rows)
