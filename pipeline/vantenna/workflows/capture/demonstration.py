"""The demo's captures, and its fit set beside the simulated truth."""

import itertools
import os
from pathlib import Path

from vantenna.core.result import FitResult
from vantenna.report.writer import check_report_folder
from vantenna.workflows.capture.messages import Say
from vantenna.workflows.capture.range_file import load_range
from vantenna.workflows.capture.session import run_capture
from vantenna.workflows.capture.simulated import TRUTH, experiment_text, range_text, start_simulator

_NAMES = (
    "pattern{}.csv",
    "current{}.csv",
    "pattern-range{}.toml",
    "current-range{}.toml",
    "experiment{}.toml",
)
_LABELS = {"apex_angle_deg": "Δ (deg)", "boresight_deg": "boresight"}


def capture_demo(folder: Path, say: Say, warn: Say) -> Path:
    """Capture a pattern and a current from the simulator. Returns their experiment file."""
    check_report_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    pattern, current, pattern_range, current_range, experiment = _unused_names(folder)
    for capture, range_file, positioner in (
        (pattern, pattern_range, "rotctld"),
        (current, current_range, "grbl"),
    ):
        on_slide = capture is current
        say(f"Capturing {capture} from a simulated keysight-pna and {positioner}.")
        with start_simulator(
            "keysight-pna", positioner, current=on_slide, seed=on_slide
        ) as running:
            range_file.write_text(range_text(running, current=on_slide), encoding="utf-8")
            run_capture(load_range(range_file), capture, say, warn)
    experiment.write_text(experiment_text(pattern.name, current.name), encoding="utf-8")
    return experiment


def _unused_names(folder: Path) -> list[Path]:
    """The demo's files, numbered from its second run in a folder."""
    for run in itertools.count(1):
        paths = [folder / name.format(f"-{run}" if run > 1 else "") for name in _NAMES]
        if not any(map(os.path.lexists, paths)):
            break
    return paths


def beside_the_truth(fit: FitResult) -> str:
    """A small table of what was simulated and what the fit found."""
    lines = [f"{'':10}{'simulated':>10}{'fitted':>10}   95 % interval"]
    for name, truth in TRUTH.items():
        found = fit.parameters[name]
        value = found.status if found.value is None else f"{found.value:.4g}"
        interval = "" if found.low is None else f"   {found.low:.4g} to {found.high:.4g}"
        lines.append(f"{_LABELS[name]:10}{truth:>10.4g}{value:>10}{interval}")
    return "\n".join(lines)
