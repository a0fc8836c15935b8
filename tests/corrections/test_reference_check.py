"""Warnings about a gain reference that does not match the antenna's measurement."""

import numpy as np
import pytest

from tests.corrections.helpers import ANTENNA, CENTRE, HERTZ, delayed, in_room, v_sweep, write
from vantenna import read

FINE = CENTRE * np.linspace(0.6, 1.4, 202)


@pytest.fixture(scope="module")
def antenna(tmp_path_factory):
    return write(tmp_path_factory.mktemp("lab") / "v.csv", in_room(v_sweep(cable=93e-9)))


def warnings_of(antenna, folder, signal, hertz=HERTZ, slots=(0, 1, 0, 0), **keys):
    pairs = [f" {x.real} {x.imag}" for x in 0.01 * signal]
    rows = ("".join(pair if used else " 0 0" for used in slots) for pair in pairs)
    path = folder / "horn.s2p"
    text = "".join(f"{f}{row}\n" for f, row in zip(hertz, rows, strict=True))
    path.write_text(f"# Hz RI\n{text}", encoding="utf-8")
    return " ".join(read(antenna, reference=path, reference_gain=9, **ANTENNA, **keys).warnings)


@pytest.mark.parametrize("keys", [{}, {"frequency": "600 MHz"}, {"gate": "auto"}])
def test_other_cables_show_in_the_delay(antenna, tmp_path, keys):
    assert "other cables" in warnings_of(antenna, tmp_path, delayed(78e-9), **keys)


def test_another_grid_of_frequencies(antenna, tmp_path):
    assert "other cables" in warnings_of(antenna, tmp_path, delayed(120e-9, FINE), FINE)
    assert "other cables" not in warnings_of(antenna, tmp_path, delayed(95e-9, FINE), FINE)


def test_the_same_cables_draw_no_warning(antenna, tmp_path, rng):
    coarse = HERTZ[::4]  # its period of 63 ns is less than the delay
    for signal, hertz in [
        (delayed(90e-9) + 0.6 * delayed(130e-9), HERTZ),
        (delayed(93e-9, coarse), coarse),
        (np.exp(2j * np.pi * rng.random(HERTZ.size)), HERTZ),
    ]:
        assert "other cables" not in warnings_of(antenna, tmp_path, signal, hertz)


def test_one_trace_in_all_four_slots(antenna, tmp_path):
    found = warnings_of(antenna, tmp_path, delayed(93e-9), slots=(1, 1, 1, 1))
    assert "horn.s2p: one trace is in all four slots" in found
