import numpy as np
import pytest

from vantenna.core.reflection_figures import against_distance, bands_under, first_echo, swr


def echoes(hertz, *pairs):
    return sum(size * np.exp(-4j * np.pi * hertz * metres / 299792458) for size, metres in pairs)


def test_swr():
    assert swr(20 * np.log10([1 / 3, 1, 1.1])) == pytest.approx([2, np.inf, np.inf])


def test_bands_end_between_readings_or_with_the_sweep():
    hertz, size = np.arange(5.0, 0, -1), np.array([0.4, 0.6, 0.1, 0.9, 0.1])
    assert bands_under(hertz, 20 * np.log10(size), 3) == [
        pytest.approx(band) for band in ((1, 1.5), (2.5, 3.8), (4.5, 5))
    ]
    assert bands_under(hertz, 20 * np.log10(size), 1.1) == []


@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
def test_echoes_show_at_their_distance_and_size(spacing):
    hertz = spacing(100e6, 200e6, 201)
    distance, level = against_distance(hertz, echoes(hertz, (0.2, 3), (0.5, 11)))
    assert distance[level.argmax()] == pytest.approx(11, abs=0.1)
    assert level.max() == pytest.approx(20 * np.log10(0.5), abs=0.2)
    assert first_echo(distance, level) == pytest.approx(3, abs=0.1)
