"""Against a uniform aperture, whose figures are known in closed form."""

import numpy as np
import pytest

from vantenna.core.arrays import to_db, wrap
from vantenna.core.pattern_figures import PatternFigures, pattern_figures

NULL = np.radians(20)
BEAMWIDTH, SIDELOBE_DB = 0.88589 * NULL, -13.26


def aperture(angle, boresight=0.0):
    """sin x / x, with a back lobe 20 dB down."""
    off = wrap(angle - boresight)
    return np.sinc(off / NULL) * (abs(off) < 2) + 0.1 * np.exp(-((wrap(off - np.pi) / 0.3) ** 2))


def degrees(*arguments):
    return np.radians(np.arange(*arguments))


@pytest.mark.parametrize("boresight", np.radians([0, 5, 123, 180, 355]))
def test_the_figures_do_not_depend_on_the_seam_the_order_or_repeats(boresight):
    angle = np.random.default_rng(0).permutation(np.tile(degrees(0, 360.1, 0.5), 2))
    figures = pattern_figures(angle, to_db(aperture(angle, boresight)) - 30)
    assert wrap(figures.peak_angle - boresight) == pytest.approx(0, abs=1e-9)
    assert figures.peak_level_db == pytest.approx(-30)
    assert figures.beamwidth == pytest.approx(BEAMWIDTH, rel=2e-3)
    assert np.subtract(figures.first_nulls, figures.peak_angle) == pytest.approx([-NULL, NULL])
    assert figures.sidelobe_level_db == pytest.approx(SIDELOBE_DB, abs=0.02)
    assert figures.front_to_back_db == pytest.approx(20, abs=0.02)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("step", [0.2, 1])
def test_noise_makes_no_false_nulls(seed, step):
    random = np.random.default_rng(seed)
    angle = degrees(-180, 180, step)
    field = aperture(angle) + 0.005 * random.normal(size=angle.size)
    figures = pattern_figures(angle, to_db(field) + random.normal(0, 0.4, angle.size))
    assert figures.beamwidth == pytest.approx(BEAMWIDTH, rel=0.1)
    assert figures.first_nulls == pytest.approx((-NULL, NULL), abs=np.radians(1.5))
    assert figures.sidelobe_level_db == pytest.approx(SIDELOBE_DB, abs=1)


def test_a_shallow_first_null_is_found_in_noise():
    angle, random = degrees(-180, 180, 2), np.random.default_rng(1)
    lobes = 0.25 + 0.1 * np.exp(-(((abs(angle) - 0.75) / 0.2) ** 2))
    level = to_db(np.hypot(np.sinc(angle / 0.5), lobes))
    cuts = [pattern_figures(angle, level + random.normal(0, 0.7, angle.size)) for _ in range(20)]
    assert sum(cut.first_nulls == pytest.approx((-0.5, 0.5), abs=0.12) for cut in cuts) >= 16


def test_a_partial_cut_gives_only_what_it_shows():
    angle = degrees(-15, 25.1, 0.5)
    figures = pattern_figures(angle, to_db(aperture(angle)))
    assert figures.beamwidth == pytest.approx(BEAMWIDTH, rel=2e-3)
    assert figures.first_nulls == (None, pytest.approx(NULL))
    assert figures.sidelobe_level_db is figures.front_to_back_db is None


def test_a_hole_in_the_scan_is_not_bridged():
    angle = np.concatenate([degrees(-100, 3), degrees(40, 100)])
    assert pattern_figures(angle, to_db(aperture(angle))).beamwidth is None


def test_a_cardioid_has_one_null_and_no_sidelobe():
    angle = degrees(0, 360, 5)
    figures = pattern_figures(angle, to_db(1.02 + np.cos(angle)))
    assert figures.first_nulls == pytest.approx((-np.pi, np.pi))
    assert figures.sidelobe_level_db is None


def test_an_omnidirectional_antenna_has_no_beam():
    angle = degrees(0, 360, 10)
    figures = pattern_figures(angle, 0.5 * np.cos(angle))
    assert (figures.beamwidth, figures.first_nulls) == (None, (None, None))
    assert figures.front_to_back_db == pytest.approx(1)


def test_too_little_to_tell():
    assert pattern_figures([], []) == pattern_figures([0], [-np.inf]) == PatternFigures()
    assert pattern_figures([0, 1, 2], [-9, -3, np.nan]) == PatternFigures(1, -3)
