"""`vantenna demo`."""

from pathlib import Path
from typing import Annotated

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.options import command_line, option


def demo(
    out: Annotated[Path, option("DIR", "For the captures and the report.")] = Path("vantenna-demo"),
) -> None:
    """Capture a simulated antenna, fit it and write the report, with no hardware."""
    from vantenna.cli.fitting_run import fit_and_report
    from vantenna.workflows.capture.demonstration import beside_the_truth, capture_demo
    from vantenna.workflows.experiment import load_experiment

    experiment = capture_demo(out, print_status, print_warning)
    command = command_line(["fit", str(experiment), "--out", str(out)])
    results = fit_and_report([load_experiment(experiment)], out=out, command=command)
    for fit in results.fits:
        print(f"\n{beside_the_truth(fit)}")
