"""A design's figures, for the terminal."""

from collections.abc import Mapping
from typing import Any

from vantenna.core.units import format_frequency, format_length
from vantenna.report.digits import impedance_text
from vantenna.report.terminal import Text
from vantenna.theory.gain import dipole_gain
from vantenna.theory.impedance import nearest_e24
from vantenna.workflows.design.band import FEED_CAVEAT


def section(title: str, rows: list[tuple[str, str]], note: str = "") -> str:
    """A title, rows of a name and a value, and a note."""
    text = Text.for_terminal()
    text.say(title)
    for name, value in rows:
        text.say(value, f"  {text.spell(name):34}")
    text.say(note, "  ")
    return str(text)


def load_text(n: Mapping[str, Any]) -> str:
    """The resistor in each arm."""
    return impedance_text(complex(n["load_ohm"], n["load_reactance_ohm"]))


def length_text(n: Mapping[str, Any], name: str) -> str:
    """One of a design's lengths, also in wavelengths."""
    return f"{format_length(n[name])} ({n[name] / n['wavelength_m']:.3g} λ)"


def band_span(n: Mapping[str, Any], name: str, form: str, unit: str = "") -> str:
    """The least and the greatest of one of the band's figures."""
    values = [row[name] for row in n["band"] if row[name] is not None]
    text = f"{min(values):z{form}} to {max(values):z{form}} {unit}" if values else "none"
    return text.replace("-", "−").strip()


def _antenna(n: Mapping[str, Any]) -> str:
    optimum = f"Eq. 13: {n['optimum_apex_angle_deg']:.1f}°, twice θ_m = {n['theta_m_deg']:.1f}°"
    rows = [
        ("Apex to resistor, h", length_text(n, "arm_length_m")),
        ("Resistor to tip, h_T", length_text(n, "end_length_m")),
        ("Wire radius, a", length_text(n, "wire_radius_m")),
        ("Apex angle, Δ", f"{n['apex_angle_deg']:.1f}° ({optimum})"),
        ("Tip to tip", length_text(n, "tip_spacing_m")),
        ("Resistor in each arm", load_text(n)),
    ]
    if n["feed_gap_m"]:
        rows.append(("Feed gap", length_text(n, "feed_gap_m")))
    if n["slope_deg"]:
        rows.append(("Slope, tips down", f"{n['slope_deg']:.1f}°"))
    frequency, wavelength = format_frequency(n["frequency_hz"]), format_length(n["wavelength_m"])
    return section(f"Traveling-wave V at {frequency} (λ = {wavelength})", rows)


def _resistor(n: Mapping[str, Any]) -> str:
    rows = [(f"Best at {format_frequency(n['frequency_hz'])}", f"{n['starting_load_ohm']:.0f} Ω")]
    if n["band"]:
        rows.append(("Best across the band", f"{n['band_load_ohm']:.0f} Ω"))
    rows += [
        (name, f"{n[f'load_{key}_ohm']:.0f} Ω for Z_C = {n[f'zc_{key}_ohm']:.0f} Ω")
        for key, name in (
            ("eq5", "Eqs. 4 and 5 (Schelkunoff)"),
            ("eq6", "Eq. 6 (Hallén, dipole)"),
            ("eq7", "Eqs. 7 and 8 (Altshuler, dipole)"),
        )
    ]
    note = (
        "Eq. 5 runs high against NEC-2. Build with a non-inductive "
        f"{nearest_e24(n['band_load_ohm'] or n['starting_load_ohm']):g} Ω (E24), then measure, "
        "and let `vantenna fit` refine it."
    )
    return section("Choosing the resistor", rows, note)


def _performance(n: Mapping[str, Any]) -> str:
    def width(name: str) -> str:
        return "no single beam" if n[name] is None else f"{n[name]:.1f}°"

    dipoles = 10 ** (n["gain_dbi"] / 10) / dipole_gain()
    best_apex = f"{n['best_apex_angle_deg']:.1f}°, counting the end sections"
    eq14 = f"Eq. 14, at the optimum Δ: {n['beamwidth_eq14_deg']:.1f}°"
    eq24 = f"{n['gain_factor_eq24']:.1f} corrected, {n['gain_factor_eq24_printed']:.1f} as printed"
    rows = [
        ("Beam width at half power", width("beamwidth_half_power_deg")),
        ("Between first minima", f"{width('beamwidth_first_minima_deg')} ({eq14})"),
        ("Front to back", f"{n['front_to_back_db']:.0f} dB"),
        ("Gain on boresight", f"{n['gain_dbi']:.1f} dBi, {dipoles:.1f} times a half-wave dipole's"),
        ("Apex angle of greatest gain", best_apex),
        ("Directivity", f"{n['directivity_dbi']:.1f} dBi"),
        ("Power in the two resistors", f"{100 * (1 - n['efficiency']):.0f} %"),
        ("Eq. 24 over Eq. 25", eq24),
    ]
    note = (
        "Eq. 24's ratio is the gain over a dipole only if both have the same input resistance, "
        "and the V's is several times higher."
    )
    if n["model"] != "full-wave":
        return section(f"By Eq. 2, with α = {n['alpha_db_per_wavelength']:.2f} dB/λ", rows, note)
    impedance = impedance_text(complex(n["input_resistance_ohm"], n["input_reactance_ohm"]), ".0f")
    rows[-1:-1] = [
        ("Backward wave at mid-arm", f"{n['backward_wave']:.2f} of the outgoing one"),
        ("Input impedance", impedance),
    ]
    cut = ", in the horizontal cut" if n["slope_deg"] else ""
    return section(f"Solved full-wave, in free space{cut}", rows, f"{FEED_CAVEAT} {note}")


def _band(n: Mapping[str, Any]) -> str:
    low, high = (format_frequency(n["band"][i]["frequency_hz"]) for i in (0, -1))
    rows = [
        ("Gain on boresight", band_span(n, "gain_dbi", ".1f", "dBi")),
        ("Front to back", band_span(n, "front_to_back_db", ".0f", "dB")),
        ("Backward wave at mid-arm", band_span(n, "backward_wave", ".2f")),
        ("Input resistance", band_span(n, "input_resistance_ohm", ".0f", "Ω")),
        ("Input reactance", band_span(n, "input_reactance_ohm", ".0f", "Ω")),
    ]
    return section(f"From {low} to {high}, with {load_text(n)}", rows)


def _measuring(n: Mapping[str, Any]) -> str:
    distance, least = format_length(n["distance_m"]), format_length(n["least_distance_m"])
    rows = [
        ("Distance from turntable's axis", f"{distance}; {least} at least"),
        ("Pivot, from apex to that axis", format_length(n["pivot_m"])),
        ("Angular step, over a whole turn", f"{n['angle_step_deg']:g}° or less"),
        ("Probe step, along an arm", f"{format_length(n['probe_step_m'])} or less"),
    ]
    note = "This is not the far field: give the fit the distance and the pivot that you use."
    return section("Measuring it", rows, note)


def design_text(numbers: Mapping[str, Any]) -> str:
    """The antenna to build, the choice of resistor, what to expect, and how to measure it."""
    parts = (_antenna, _resistor, _performance, *[_band] * bool(numbers["band"]), _measuring)
    return "\n\n".join(part(numbers) for part in parts)
