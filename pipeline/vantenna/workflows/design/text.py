"""A design's figures, for the terminal."""

import textwrap
from collections.abc import Mapping
from typing import Any

from vantenna.core.units import format_frequency, format_length
from vantenna.theory.gain import dipole_gain


def _section(title: str, rows: list[tuple[str, str]], note: str = "") -> str:
    lines = [title, *(f"  {name:<34}{value}" for name, value in rows)]
    return "\n".join(lines + textwrap.wrap(note, 80, initial_indent="  ", subsequent_indent="  "))


def _impedance(real: float, imaginary: float, form: str) -> str:
    reactance = f" {'−' if imaginary < 0 else '+'} j{abs(imaginary):{form}}" if imaginary else ""
    return f"{real:{form}}{reactance} Ω"


def _antenna(n: Mapping[str, Any]) -> str:
    def length(name: str) -> str:
        return f"{format_length(n[name])} ({n[name] / n['wavelength_m']:.3g} λ)"

    optimum = f"Eq. 13: {n['optimum_apex_angle_deg']:.1f}°, twice θ_m = {n['theta_m_deg']:.1f}°"
    rows = [
        ("Apex to resistor, h", length("arm_length_m")),
        ("Resistor to tip, h_T", length("end_length_m")),
        ("Wire radius, a", length("wire_radius_m")),
        ("Apex angle, Δ", f"{n['apex_angle_deg']:.1f}° ({optimum})"),
        ("Tip to tip", length("tip_spacing_m")),
        ("Resistor in each arm", _impedance(n["load_ohm"], n["load_reactance_ohm"], "g")),
    ]
    frequency, wavelength = format_frequency(n["frequency_hz"]), format_length(n["wavelength_m"])
    return _section(f"Traveling-wave V at {frequency} (λ = {wavelength})", rows)


def _resistor(n: Mapping[str, Any]) -> str:
    expected = _impedance(n["zc_ohm"], n["zc_reactance_ohm"], ".0f")
    rows = [
        ("Start here (our rule from NEC-2)", f"{n['starting_load_ohm']:.0f} Ω for Z_C = {expected}")
    ]
    rows += [
        (name, f"{n[f'load_{key}_ohm']:.0f} Ω for Z_C = {n[f'zc_{key}_ohm']:.0f} Ω")
        for key, name in (
            ("eq5", "Eqs. 4 and 5 (the report)"),
            ("eq6", "Eq. 6 (Hallén, dipole)"),
            ("eq7", "Eqs. 7 and 8 (Altshuler, dipole)"),
        )
    ]
    note = (
        "Eq. 5 runs high against NEC-2. Build with a non-inductive "
        f"{n['starting_load_e24_ohm']:g} Ω (E24), then measure, and let `vantenna fit` refine it."
    )
    return _section("Choosing the resistor", rows, note)


def _performance(n: Mapping[str, Any]) -> str:
    def width(name: str) -> str:
        return "no single beam" if n[name] is None else f"{n[name]:.1f}°"

    dipoles = 10 ** (n["gain_dbi"] / 10) / dipole_gain()
    eq14 = f"Eq. 14, at the optimum Δ: {n['beamwidth_eq14_deg']:.1f}°"
    eq24 = f"{n['gain_factor_eq24']:.1f} corrected, {n['gain_factor_eq24_printed']:.1f} as printed"
    rows = [
        ("Beam width at half power", width("beamwidth_half_power_deg")),
        ("Between first minima", f"{width('beamwidth_first_minima_deg')} ({eq14})"),
        ("Front to back", f"{n['front_to_back_db']:.0f} dB"),
        ("Gain on boresight", f"{n['gain_dbi']:.1f} dBi, {dipoles:.1f} times a half-wave dipole's"),
        (
            "Apex angle of greatest gain",
            f"{n['best_apex_angle_deg']:.1f}°, counting the end sections",
        ),
        ("Directivity", f"{n['directivity_dbi']:.1f} dBi"),
        ("Power in the two resistors", f"{100 * (1 - n['efficiency']):.0f} %"),
        ("Eq. 24 over Eq. 25", eq24),
    ]
    note = (
        "Eq. 24's ratio is the gain over a dipole only if both have the same input resistance, "
        "and the V's is several times higher."
    )
    title = f"Expected in free space, with α = {n['alpha_db_per_wavelength']:.2f} dB/λ"
    return _section(title, rows, note)


def design_text(numbers: Mapping[str, float | None]) -> str:
    """The antenna to build, the choice of resistor, and what to expect."""
    return "\n\n".join(part(numbers) for part in (_antenna, _resistor, _performance))
