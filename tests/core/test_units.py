import math
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vantenna.core import units
from vantenna.core.errors import InputError


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("600 MHz", "frequency", 6e8),
        ("600mhz", "frequency", 6e8),
        ("0,6 GHz", "frequency", 6e8),
        ("6e8 Hz", "frequency", 6e8),
        ("125 MM", "length", 0.125),
        ("125\xa0mm", "length", 0.125),
        ('3"', "length", 0.0762),
        ("2 feet", "length", 0.6096),
        ("20 mil", "length", 0.000508),
        ("4.7 kΩ", "resistance", 4700),
        ("330 ohms", "resistance", 330),
        ("−90°", "angle", -math.pi / 2),
        ("200 ms", "time", 0.2),
    ],
)
def test_quantities_convert_to_si(text, kind, value):
    assert units.parse_quantity(text, kind, "key") == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("125", "no unit"),
        (125, "no unit"),
        ("125 MHz", "not a unit of length"),
        ("1,250 mm", "decimals or thousands"),
        ("1e99 m", "too large"),
        ("nan m", "cannot read"),
        ("2*3 m", "cannot read"),
        ("2 lambda", "no single frequency"),
    ],
)
def test_a_bad_length_names_its_key(text, message):
    with pytest.raises(InputError, match=f"^arm_length: .*{message}"):
        units.parse_length(text, "arm_length")


def test_the_everyday_units_agree_with_pint():
    for kind, factors in units._COMMON.items():
        for unit, factor in factors.items():
            quantity = units._registry().Quantity(1, unit)
            assert quantity.to(units._SI_UNIT[kind]).magnitude == pytest.approx(factor)


def test_wavelengths():
    assert units.parse_length("2λ", "key", units.SPEED_OF_LIGHT / 0.5) == pytest.approx(1.0)


@pytest.mark.parametrize("text", ["330-20j ohm", "(330 - j20) Ω", "0.33-0.02j kohm"])
def test_a_complex_load(text):
    assert units.parse_impedance(text, "load") == pytest.approx(330 - 20j)


def test_signs_are_checked():
    with pytest.raises(InputError, match="must be positive"):
        units.parse_frequency("0 Hz", "frequency")
    with pytest.raises(InputError, match="cannot be negative"):
        units.parse_impedance("-1 ohm", "load")


@pytest.mark.parametrize("hertz", [50.0, 14.2e6, 2.0225e9, 3e11])
def test_a_formatted_frequency_reads_back(hertz):
    assert units.parse_frequency(units.format_frequency(hertz), "key") == pytest.approx(hertz)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 m", (1.0, None)),
        ("1 m ± 3 mm", (1.0, 0.003)),
        ("1m+-3mm", (1.0, 0.003)),
        ("2 m +/- 5 %", (2.0, 0.1)),
        ("125 ± 2 mm", (0.125, 0.002)),
    ],
)
def test_tolerances(text, expected):
    assert units.with_tolerance(
        text, lambda one: units.parse_length(one, "x"), "x"
    ) == pytest.approx(expected)


_PIECES = [*"0123456789.,+-±%je() /", "m", "ohm", "MHz", "λ", "k", "1e400", "nan", "°", "²"]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.text(max_size=12) | st.lists(st.sampled_from(_PIECES), max_size=9).map("".join))
def test_any_text_gives_a_finite_value_or_an_input_error(text):
    for parse in (units.parse_length, units.parse_frequency, units.parse_impedance):
        with suppress(InputError):
            value, tolerance = units.with_tolerance(text, partial(parse, name="x"), "x")
            assert abs(value) + (tolerance or 0) < math.inf


def test_a_frequency_is_shown_to_six_figures():
    assert units.format_frequency(71e9 / 33) == "2.15152 GHz"
    assert units.format_frequency(1575.42e6) == "1.57542 GHz"
