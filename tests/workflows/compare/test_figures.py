"""The figures of a comparison, as a notebook gets them."""

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.workflows.compare.test_overlay import CIRCLE, current, pattern
from vantenna.core.errors import InputError
from vantenna.workflows.compare.comparison import compare_sources
from vantenna.workflows.compare.sources import Source


def twice(measurement, name="a"):
    return compare_sources([Source(name, [measurement]), Source("b", [measurement])])


@pytest.mark.parametrize(
    ("degrees", "beam", "ends"), [(CIRCLE, 10, ["−180", "180"]), (CIRCLE + 180, 200, ["0", "360"])]
)
def test_the_angles_are_the_files_on_our_axes_and_on_the_users(degrees, beam, ends):
    comparison, own = twice(pattern(degrees, beam)), Figure().add_subplot()
    assert comparison.plot(own) is own.figure
    for axes in (own, comparison.plot().axes[2]):
        ticks = [label.get_text() for label in axes.get_xticklabels()]
        assert [ticks[0], ticks[-1]] == ends
    x, level = own.lines[0].get_data()
    assert x[np.nanargmax(level)] == pytest.approx(beam)


def test_ring_labels_sit_on_their_rings_and_clear_of_the_curves():
    comparison, own = twice(pattern(boresight=45)), Figure().add_subplot(projection="polar")
    comparison.plot(own)
    for axes in (own, comparison.plot().axes[0]):
        places = np.array([label.get_position() for label in axes.texts])
        assert list(places[:, 1]) == list(axes.get_yticks()) == [-30, -20, -10, 0]
        assert abs(np.degrees(places[-1, 0]) - 45) > 15


def test_a_current_is_refused_on_polar_axes():
    with pytest.raises(InputError, match="rectangular"):
        twice(current()).plot(Figure().add_subplot(projection="polar"))


def test_a_label_on_the_users_axes_takes_an_installed_font():
    # Matplotlib's own STIX has this letter, and its usual font has not.
    twice(pattern(), "Ⓐ").plot(own := Figure().add_subplot())
    assert len(own.get_legend().get_texts()[0].get_fontfamily()) > 1


def test_the_users_style_neither_changes_nor_leaks_in():
    with matplotlib.rc_context({"axes.facecolor": "red"}):
        assert twice(current()).plot().axes[0].get_facecolor() == (1, 1, 1, 1)
        assert matplotlib.rcParams["axes.facecolor"] == "red"
