import csv
import io
import math
import re
from dataclasses import replace
from functools import partial

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.text import Text

from tests.report.helpers import (
    APEX,
    BAND,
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
from vantenna.report.look import Look
from vantenna.report.style import figure_style, new_figure, plain, save_figure
from vantenna.report.sweep_plot import sweep_figure
from vantenna.report.view import NO_PLAIN_CURVE
from vantenna.report.views import figure_of, view_of
from vantenna.theory.current import matched
from vantenna.theory.field import v_field


@pytest.fixture(autouse=True)
def _style():
    with figure_style():
        yield


def plotted(data, make=make_fit):
    return view_of(make(data), data)


def draw(data, make=make_fit, **look):
    return figure_of(plotted(data, make), Look(**look))


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def words(figure):
    return " | ".join(filter(None, (text.get_text() for text in figure.findobj(Text))))


def columns(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


@pytest.mark.parametrize("data", [pattern_data(), current_data()], ids=["pattern", "current"])
def test_the_csv_files_hold_what_is_drawn(data, tmp_path):
    plotted(data).write_tables(tmp_path / "points", tmp_path / "curves")
    points, drawn_lines = columns(tmp_path / "points"), columns(tmp_path / "curves")
    panels = [lines(axes) for axes in draw(data).axes]
    if data.measurement.kind == "pattern":
        x = "angle_from_boresight_deg"
        drawn = [
            (panels[1]["Measured"], points, "measured_db"),
            (panels[1]["Fit, loaded model"], drawn_lines, "fitted_db"),
            (panels[1]["Plain Eq. 21"], drawn_lines, "plain_db"),
            (panels[2]["Measured"], points, "residual_percent"),
        ]
    else:
        x = "position_m"
        drawn = [
            (panels[0]["Measured"], points, "measured_amplitude"),
            (panels[0]["Plain Eqs. 15 and 16"], drawn_lines, "plain_amplitude"),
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
    np.testing.assert_allclose(plot.plain_db, printed - printed.max(), atol=1e-9)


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
    assert len(lines(figure.axes[1])["Below the axis"]) == 2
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
    unaimed = partial(make_fit, parameters={"boresight_deg": Estimate()})
    plot = plotted(back_lobe, unaimed)
    assert np.abs(plot.x).max() < 35 and plot.level_db.max() == pytest.approx(0, abs=1)
    assert np.isnan(plot.fitted_db[np.abs(plot.grid) > 35]).all() and plot.plain_db is None
    figure = draw(back_lobe, unaimed)
    assert "highest reading" in figure.axes[2].get_xlabel()
    assert "boresight is undetermined" in words(figure)


def test_the_curve_is_pale_where_nothing_was_measured():
    plot = plotted(pattern_data(np.arange(100.0, 281.0, 2.0)))
    measured = (plot.grid > 88) | (plot.grid < -92)
    assert (plot.covered != measured).sum() <= 2
    assert plotted(pattern_data(np.arange(0.0, 360.0, 20.0))).covered.all()


def test_figures_of_merit_ignore_a_spike_and_claim_nothing_outside_the_cut():
    data = with_levels(pattern_data(np.arange(-88.0, 113.0)), {160: 0.0}, set_aside=[160])
    width, _, sidelobe, back = plotted(data).merits()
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
    assert (label.get_text(), label.get_position()[0]) == ("Resistor", pytest.approx(1, abs=0.02))


def test_the_heading_gives_numbers_that_can_be_used_and_a_verdict_only_if_poor():
    def no_zc(data):
        return make_fit(data, parameters={"zc_ohm": Estimate()})

    text = words(draw(pattern_data(simulated=True), no_zc))
    assert "approximate" not in text.lower()
    assert "72.21 ± 0.58°" in text and "undetermined" in text
    assert "simulated data" in text and "Measured" not in text
    text = words(draw(current_data(), poor_fit))
    assert "POOR FIT" in text and "Do not use" in text and "72.2" not in text


def test_a_sweep_plots_no_value_for_a_poor_or_undetermined_fit():
    alpha, zc = sweep_figure(sweep_fits(9), Look()).axes[1:3]
    shown = {label: points[:, 0].tolist() for label, points in lines(zc).items()}
    assert shown["Approximate"] == [400, 550, 600, 650, 700]
    assert shown["Good"] == [750, 800]
    assert (shown["Poor fit: no value shown"], shown["Undetermined"]) == ([450], [500])
    np.testing.assert_allclose(zc.collections[0].get_segments()[0], [[400, 633.11], [400, 715.51]])
    assert zc.get_ylim()[0] < 633
    assert lines(alpha)["At a bound"].tolist() == [[550, 0]]


def test_a_sweep_of_poor_fits_is_stamped():
    figure = sweep_figure([replace(fit, verdict="poor") for fit in sweep_fits(2)], Look())
    assert "POOR FIT" in words(figure)


def test_users_text_is_not_mathtext_and_the_users_style_does_not_leak_in(tmp_path, recwarn):
    with matplotlib.rc_context({"text.usetex": True}):
        with figure_style():
            figure = new_figure(2, 1)
            axes = figure.add_subplot()
            axes.plot([0, 1], label=plain("_a $\\oops^$ \\$ 天线\x00\udcff"))
            assert len(axes.legend().texts) == 1
            png, pdf, svg = save_figure(figure, tmp_path / "1.5GHz")
        assert matplotlib.rcParams["text.usetex"]
    assert (png.name, pdf.name, svg.name) == ("1.5GHz.png", "1.5GHz.pdf", "1.5GHz.svg")
    assert b"/Type3" not in pdf.read_bytes()
    assert not recwarn


def test_a_label_takes_an_installed_font_or_says_what_is_missing(caplog):
    figure = new_figure(2, 1)
    # Matplotlib's own STIX font has this script A, and ours has not. No font has the second.
    found, lost = figure.text(0, 0, "\U0001d49c"), figure.text(0, 0.5, "\U00011ac0")
    figure.savefig(io.BytesIO(), format="pdf")
    assert len(found.get_fontfamily()) == 2 and len(lost.get_fontfamily()) <= 2
    if len(lost.get_fontfamily()) == 1:
        assert "PAU CIN HAU" in caplog.text and "SCRIPT" not in caplog.text


def glyphs(folder, *labels):
    """The outlines that an SVG draws for the last label."""
    figure = new_figure(2, 1)
    for label in labels:
        figure.text(0, 0.5, label)
    svg = save_figure(figure, folder / "labels")[2].read_text(encoding="utf-8")
    outlines = dict(re.findall(r'<path id="([^"]+)" d="([^"]+)"', svg))
    return [outlines[name] for name in re.findall(r'href="#([^"]+)"', svg.split("<!--")[-1])]


def test_a_label_with_an_unusual_letter_does_not_change_the_letters_of_another(tmp_path):
    alphabet = "abcdefghijklmnopqrstuvwxyz0123456789"
    assert glyphs(tmp_path, f"θₘ{alphabet}", alphabet) == glyphs(tmp_path, alphabet)


@pytest.mark.parametrize("dense", [False, True])
def test_a_saved_figure_is_what_matplotlib_itself_would_draw(tmp_path, dense):
    data = pattern_data(np.linspace(0, 360, 4000 if dense else 120))
    png, pdf, svg = save_figure(draw(data), tmp_path / "saved")
    draw(data).savefig(tmp_path / "direct.png")
    apart = np.abs(imread(png) - imread(tmp_path / "direct.png")).max(axis=2)
    assert (apart > 0.4).mean() < 1e-4
    assert ("<image" in svg.read_text(encoding="utf-8")) == dense
    assert b"DejaVuSans" not in pdf.read_bytes(), "cutting down the whole font is slow"


def band(axes):
    (shaded,) = (one for one in axes.collections if one.get_label() == "95 % band")
    return shaded.get_paths()[0].vertices


def test_the_band_is_drawn_on_every_panel_unless_the_fit_is_poor():
    for data in (pattern_data(), current_data()):
        assert all(len(band(axes)) for axes in draw(data).axes)
        assert not any(axes.collections for axes in draw(data, poor_fit).axes)
    _, magnitude, _, phase = draw(current_data()).axes
    peak = np.abs(current_data().curve.signal).max()
    assert band(magnitude)[:, 1].max() == pytest.approx(100 * BAND / peak, rel=0.01)
    assert band(phase)[:, 1].max() == pytest.approx(math.degrees(BAND))


def test_the_arrl_scale_shrinks_by_089_for_each_2_db_and_labels_sit_on_their_rings():
    data = pattern_data()
    polar = draw(data, arrl=True).axes[0]
    radius = lines(polar)["Fit, loaded model"][:, 1]
    np.testing.assert_allclose(
        2 * np.log(radius) / -math.log(0.89), plotted(data).fitted_db, atol=1e-9
    )
    rings = {text.get_text(): text.get_position()[1] for text in polar.texts if text.get_gid()}
    assert (rings["0 dB"], rings["−6"]) == pytest.approx((1, 0.89**3))
    assert list(rings.values()) == list(polar.get_yticks())


@pytest.mark.parametrize("data", [pattern_data(simulated=True), current_data(simulated=True)])
def test_a_column_figure_has_no_heading_but_says_simulated_and_poor(data):
    figure = draw(data, column=True)
    assert figure.get_figwidth() == 3.5 and "72.2" not in words(figure)
    assert "Simulated data" in words(figure) and "POOR" not in words(figure)
    assert "POOR FIT" in words(draw(data, poor_fit, column=True))


def test_nothing_runs_off_a_column_figure():
    odd = with_levels(pattern_data(), {5: -120.0, 70: -60.0}, set_aside=[5], clipped=[70])
    for figure in (sweep_figure(sweep_fits(9), Look(column=True)), draw(odd, column=True)):
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
        assert drawn.x0 >= 0 and drawn.x1 <= 3.5


def test_an_open_end_has_no_resistor_and_no_traveling_wave_beside_it():
    data = replace(current_data(arm=make_arm(end_length=0.0)), load=None)
    text = words(draw(data))
    assert "Tip" in text and not any(word in text for word in ("Resistor", "Plain", "Re Z"))


def test_a_sweep_shows_the_reflection_as_measured_and_with_one_resistor():
    shown = lines(sweep_figure(sweep_fits(9), Look()).axes[-1])
    assert shown["|Γ| with 465 Ω (as measured)"][0].tolist() == [400, 0.1712]
    with_one = shown["|Γ| with 360 Ω (for the band)"][:, 1]
    assert np.isnan(with_one[1]) and with_one[[0, 4, 8]] == pytest.approx([0.13, 0.05, 0.13])


def test_a_zero_amplitude_has_a_blank_level_in_the_csv_files(tmp_path):
    data = with_levels(pattern_data(), {5: -math.inf})
    data = replace(data, curve=replace(data.curve, band=10 * data.curve.band))
    plotted(data).write_tables(tmp_path / "points", tmp_path / "curves")
    points, curves = columns(tmp_path / "points"), columns(tmp_path / "curves")
    assert (points["measured_db"][5], points["measured_amplitude"][5]) == ("", "0")
    assert "" in curves["low_db"] and "-inf" not in curves["low_db"]
