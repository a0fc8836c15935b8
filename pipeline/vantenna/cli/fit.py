"""`vantenna fit`."""

import math
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import command_line, option
from vantenna.core.errors import InputError


class ModelName(StrEnum):
    loaded = "loaded"
    eq21 = "eq21"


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


@with_reading_flags
def fit(
    context: typer.Context,
    hints: dict[str, Any],
    experiments: Annotated[
        list[Path] | None, typer.Argument(metavar="[EXPERIMENT.toml]...", show_default=False)
    ] = None,
    pattern: Annotated[list[str] | None, option("FILE", "An E-plane pattern. May repeat.")] = None,
    current: Annotated[list[str] | None, option("FILE", "A current scan. May repeat.")] = None,
    frequency: Annotated[str | None, option("F", "Such as 600MHz; 'all' fits a sweep.")] = None,
    arm_length: Annotated[str | None, option("L", "Apex to resistor: 1m, 2lambda.")] = None,
    end_length: Annotated[str | None, option("L", "Resistor to tip. Default: lambda/4.")] = None,
    load: Annotated[str | None, option("R", "One arm's resistor, such as 330ohm.")] = None,
    wire_radius: Annotated[str | None, option("L", "For comparing with Eq. 5.")] = None,
    load_capacitance: Annotated[str | None, option("C", "Across each resistor: 0.08pF.")] = None,
    distance: Annotated[
        str | None, option("L", "Turntable's axis to the other antenna, or 'far'.")
    ] = None,
    pivot: Annotated[str | None, option("L", "Apex forward to that axis. Default: fitted.")] = None,
    elevation: Annotated[str | None, option("A", "Of the cut above the V's plane: 14deg.")] = None,
    height: Annotated[str | None, option("L", "Of the V above ground.")] = None,
    ideal: Annotated[bool, typer.Option("--ideal", help="Look for no range effects.")] = False,
    model: Annotated[ModelName | None, typer.Option(help="Default: loaded.")] = None,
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
    linear: Annotated[
        bool, typer.Option("--linear", help="Draw polar plots in field, not in dB.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the JSON result.")] = False,
    jobs: Annotated[
        int | None, option("N", "Experiments fitted at once; -1 for all cores.")
    ] = None,
) -> None:
    """Fit attenuation, characteristic impedance and apex angle to measurements.

    Describe the antenna in experiment files, by flags, or both: a flag overrides the file.
    """
    if not (experiments or pattern or current):
        raise InputError("Nothing to fit. Give an experiment file, or --pattern or --current.")
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs {jobs}: give a number from 1 up, or -1 for all cores.")
    from vantenna.core.experiment import Experiment
    from vantenna.core.result import Failure
    from vantenna.workflows.experiment.request import requested_experiment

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
        "model": model and model.value,
        "fix": {k: v[0] for k, v in _assignments("--fix", fix, "apex_angle_deg=72").items()},
        "bounds": _assignments("--bound", bound, "zc_ohm=400:900"),
        "free": free,
        "profile": profile,
        "shared_apex": shared_apex,
        "hints": hints,
    }
    given = {
        key: value for key, value in given.items() if value
    }  # an absent flag overrides nothing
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
        linear=linear,
    )
    if results.failures:
        raise typer.Exit(2 if all(failure.bad_input for failure in results.failures) else 1)
