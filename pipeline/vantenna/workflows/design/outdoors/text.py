"""An outdoor design's figures, for the terminal."""

from collections.abc import Mapping
from typing import Any

from vantenna.core.units import format_frequency, format_length
from vantenna.report.digits import impedance_text
from vantenna.workflows.design.outdoors.numbers import CABLE_OHM
from vantenna.workflows.design.text import band_span, length_text, load_text, section


def soil_text(soil: str) -> str:
    """As in "over average ground"."""
    return f"over {soil} ground" if soil.isalpha() else f"over ground of {soil}"


def _antenna(n: Mapping[str, Any]) -> str:
    is_grounded = n["termination"] == "ground"
    rows = [(f"Apex to {'post' if is_grounded else 'resistor'}, h", length_text(n, "arm_length_m"))]
    if not is_grounded:
        rows.append(("Resistor to tip, h_T", length_text(n, "end_length_m")))
    apex, tips = format_length(n["height_m"]), format_length(n["tip_height_m"])
    rows += [
        ("Wire radius, a", format_length(n["wire_radius_m"])),
        ("Apex angle, Δ", f"{n['apex_angle_deg']:.1f}° (best: {n['best_apex_angle_deg']:.1f}°)"),
        ("Heights", f"apex {apex}, tips {tips}: a slope of {n['slope_deg']:.1f}°"),
        ("Tips", f"{format_length(n['tip_ahead_m'])} ahead of the mast, "
         f"{format_length(n['tip_spacing_m'])} apart"),
        ("Resistor in each arm", load_text(n)),
        (f"Best at {format_frequency(n['frequency_hz'])}", f"{n['starting_load_ohm']:.0f} Ω"),
    ]  # fmt: skip
    if n["band"]:
        rows.append(("Best across the band", f"{n['band_load_ohm']:.0f} Ω"))
    rows.append(("Balun", f"{n['balun_ratio']}:1, for {CABLE_OHM:g} Ω cable"))
    note = ""
    if is_grounded:
        note = (
            f"Each rod is taken to have {n['ground_resistance_ohm']:g} Ω (--ground-resistance). "
            "Whatever more it has comes off the resistor."
        )
    kind = "V with its resistors to ground" if is_grounded else "Traveling-wave V"
    return section(f"{kind}, {soil_text(n['soil'])}", rows, note)


def _performance(n: Mapping[str, Any]) -> str:
    width, wave = n["beamwidth_half_power_deg"], n["backward_wave"]
    impedance = impedance_text(complex(n["input_resistance_ohm"], n["input_reactance_ohm"]), ".0f")
    rows = [
        ("Gain at the take-off angle", f"{n['gain_dbi']:z.1f} dBi".replace("-", "−")),
        ("Take-off angle", f"{n['takeoff_angle_deg']:.1f}°"),
        ("Beam width in azimuth", "no single beam" if width is None else f"{width:.1f}°"),
        ("Front to back", f"{n['front_to_back_db']:.0f} dB"),
        ("Backward wave at mid-arm", "none to speak of" if wave is None else f"{wave:.2f}"),
        ("Input impedance", f"{impedance}, an SWR of {n['swr']:.1f}"),
        ("Power in each resistor", f"{100 * n['resistor_power_share']:.0f} % of the input"),
    ]
    note = "Gain leaves out the mismatch, and any loss in the wire and the balun."
    return section(f"At {format_frequency(n['frequency_hz'])}", rows, note)


def _band(n: Mapping[str, Any]) -> str:
    low, high = (format_frequency(n["band"][i]["frequency_hz"]) for i in (0, -1))
    most = max(row["resistor_power_share"] for row in n["band"])
    rows = [
        ("Gain at the take-off angle", band_span(n, "gain_dbi", ".1f", "dBi")),
        ("Take-off angle", band_span(n, "takeoff_angle_deg", ".0f") + "°"),
        ("Front to back", band_span(n, "front_to_back_db", ".0f", "dB")),
        ("Backward wave at mid-arm", band_span(n, "backward_wave", ".2f")),
        ("Input resistance", band_span(n, "input_resistance_ohm", ".0f", "Ω")),
        ("Input reactance", band_span(n, "input_reactance_ohm", ".0f", "Ω")),
        (f"SWR through {n['balun_ratio']}:1", band_span(n, "swr", ".1f")),
        ("Power in each resistor", f"up to {100 * most:.0f} % of the input"),
    ]
    return section(f"From {low} to {high}", rows)


def _measuring(n: Mapping[str, Any]) -> str:
    low, high = (format_frequency(n[f"sweep_{end}_hz"]) for end in ("start", "stop"))
    rows = [("Sweep S11 at the feed", f"{low} to {high}, in {n['sweep_points']} points or more")]
    note = (
        "Sweep twice through the same balun and cable: as built, and with a clip lead across each "
        "resistor. `vantenna fit` then advises the resistor"
    )
    rods = ", and finds the rods' resistance." if n["termination"] == "ground" else "."
    return section("Measuring it", rows, note + rods)


def outdoor_text(numbers: Mapping[str, Any]) -> str:
    """The antenna to build, what to expect, and how to measure it."""
    parts = [_antenna, _performance, _band] if numbers["band"] else [_antenna, _performance]
    return "\n\n".join(part(numbers) for part in [*parts, _measuring])
