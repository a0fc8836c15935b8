"""table.tex, summary.csv, the single panels and the units side by side."""

import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from tests.report.helpers import joint_fit, make_fit, pattern_data, sweep_fits, unit_fits
from vantenna.core.experiment import About
from vantenna.core.result import Estimate
from vantenna.report.latex import escaped, table_text
from vantenna.report.paper_plots import paper_figures
from vantenna.report.records import main_quantities
from vantenna.report.units_plot import units_figure

DATA = pattern_data()
TITLES = [
    r"[x] 50% & #1_a {b $c ^ ~ \input{absent} \\",
    "* <α> | Δ=72° ± µ Ω $λ é ř ą ß “q” ½ 天线 🙂 e\u0301\u0328",
    "two\n\nparagraphs \x00\x7f\udcff ^^5cinput",
    "W" * 5000,
    "".join(map(chr, range(0x20, 0x5B))),
]


def test_values_are_rounded_to_their_intervals_and_a_poor_fit_has_none():
    skewed = Estimate(300.0, 100.0, 180.0, 770.0, "fitted")
    assert r"$300^{+470}_{-120}$" in table_text([[make_fit(DATA, parameters={"zc_ohm": skewed})]])
    rows = [line for line in table_text([sweep_fits(9)]).splitlines() if "MHz" in line]
    assert r"& 465 & $72.20 \pm 0.50$ & $1.02 \pm 0.11$ & $674 \pm 41$ &" in rows[0]
    assert "poor fit" in rows[1] and "$" not in rows[1] and "& -- &" in rows[2]


def test_a_title_stays_text():
    assert escaped(r"5% \x é 天") == r"5\% \textbackslash{}x \'{e} {[}U+5929{]}\allowbreak{}"


def _has_booktabs():
    found = shutil.which("pdflatex") and shutil.which("kpsewhich")
    return found and subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).stdout


def test_the_table_compiles_whatever_the_titles_hold(tmp_path):
    if not _has_booktabs():
        pytest.skip("LaTeX with booktabs is not installed")
    odd = {
        "zc_ohm": Estimate(700.0, 50.0, 600.0, None, "at_bound"),
        "apex_angle_deg": Estimate(72.0, status="fixed"),
        "alpha_db_per_wavelength": Estimate(0.0, 0.1, 0.0, 0.2, "at_bound"),
    }
    titled = [[make_fit(DATA, about=About(title), parameters=odd)] for title in TITLES]
    signs = "".join(map(chr, [*range(0x5B, 0x250), *range(0x370, 0x400), *range(0x2000, 0x2270)]))
    long = [replace(titled[0][0], frequency_hz=6e8 + 1e6 * i) for i in range(80)]
    reports = [titled, *([one] for one in titled), [long], [sweep_fits(9)], [[joint_fit()]], []]
    body = "\\clearpage\n".join([*map(table_text, reports), " ".join(map(escaped, signs))])
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{head}\n{body}\n\\end{{document}}\n", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1")
    assert run.returncode == 0 and "too large" not in run.stdout, run.stdout[-2000:]


def test_the_summary_has_a_row_for_each_unit():
    header, cells = main_quantities([*unit_fits(), joint_fit()])
    rows = [dict(zip(header, row, strict=True)) for row in cells]
    keys = ("resistor_ohm", "apex_angle_deg_low", "requirements", "not_passed")
    assert [rows[3][key] for key in keys] == [403, 77.7, "fail", "apex_angle_deg"]
    assert rows[5]["causes"] == "dimensions" and np.isnan(rows[5]["apex_angle_deg"])
    assert rows[10]["resistor_3_ohm"] == 800 and 0.35 < rows[10]["reflection_magnitude_3"] < 0.45


def drawn(axes, label):
    lines = [line.get_xydata() for line in axes.lines if line.get_label() == label]
    return np.concatenate(lines).tolist()


def panels(*experiments):
    return {stem: figure.axes for stem, _, figure in paper_figures(experiments)}


def test_sweeps_with_different_resistors_are_overlaid():
    other = [replace(fit, data=(replace(fit.data[0], load=200.0),)) for fit in sweep_fits(5)]
    figures = panels(sweep_fits(9), other)
    for name, value in (("alpha", 1.0214), ("zc", 674.31), ("reflection", 0.1712)):
        [axes] = figures[f"{name}-vs-frequency"]
        for label in ("R = 465 Ω", "R = 200 Ω"):
            first, poor, *_ = drawn(axes, label)
            assert first == [400, value] and np.isnan(poor[1])


def test_a_joint_fit_has_its_impedance_against_the_resistor_and_each_reflection():
    assert not panels([make_fit(DATA)])
    figures = panels([joint_fit(frequency_hz=hertz) for hertz in (5e8, 6e8)])
    points = drawn(figures["zc-vs-resistor"][0], "Joint fit, one value")
    assert points == [[200, 674.31], [465, 674.31], [800, 674.31]]
    assert len(figures["reflection-vs-frequency"][0].lines) == 3


def test_the_unit_that_is_out_stands_out():
    apex = units_figure([[fit] for fit in unit_fits()]).axes[0]
    assert drawn(apex, "Fails") == [[78.2, 3]]
    assert [y for _, y in drawn(apex, "Value and 95 % interval")] == [0, 1, 2, 4, 6, 7, 8, 9]
    assert {x for x, _ in drawn(apex, "Limit")} == {70, 74}
    assert apex.get_yticklabels()[3].get_text() == "unit3"
