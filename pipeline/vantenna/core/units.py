"""Quantities as users type them ("600 MHz", "2λ", "4.7 kohm"), converted to SI."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from numbers import Complex
from typing import Any, Literal, TypeVar

from vantenna.core.errors import InputError

SPEED_OF_LIGHT = 299_792_458.0
#: How far, relatively, a stated frequency may be from a file's through rounding.
FREQUENCY_ROUNDING = 2e-3

#: In Hz. Every antenna, from submarine radio to light, works between these.
_LOWEST_FREQUENCY = 1.0
_HIGHEST_FREQUENCY = 1e15

Kind = Literal["length", "frequency", "resistance", "angle", "time", "capacitance"]

_SI_UNIT = {
    "length": "m",
    "frequency": "Hz",
    "resistance": "ohm",
    "angle": "rad",
    "time": "s",
    "capacitance": "F",
}
_EXAMPLE = {
    "length": "'125 mm', '1 m' or '2 lambda'",
    "frequency": "'600 MHz'",
    "resistance": "'330 ohm'",
    "angle": "'72 deg'",
    "time": "'0.2 s'",
    "capacitance": "'0.08 pF'",
}
# Spellings that pint lacks or reads otherwise. Nobody means millihertz by "mhz".
_SPELLINGS = {
    "length": {'"': "inch", "'": "foot", "mil": "thou", "mils": "thou"},
    "frequency": {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz", "thz": "THz"},
    "resistance": {"ω": "ohm", "r": "ohm", "k": "kohm", "kω": "kohm"},
    "angle": {"°": "deg", "o": "deg", "degs": "deg"},
    "time": {},
    "capacitance": {"pf": "pF", "ff": "fF", "nf": "nF"},
}
# The everyday units, which spare most runs the half second that pint takes to load.
_COMMON: dict[str, dict[str, float]] = {
    "length": {"m": 1.0, "cm": 1e-2, "mm": 1e-3},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    "resistance": {"ohm": 1.0, "kohm": 1e3},
    "angle": {"rad": 1.0, "deg": math.pi / 180},
    "time": {"s": 1.0, "ms": 1e-3, "ns": 1e-9},
    "capacitance": {"pF": 1e-12},
}
#: By key, the unit of a plain number from Python.
_PLAIN = {
    **dict.fromkeys(("arm_length", "end_length", "wire_radius", "feed_gap"), "m"),
    **dict.fromkeys(("distance", "pivot", "height", "tip_height"), "m"),
    **dict.fromkeys(("elevation", "apex_angle", "slope", "beamwidth"), "deg"),
    **{"frequency": "Hz", "band": "Hz"},
    **{"load": "ohm", "ground_resistance": "ohm", "load_capacitance": "F", "gate": "s"},
}
WAVELENGTHS = {"λ", "lambda", "lambdas", "wavelength", "wavelengths", "wl"}
_DIGITS = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_QUANTITY = re.compile(rf"([+-]?{_DIGITS})\s*([^\W\d_]{{1,20}}|[°\"']|)")
_IMPEDANCE = re.compile(rf"\(?({_DIGITS})\s*([+-])\s*(?:j({_DIGITS})|({_DIGITS})j)\)?\s*(.*)")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=512)
def unit_factor(unit: str, kind: Kind) -> float | None:
    """SI units (radians for angles) in one `unit`; None if it is no unit of that kind."""
    spelled = _SPELLINGS[kind].get(unit.lower(), unit)
    if spelled in _COMMON[kind]:
        return _COMMON[kind][spelled]
    if not spelled.isalpha():
        return None
    registry = _registry()
    wanted = registry.get_root_units(_SI_UNIT[kind])
    # Lower case first for lengths, so that "MM" and "Mm" are not megametres.
    for name in (spelled.lower(),) if kind == "length" else (spelled, spelled.lower()):
        try:
            factor, root = registry.get_root_units(name)
        except (AttributeError, ValueError, TypeError):  # pint's errors derive from these
            continue
        if root == wanted[1]:
            return float(factor / wanted[0])
    return None


def _normal(text: object) -> str:
    return unicodedata.normalize("NFKC", str(text)).replace("−", "-").strip()


def _number(digits: str, text: object, name: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{name}: the comma in '{text}' could mark decimals or thousands. "
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
        )
    value = float(digits.replace(",", "."))
    if not abs(value) < 1e30:
        raise InputError(f"{name}: '{text}' is too large. Check the number.")
    if 0 < abs(value) < 1e-30:
        raise InputError(f"{name}: '{text}' is too small. Check the number.")
    return value


def parse_quantity(text: object, kind: Kind, name: str, frequency: float | None = None) -> float:
    """A number with its unit, in SI. `name` is the key or flag that an error should blame.

    A length in wavelengths needs the frequency, in Hz.
    """
    match, like = _QUANTITY.fullmatch(_normal(text)), f"Write it like {_EXAMPLE[kind]}."
    if match is None:
        raise InputError(f"{name}: cannot read '{text}'. {like}")
    if not (unit := match[2]):
        raise InputError(f"{name}: '{text}' has no unit. {like}")
    value = _number(match[1], text, name)
    if kind == "length" and unit.lower() in WAVELENGTHS:
        if frequency is None:
            raise InputError(
                f"{name}: '{text}' is in wavelengths, but there is no single frequency to "
                "measure them at. Give the length in m or mm."
            )
        return value * SPEED_OF_LIGHT / frequency
    if (factor := unit_factor(unit, kind)) is None:
        raise InputError(f"{name}: '{unit}' is not a unit of {kind}. {like}")
    return value * factor


def tidy(hertz: float) -> float:
    """A frequency without the rounding error of its conversion, so that equal ones are equal."""
    return significant(hertz, 13)


def parse_frequency(text: object, name: str) -> float:
    """A positive frequency, in Hz."""
    if (value := parse_quantity(text, "frequency", name)) <= 0:
        raise InputError(f"{name}: a frequency must be positive, not '{text}'.")
    if not _LOWEST_FREQUENCY <= value <= _HIGHEST_FREQUENCY:
        raise InputError(f"{name}: no antenna works at '{text}'. Check the number and its unit.")
    return tidy(value)


def parse_length(text: object, name: str, frequency: float | None = None) -> float:
    return parse_quantity(text, "length", name, frequency)


def as_typed(key: str, value: Any) -> Any:
    """A plain number from Python, as a file or flag would give that key. The rest is unchanged."""
    if key not in _PLAIN or not isinstance(value, Complex) or isinstance(value, bool):
        return value
    if key == "distance" and value == math.inf:
        return "far"
    number = complex(value)
    return f"{number.real!r}{f'{number.imag:+}j' if number.imag else ''} {_PLAIN[key]}"


def span_ends(key: str, span: Any) -> list[str]:
    """The texts in "88 ns:95 ns" or in a pair. In "88:95 ns" the first takes the second's unit."""
    parts = span if isinstance(span, Iterable) and not isinstance(span, str) else [span]
    ends = [end.strip() for part in parts for end in str(as_typed(key, part)).split(":")]
    if len(ends) == 2 and ends[0][-1:].isdigit():
        ends[0] += re.sub(r".*[\d.]", "", ends[1])
    return ends


def parse_impedance(text: object, name: str) -> complex:
    """A resistance ("330 ohm") or a complex impedance ("330-20j ohm"), in ohms."""
    match = _IMPEDANCE.fullmatch(_normal(text))
    if match is None:
        value = complex(parse_quantity(text, "resistance", name))
    else:
        if not match[5]:
            raise InputError(f"{name}: '{text}' has no unit. Write it like '330-20j ohm'.")
        reactance = match[2] + (match[3] or match[4])
        value = complex(
            parse_quantity(match[1] + match[5], "resistance", name),
            parse_quantity(reactance + match[5], "resistance", name),
        )
    if value.real < 0:
        raise InputError(f"{name}: a resistance cannot be negative, but '{text}' is.")
    return value


_Value = TypeVar("_Value", float, complex)


def with_tolerance(
    text: object, parse: Callable[[str], _Value], name: str
) -> tuple[_Value, float | None]:
    """A quantity and its ±, if any: "1 m ± 3 mm", "470 ohm +- 5 %", or "1 ± 0.003 m"."""
    first, *rest = re.split(r"\s*(?:±|\+/?-)\s*", _normal(text).replace("(±", "±"), maxsplit=1)
    if not rest:
        return parse(str(text)), None
    second = rest[0].rstrip(") ")
    if share := re.fullmatch(rf"({_DIGITS})\s*%", second):
        value = parse(first)
        tolerance = abs(value) * _number(share[1], text, name) / 100
    else:
        shared = _QUANTITY.fullmatch(second)
        bare = shared and re.fullmatch(rf"[+-]?{_DIGITS}", first)
        value = parse(f"{first} {shared[2]}" if bare and shared else first)
        tolerance = parse(second).real
    if not 0 <= tolerance < math.inf:
        raise InputError(f"{name}: the tolerance in '{text}' must be a positive size.")
    return value, tolerance


def significant(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


def two_figures(limit: float, up: bool) -> float:
    """A positive limit, rounded to its safe side."""
    unit = 10.0 ** (math.floor(math.log10(limit)) - 1)
    return significant((math.ceil if up else math.floor)(round(limit / unit, 6)) * unit, 2)


def format_frequency(hertz: float, figures: int = 6) -> str:
    """A frequency in its natural unit, in a form that `parse_frequency` reads back."""
    hertz = significant(hertz, figures)
    power = min(max(int(math.log10(hertz) // 3), 0), 3) if hertz > 0 else 0
    return f"{hertz / 1000**power:.13g} {('Hz', 'kHz', 'MHz', 'GHz')[power]}"


def format_length(metres: float, figures: int = 4) -> str:
    """A length, in mm below one metre."""
    metres = significant(metres, figures)
    return f"{metres * 1e3:.4g} mm" if abs(metres) < 1 else f"{metres:.4g} m"
