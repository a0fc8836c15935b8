"""Whole report folders: what is in them, and how a browser shows and prints the page."""

import csv
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html import escape, unescape

import numpy as np
import pytest
from matplotlib.image import imread

from tests.report.helpers import (
    current_data,
    estimate,
    joint_fit,
    make_fit,
    pattern_data,
    poor_fit,
    results_of,
    sweep_fits,
)
from vantenna.core.experiment import About
from vantenna.core.measurement import Correction, DelayMap
from vantenna.core.range import Range
from vantenna.core.requirement import Requirement
from vantenna.core.result import Estimate, Failure
from vantenna.report import write_report
from vantenna.report.drawing import Drawing, DrawnExperiment, DrawnReport
from vantenna.report.look import Look
from vantenna.report.page import render_page
from vantenna.storage import load_results

MARKUP = '<img src=x onerror="alert(1)">$\\oops$'
ABOUT = About("Roof V", "3 May 2026", "Dry.\nNo wind.")


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("reports")
    odd = pattern_data(name=f"{MARKUP}.csv", label=MARKUP)
    cases = {
        "good": results_of(make_fit(verdict="good", about=ABOUT)),
        "poor": results_of(
            poor_fit(odd, source=MARKUP, warnings=(MARKUP,), about=About(*[MARKUP] * 3)),
            command=MARKUP,
        ),
        "sweep": results_of(*sweep_fits(41)),
    }
    return {name: write_report(results, root / name).parent for name, results in cases.items()}


def names(folder, pattern="*"):
    return sorted(path.name for path in folder.glob(pattern))


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def visible(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html.split("<body>")[1])).split())


def test_one_fit_has_its_files_directly_in_the_folder(folders):
    endings = ("-plotted-curves.csv", "-plotted-points.csv", ".pdf", ".png", ".svg")
    figures = [kind + ending for kind in ("current", "pattern") for ending in endings]
    others = ["report-files.json", "report.html", "result.json", "summary.csv", "table.tex"]
    assert names(folders["good"]) == [*figures, *others]


def test_the_page_runs_from_the_verdict_to_the_provenance(folders):
    text = visible(page(folders["good"]))
    sha256 = pattern_data().measurement.files[0].sha256
    order = [
        "Verdict: good",
        "Roof V 3 May 2026",
        "No wind.",
        "72.21°",
        "674 Ω",
        "120 readings",
        "Half-power beamwidth",
        "What to change",
        "330 Ω",
        "asymmetric",
    ]
    order += ["Current", "Eq. 13", "Correlations", "0.93", "Method", "NsG 579"]
    order += ["h = 1 m", sha256, "vantenna fit"]
    places = [text.index(part) for part in [*order, "Drawn with"]]
    assert places[0] == 0 and places == sorted(places)


def test_the_page_refers_to_nothing_outside_itself(folders):
    for folder in folders.values():
        html = page(folder)
        links = re.findall(r'<[^>]*\b(?:src|href)="(.{0,5})', html)
        assert links and all(link.startswith(("data:", "#")) for link in links)
        assert not re.search(r"<script|@import|url\(", html)


def test_users_text_stays_text(folders):
    html = page(folders["poor"])
    assert "<img src=x" not in html
    assert visible(html).count(MARKUP) >= 8


def test_a_poor_page_recommends_no_resistor(folders):
    text = visible(page(folders["poor"]))
    assert text.startswith("Verdict: poor. Do not use these figures")
    assert "Best resistor" not in text
    assert "did not describe the readings" in text and "Δ = " not in text


def test_a_long_sweep_has_detail_for_a_few_frequencies(folders):
    folder = folders["sweep"]
    detail = [f"{megahertz}MHz-pattern.png" for megahertz in (400, 410, 600, 800)]
    panels = [f"{name}-vs-frequency.png" for name in ("alpha", "zc", "reflection")]
    assert names(folder, "*.png") == sorted([*detail, *panels, "sweep.png"])
    assert len(load_results(folder / "result.json").fits) == 41
    with (folder / "sweep-plotted-table.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 41
    assert (rows[0]["frequency_hz"], rows[0]["best_load_ohm_low"]) == ("400000000", "375")
    assert (rows[1]["verdict"], rows[1]["best_load_ohm"]) == ("poor", "")
    assert (rows[2]["zc_ohm_status"], rows[2]["zc_ohm"]) == ("undetermined", "")


def test_several_experiments_share_a_folder_without_colliding(tmp_path):
    current = current_data(phase=False)
    fits = [
        make_fit(current, current, source="a\\Roof: CON?/experiment.toml"),
        make_fit(current, source="b/roof con.toml"),
    ]
    write_report(results_of(*fits, failures=(Failure("c.toml", "No such file."),)), tmp_path)
    assert names(tmp_path, "*.png") == [
        "1-roof-con-current-2.png",
        "1-roof-con-current.png",
        "2-roof-con-current.png",
        "units.png",
    ]
    text = visible(page(tmp_path))
    assert text.startswith("Verdicts: 2 approximate, 1 not fitted.")
    assert "c.toml: No such file." in text
    head, *articles = page(tmp_path).split("<article")
    assert re.findall(r'href="#(.*?)"', head) == [article.split('"')[1] for article in articles]
    assert head.split("<img")[0].count("72.21") == 2


def test_a_run_in_which_nothing_fitted_still_has_a_page(tmp_path):
    write_report(results_of(failures=(Failure("c.toml", "No such file."),)), tmp_path)
    assert visible(page(tmp_path)).startswith("Verdicts: no fits, 1 not fitted.")


@pytest.fixture
def browser(tmp_path):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")

    def run(path, *more):
        command = [program, *flags, *more, path.as_uri()]
        done = subprocess.run(command, capture_output=True, check=True, timeout=120)
        return done.stdout.decode("utf-8")

    return run


# The report allows no scripts, so a page around it takes the measurements.
MEASURE = """<script>
onload = () => {
  document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, verdict = page.querySelector(".verdict");
    return {
      verdict: verdict.innerText,
      top: verdict.getBoundingClientRect().top,
      styled: frame.contentWindow.getComputedStyle(verdict).borderLeftStyle == "solid",
      images: [...page.images].map(image => image.naturalWidth >= 700),
      clipped: [...page.querySelectorAll(".scroll")].some(it => it.scrollWidth > it.clientWidth),
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    };
  }));
};
</script>"""


def test_a_browser_shows_the_verdict_on_top_and_every_figure(folders, browser, tmp_path):
    frames = "".join(
        f'<iframe width="{width}" height="700" srcdoc="{escape(page(folder))}"></iframe>'
        for width in (1100, 400)
        for folder in folders.values()
    )
    (tmp_path / "frames.html").write_text(f"<meta charset=utf-8>{MEASURE}{frames}", "utf-8")
    seen = json.loads(visible(browser(tmp_path / "frames.html", "--dump-dom")))
    expected = [("Verdict: good", 2), ("Verdict: poor", 1), ("Verdicts: 1 poor", 8)] * 2
    for shown, (verdict, figures) in zip(seen, expected, strict=True):
        assert shown["verdict"].startswith(verdict)
        assert shown["styled"] and shown["top"] < 50
        assert shown["images"] == [True] * figures
        assert shown["overflow"] == 0


def test_no_table_of_a_joint_sweep_is_clipped(browser, tmp_path):
    many = {f"boresight_{i}_deg": estimate(10.0 * i, 0.2) for i in range(2, 14)}
    many["zc_ohm"] = Estimate(950.0, 100.0, 760.0, 1400.0, "fitted")
    changes = {"parameters": many, "correlations": {name: {"zc_ohm": -0.25} for name in many}}
    changes |= {"causes": ("near_field", "imbalance"), "requirements": (Requirement("zc_ohm", 1),)}
    fits = [joint_fit(frequency_hz=hertz / 33, **changes) for hertz in (70e9, 71e9)]
    (picture := tmp_path / "none.png").touch()
    experiment = DrawnExperiment(fits, Drawing((picture,)), {fits[0]: []}, [])
    html = render_page(results_of(*fits), DrawnReport([experiment], None, []), Look())
    frame = f'<iframe width="1100" height="700" srcdoc="{escape(html)}"></iframe>'
    (tmp_path / "frames.html").write_text(f"<meta charset=utf-8>{MEASURE}{frame}", "utf-8")
    [shown] = json.loads(visible(browser(tmp_path / "frames.html", "--dump-dom")))
    assert not shown["clipped"] and shown["overflow"] == 0
    assert html.count("−0.25") == 12


@pytest.mark.parametrize(("name", "figures", "most_pages"), [("good", 2, 3), ("sweep", 5, 12)])
def test_a_browser_prints_it(folders, browser, tmp_path, name, figures, most_pages):
    pdf = tmp_path / "printed.pdf"
    browser(folders[name] / "report.html", f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    content = pdf.read_bytes()
    assert len(re.findall(rb"/Subtype /Image\s+/Width 1400", content)) == figures
    assert 2 <= len(re.findall(rb"/Type /Page\b", content)) <= most_pages
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8")
        assert text.startswith("Verdict") and "SHA-256" in text


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs Poppler")
@pytest.mark.parametrize("name", ["good", "poor", "sweep"])
def test_no_printed_page_but_the_last_is_a_third_empty(folders, browser, tmp_path, name):
    pdf = tmp_path / "printed.pdf"
    browser(folders[name] / "report.html", f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    subprocess.run(["pdftoppm", "-r", "30", "-png", pdf, tmp_path / "page"], check=True)
    inked = [(imread(one) < 0.95).any(axis=(1, 2)) for one in sorted(tmp_path.glob("page*.png"))]
    assert min(np.flatnonzero(rows)[-1] / len(rows) for rows in inked[:-1]) > 2 / 3


def test_a_patterns_figures_of_merit_stay_with_its_plot(folders):
    pattern = page(folders["good"]).split("<h2>Pattern")[1].split("</figure>")[0]
    assert "Half-power beamwidth" in pattern


def test_the_method_gives_the_numbers_unless_the_fit_is_poor(folders):
    good, poor = (visible(page(folders[name])).split("Method")[1] for name in ("good", "poor"))
    assert re.search(r"The fit gave Δ = 72\.\d+ ± .* with an RMS residual", good)
    assert "The fit gave" not in poor and "did not describe the readings" in poor


def test_column_figures_are_written_beside_the_others(tmp_path):
    write_report(results_of(make_fit(pattern_data())), tmp_path, Look(column=True))
    assert names(tmp_path, "*-column.*") == [f"pattern-column.{x}" for x in ("pdf", "png", "svg")]
    assert [imread(tmp_path / f"pattern{x}.png").shape[1] for x in ("", "-column")] == [1400, 700]


def test_a_gate_its_budget_and_the_range_are_on_the_page(tmp_path):
    picture = DelayMap(angle=np.arange(3.0), delay=np.arange(4) * 1e-8, level_db=np.zeros((3, 4)))
    gate = Correction(
        "gate", "Gated by hand.", {"start_ns": 5.0, "stop_ns": 15.0}, picture, np.zeros(120)
    )
    data = pattern_data(corrections=(gate,), range=Range(distance=6.0, pivot=0.4), frequency=6e8)
    zc = replace(estimate(674, 41), budget={"noise": 12.0, "load": 34.0})
    write_report(results_of(make_fit(data, parameters={"zc_ohm": zc}, causes=("echo",))), tmp_path)
    assert names(tmp_path, "*.svg") == ["gate.svg", "pattern.svg"]
    text = visible(page(tmp_path))
    for words in ("Cause found: echo", "Gated by hand.", "time gate from 5.0 to 15.0 ns", "±12±34"):
        assert words in text
    sketch = page(tmp_path).partition("<svg")[2]
    assert all(words in sketch for words in ("distance 6 m", "pivot 400 mm", "Δ = 72.21"))
