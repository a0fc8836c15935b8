"""When two fitted figures are said to agree."""

import pytest

from vantenna.core.errors import InputError
from vantenna.core.experiment import Antenna, FitSettings
from vantenna.core.result import Estimate, FitResult
from vantenna.workflows.compare.comparison import compare_sources as compare
from vantenna.workflows.compare.sources import Source
from vantenna.workflows.compare.text import comparison_text


def fitted(low, high):
    return Estimate((low + high) / 2, (high - low) / 4, low, high, "fitted")


def source(verdict="good", **parameters):
    derived = {"best_load_ohm": fitted(320, 340)}
    rest = ({}, (), (), Antenna(1), False, FitSettings(), ())
    return Source(
        "r", fits=[FitResult("e", 6e8, "loaded", verdict, "", parameters, derived, *rest)]
    )


@pytest.mark.parametrize(
    ("name", "one", "other", "agrees"),
    [
        ("zc_ohm", fitted(600, 650), fitted(640, 700), True),
        ("zc_ohm", fitted(600, 650), fitted(651, 700), False),
        ("zc_ohm", fitted(600, 650), fitted(960, 1010), False),
        ("zc_ohm", fitted(600, 650), Estimate(), None),
        ("zc_ohm", fitted(600, 650), Estimate(930, status="fixed"), False),
        ("zc_ohm", Estimate(930, status="fixed"), Estimate(930, status="fixed"), None),
        ("boresight_deg", fitted(359.5, 360.1), fitted(-0.2, 0.4), True),
    ],
)
def test_agreement_is_overlap(name, one, other, agrees):
    for a, b in ((one, other), (other, one)):
        comparison = compare([source(**{name: a}), source(**{name: b})])
        assert comparison.fits[1].reference == "r #1"
        assert comparison.fits[1].agrees[name] is agrees
        assert ("DIFFERS" in comparison_text(comparison)) == (agrees is False)


def test_a_poor_fit_is_not_judged_and_offers_no_resistor():
    zc = fitted(600, 650)
    comparison = compare([source(zc_ohm=zc), source("poor", zc_ohm=zc)])
    assert comparison.fits[1].agrees == {"zc_ohm": None}
    assert "poor fit" in comparison.warnings[0]
    assert "POOR: do not use" in comparison_text(comparison)


def test_fits_with_no_curves_of_one_kind_have_an_empty_table_and_no_plot():
    comparison = compare([source(), source()])
    assert comparison.to_dataframe().empty
    with pytest.raises(InputError, match="no plot"):
        comparison.plot()
