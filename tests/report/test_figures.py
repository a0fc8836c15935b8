import csv
import math
from dataclasses import replace

import matplotlib
import numpy as np
import pytest

from tests.report.helpers import (
    APEX,
    current_data,
    make_arm,
    make_fit,
    pattern_data,
    poor_fit,
    sweep_fits,
    with_levels,
)
from vantenna.core.arrays import to_db
from vantenna.core.result import Estimate
from vantenna.report.current_plot import current_figure
from vantenna.report.curves import NO_PLAIN_CURVE, plotted, write_curves_csv
from vantenna.report.lobes import lobe_rows
from vantenna.report.pattern_plot import pattern_figure
from vantenna.report.style import figure_style, new_figure, plain, save_figure
from vantenna.report.sweep_plot import sweep_figure
from vantenna.theory.current import matched
from vantenna.theory.field import v_field


@pytest.fixture(autouse=True)
def _style():
    with figure_style():
        yield


def draw(data, make=make_fit, **options):
    plot = pattern_figure if data.measurement.kind == "pattern" else current_figure
    return plot(make(data), plotted(data), **options)


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def words(figure):
    return " | ".join(text.get_text() for text in [*figure.texts, *figure.legends[0].texts])


def columns(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


@pytest.mark.parametrize("data", [pattern_data(), current_data()], ids=["pattern", "current"])
def test_the_csv_files_hold_what_is_drawn(data, tmp_path):
    write_curves_csv(plotted(data), "good", tmp_path / "points", tmp_path / "curves")
    points, curves = columns(tmp_path / "points"), columns(tmp_path / "curves")
    panels = [lines(axes) for axes in draw(data).axes]
    if data.measurement.kind == "pattern":
        x = "angle_from_boresight_deg"
        drawn = [
            (panels[1]["Measured"], points, "measured_db"),
            (panels[1]["Fitted"], curves, "fitted_db"),
            (panels[1]["Plain Eq. 21"], curves, "plain_db"),
            (panels[2]["Measured"], points, "residual_percent"),
        ]
    else:
        x = "position_m"
        drawn = [
            (panels[0]["Measured"], points, "measured_amplitude"),
            (panels[0]["Plain Eqs. 15 and 16"], curves, "plain_amplitude"),
            (panels[2]["Measured"], points, "measured_phase_deg"),
            (panels[3]["Measured"], points, "phase_residual_deg"),
        ]
    for line, table, y in drawn:
        np.testing.assert_allclose(line, np.array([table[x], table[y]], float).T, atol=1e-6)
    assert np.array(points["file_level_db"], float).tolist() == data.measurement.level_db.tolist()


def test_the_beam_points_to_zero_and_the_dashed_curve_is_eq_21():
    plot = plotted(pattern_data())
    assert plot.x[np.argmax(plot.level_db)] == pytest.approx(0, abs=1e-9)
    assert np.abs(plot.residual).max() < 3
    printed = to_db(v_field(matched(make_arm()), APEX, np.radians(plot.grid)))
    np.testing.assert_allclose(plot.plain_db, printed - printed.max())


def test_eq_21_is_left_out_with_a_remark_where_it_diverges():
    text = words(draw(pattern_data(arm=make_arm(end_length=0.25))))
    assert NO_PLAIN_CURVE in text and "Plain Eq. 21" not in text


@pytest.mark.parametrize("linear", [False, True])
def test_every_reading_is_on_the_plot_and_the_odd_ones_are_marked(linear):
    odd = {5: -math.inf, 40: 9.9e37, 60: -120.0, 70: -60.0}
    data = with_levels(pattern_data(), odd, set_aside=[5, 40], clipped=[70])
    figure = draw(data, linear=linear)
    for axes in figure.axes:
        marked = np.concatenate([one.get_xydata() for one in axes.lines if one.get_ls() == "None"])
        low, high = axes.get_ylim()
        assert len(set(marked[:, 0])) == 120
        assert ((marked[:, 1] >= low) & (marked[:, 1] <= high)).all()
    assert (figure.axes[0].get_ylim()[0] == 0) == linear
    assert len(lines(figure.axes[1])["Below the range"]) == 2
    assert "Set aside (2)" in words(figure) and "At the receiver's floor (1)" in words(figure)


def test_a_curve_below_a_clipped_reading_has_no_residual():
    data = with_levels(pattern_data(), {4: -60.0, 60: -30.0}, clipped=[4, 60])
    under_the_beam, over_a_back_lobe = plotted(data).residual[[4, 60]]
    assert under_the_beam < -90 and over_a_back_lobe == 0


def test_a_curve_that_the_data_do_not_fix_says_so():
    def no_apex(data):
        return make_fit(data, parameters={"apex_angle_deg": Estimate()})

    assert "one choice of many" in words(draw(pattern_data(), no_apex))
    assert "one choice of many" not in words(draw(current_data(), no_apex))


def test_without_a_boresight_nothing_is_drawn_beyond_the_readings():
    back_lobe = pattern_data(np.arange(175.0, 210.0))
    plot = plotted(back_lobe, aimed=False)
    assert np.abs(plot.x).max() < 35 and plot.level_db.max() == pytest.approx(0, abs=1)
    assert np.isnan(plot.fitted_db[np.abs(plot.grid) > 35]).all() and plot.plain_db is None
    figure = pattern_figure(make_fit(back_lobe), plot)
    assert "highest reading" in figure.axes[2].get_xlabel()
    assert "boresight is undetermined" in words(figure)


def test_the_curve_is_pale_where_nothing_was_measured():
    plot = plotted(pattern_data(np.arange(100.0, 281.0, 2.0)))
    measured = (plot.grid > 88) | (plot.grid < -92)
    assert (plot.covered != measured).sum() <= 2
    assert plotted(pattern_data(np.arange(0.0, 360.0, 20.0))).covered.all()


def test_figures_of_merit_ignore_a_spike_and_claim_nothing_outside_the_cut():
    data = with_levels(pattern_data(np.arange(-88.0, 113.0)), {160: 0.0}, set_aside=[160])
    width, _, sidelobe, back = lobe_rows(plotted(data))
    assert [float(cell.strip("°")) for cell in width[1:]] == pytest.approx([18, 18], abs=0.5)
    assert sidelobe[1].startswith("−6.") and sidelobe[2].startswith("−6.")
    assert back[1:] == ("not in this cut", "not in this cut")


@pytest.mark.parametrize("sign", [1, -1])
def test_phase_is_unwrapped_in_the_files_convention(sign):
    data = current_data(sign=sign)
    plot = plotted(data)
    turns = (plot.phase - np.degrees(data.measurement.phase)) / 360
    np.testing.assert_allclose(turns, np.round(turns), atol=1e-9)
    assert sign * (plot.phase[0] - plot.phase[-1]) == pytest.approx(700, abs=30)
    assert np.abs(plot.phase_residual).max() < 10


def test_a_current_without_phase_has_its_magnitude_and_resistor():
    magnitude, _ = draw(current_data(phase=False)).axes
    (label,) = magnitude.texts
    assert (label.get_text(), label.xy[0]) == ("Resistor", 1.0)


def test_the_heading_gives_the_verdict_and_only_numbers_that_can_be_used():
    def no_zc(data):
        return make_fit(data, parameters={"zc_ohm": Estimate()})

    text = words(draw(pattern_data(simulated=True), no_zc))
    assert text.startswith("Approximate fit")
    assert "72.21 ± 0.58°" in text and "undetermined" in text
    assert "simulated data" in text and "Measured" not in text
    text = words(draw(current_data(), poor_fit))
    assert "POOR FIT" in text and "Do not use" in text and "72.2" not in text


def test_a_sweep_plots_no_value_for_a_poor_or_undetermined_fit():
    alpha, zc = sweep_figure(sweep_fits(9)).axes[1:3]
    shown = {label: points[:, 0].tolist() for label, points in lines(zc).items()}
    assert shown["Approximate"] == [400, 550, 600, 650, 700]
    assert shown["Good"] == [750, 800]
    assert (shown["Poor fit: no value shown"], shown["Undetermined"]) == ([450], [500])
    np.testing.assert_allclose(zc.collections[0].get_segments()[0], [[400, 633.11], [400, 715.51]])
    assert zc.get_ylim()[0] < 633
    assert lines(alpha)["At a bound"].tolist() == [[550, 0]]


def test_a_sweep_of_poor_fits_is_stamped():
    figure = sweep_figure([replace(fit, verdict="poor") for fit in sweep_fits(2)])
    assert "POOR FIT" in words(figure)


def test_users_text_is_not_mathtext_and_the_users_style_does_not_leak_in(tmp_path, recwarn):
    with matplotlib.rc_context({"text.usetex": True}):
        with figure_style():
            figure = new_figure(2, 1)
            axes = figure.add_subplot()
            axes.plot([0, 1], label=plain("_a $\\oops^$ \\$ 天线\x00\udcff"))
            assert len(axes.legend().texts) == 1
            png, pdf = save_figure(figure, tmp_path / "1.5GHz")
        assert matplotlib.rcParams["text.usetex"]
    assert (png.name, pdf.name) == ("1.5GHz.png", "1.5GHz.pdf")
    assert b"/Type3" not in pdf.read_bytes()
    assert not recwarn
