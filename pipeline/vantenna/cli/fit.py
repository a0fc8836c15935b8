"""`vantenna fit`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import Arrl, Column, Linear, command_line, help_groups, option
from vantenna.cli.startup import import_libraries
from vantenna.core.errors import InputError


def _assignments(flag: str, texts: Sequence[str] | None, form: str) -> dict[str, list[float]]:
    """NAME=VALUE or NAME=LOW:HIGH flags."""
    found = {}
    for text in texts or ():
        name, _, rest = text.partition("=")
        try:
            numbers = [float(part) for part in rest.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) != form.count(":") + 1 or not all(map(math.isfinite, numbers)):
            raise InputError(
                f"{flag} {text}: write it like {flag} {form}, in the unit that the name gives."
            )
        found[name.strip()] = numbers
    return found


@help_groups(
    {
        "To start with": "experiments pattern current frequency arm_length load help",
        "More of the antenna": "end_length wire_radius load_capacitance",
        "The range": "distance pivot elevation height ideal",
        "The fit": "model fix bound free profile joint shared_apex jobs",
        "The report": "out no_report as_json title date notes linear arrl column",
        "Corrections": "gate keep_edges drift reference reference_gain",
    },
    rest="If a file is not read as it should be",
)
@with_correction_flags
@with_reading_flags
def fit(
    context: typer.Context,
    hints: dict[str, Any],
    corrections: dict[str, Any],
    experiments: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="EXPERIMENT.toml",
            help="Optional: the same as the flags, in a file.",
            show_default=False,
        ),
    ] = None,
    pattern: Annotated[list[str] | None, option("FILE", "An E-plane pattern. May repeat.")] = None,
    current: Annotated[list[str] | None, option("FILE", "A current scan. May repeat.")] = None,
    frequency: Annotated[str | None, option("F", "Such as 600MHz; 'all' fits a sweep.")] = None,
    arm_length: Annotated[str | None, option("L", "Apex to resistor: 1m, 2lambda.")] = None,
    end_length: Annotated[
        str | None, option("L", "Resistor to tip; 0m for none. Default: lambda/4.")
    ] = None,
    load: Annotated[str | None, option("R", "One arm's resistor, such as 330ohm.")] = None,
    wire_radius: Annotated[str | None, option("L", "For Eq. 5 and the full-wave model.")] = None,
    load_capacitance: Annotated[str | None, option("C", "Across each resistor: 0.08pF.")] = None,
    distance: Annotated[
        str | None, option("L", "Turntable's axis to the other antenna, or 'far'.")
    ] = None,
    pivot: Annotated[str | None, option("L", "Apex forward to that axis. Default: fitted.")] = None,
    elevation: Annotated[str | None, option("A", "Of the cut above the V's plane: 14deg.")] = None,
    height: Annotated[str | None, option("L", "Of the V above ground.")] = None,
    ideal: Annotated[bool, typer.Option("--ideal", help="Look for no range effects.")] = False,
    model: Annotated[str | None, option("NAME", "loaded (the default), eq21 or full-wave.")] = None,
    fix: Annotated[list[str] | None, option("NAME=VALUE", "Hold a parameter.")] = None,
    bound: Annotated[list[str] | None, option("NAME=LOW:HIGH", "Bound a parameter.")] = None,
    free: Annotated[
        list[str] | None, option("NAME", "Fit arm_length_m or velocity_factor.")
    ] = None,
    profile: Annotated[bool, typer.Option("--profile", help="lmfit's profile intervals.")] = False,
    joint: Annotated[
        bool, typer.Option("--joint", help="Fit the experiments together, as one antenna.")
    ] = False,
    shared_apex: Annotated[
        bool, typer.Option("--shared-apex", help="One apex angle across a sweep.")
    ] = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The report folder.")] = Path(
        "vantenna-report"
    ),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no files.")] = False,
    title: Annotated[str | None, option("TEXT", "For the head of the page.")] = None,
    date: Annotated[str | None, option("TEXT", "Of the measurement, for the page.")] = None,
    notes: Annotated[str | None, option("TEXT", "Printed under the title.")] = None,
    linear: Linear = False,
    arrl: Arrl = False,
    column: Column = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the JSON result.")] = False,
    jobs: Annotated[
        int | None, option("N", "Experiments fitted at once; -1 for all cores.")
    ] = None,
) -> None:
    """Fit attenuation, characteristic impedance and apex angle to measurements.

    Describe the antenna in experiment files, by flags, or both: a flag overrides the file.

    \b
    vantenna fit --pattern cut.csv --frequency 600MHz \\
        --arm-length 1m --load 330ohm
    """
    if not (experiments or pattern or current):
        raise InputError("Nothing to fit. Give an experiment file, or --pattern or --current.")
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs {jobs}: give a number from 1 up, or -1 for all cores.")
    from vantenna.core.experiment import Experiment
    from vantenna.core.result import Failure
    from vantenna.report.look import Look
    from vantenna.workflows.experiment.request import requested_experiment

    look = Look(linear, arrl, column)
    given = {
        "pattern": pattern,
        "current": current,
        "frequency": frequency,
        "arm_length": arm_length,
        "end_length": end_length,
        "load": load,
        "wire_radius": wire_radius,
        "load_capacitance": load_capacitance,
        "distance": distance,
        "pivot": pivot,
        "elevation": elevation,
        "height": height,
        "ideal": ideal,
        "model": model,
        "fix": {k: v[0] for k, v in _assignments("--fix", fix, "apex_angle_deg=72").items()},
        "bounds": _assignments("--bound", bound, "zc_ohm=400:900"),
        "free": free,
        "profile": profile,
        "shared_apex": shared_apex,
        "hints": hints,
        "title": title,
        "date": date,
        "notes": notes,
    }
    # An absent flag overrides nothing.
    given = {key: value for key, value in given.items() if value} | corrections
    source = " + ".join([*(pattern or ()), *(current or ())])
    paths: Sequence[Path | None] = experiments or [None]
    described: list[Experiment | Failure] = []
    for path in paths:
        try:
            described.append(requested_experiment(path, source, given))
        except InputError as error:
            if joint or len(paths) == 1:
                raise
            described.append(Failure(str(path), str(error)))

    import_libraries()
    from vantenna.cli.fitting_run import fit_and_report
    from vantenna.workflows.fit import join

    if joint:
        described = [join([one for one in described if isinstance(one, Experiment)])]
    results = fit_and_report(
        described,
        out=None if no_report else out,
        command=command_line(context.obj or ()),
        as_json=as_json,
        jobs=jobs,
        look=look,
    )
    if results.failures:
        raise typer.Exit(2 if all(failure.bad_input for failure in results.failures) else 1)
