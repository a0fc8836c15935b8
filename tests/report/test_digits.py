import math

import pytest

from tests.report.helpers import estimate
from vantenna.core.result import Estimate
from vantenna.core.text import percent
from vantenna.report.digits import compact_text, interval_text, value_text


@pytest.mark.parametrize(
    ("given", "value", "interval", "compact"),
    [
        (estimate(72.2137, 0.5812), "72.21", "71.63 to 72.79", "72.21 ± 0.58"),
        (estimate(674.31, 41.2), "674", "633 to 716", "674 ± 41"),
        (estimate(674.31, 152.0), "670", "520 to 830", "670 ± 150"),
        (estimate(1.0, 0.0996), "1.00", "0.90 to 1.10", "1.00 ± 0.10"),
        (estimate(-0.001, 0.5), "0.00", "−0.50 to 0.50", "0.00 ± 0.50"),
        (Estimate(303, 150, 180, 773, "fitted"), "300", "180 to 770", "300 +470/−120"),
        (Estimate(1e-9, 0.1, 0.0, 0.2, "at_bound"), "0.00", "0.00 to 0.20", "0.00 +0.20/−0.00"),
        (Estimate(900, None, 650, math.inf, "fitted"), "900", "650 or more", "900 (650 or more)"),
        (Estimate(0.0123456, status="fixed"), "0.0123", "", "0.0123"),
        (Estimate(0.0, 0.0, 0.0, 0.0, "fixed"), "0", "", "0"),
        (Estimate(), "undetermined", "", "undetermined"),
        (Estimate(5.0, 1.0, 3.0, 7.0, "undetermined"), "undetermined", "", "undetermined"),
        (Estimate(math.nan, status="fitted"), "undetermined", "", "undetermined"),
    ],
)
def test_digits_follow_the_interval(given, value, interval, compact):
    assert (value_text(given), interval_text(given), compact_text(given)) == (
        value,
        interval,
        compact,
    )


def test_noise_free_data_do_not_print_fifteen_digits():
    assert value_text(estimate(72.00000000012, 1e-11)) == "72.00000"


def test_percentages_have_two_figures():
    assert [percent(x) for x in (0.01349, 0.256, 0.00042, math.nan)] == [
        "1.3 %",
        "26 %",
        "0.042 %",
        "unknown",
    ]
