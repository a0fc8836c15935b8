"""`vantenna fit`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from vantenna.cli import options
from vantenna.cli.corrections import with_correction_flags
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import Flag, Json, NoReport, Verbose, argument, option, switch
from vantenna.core.errors import InputError
from vantenna.core.requirement import VERDICT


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


def _required(texts: Sequence[str] | None) -> dict[str, Any]:
    """--require flags, as the `[require]` table. Either limit may be left out."""
    table: dict[str, Any] = {}
    for text in texts or ():
        name, _, limits = (part.strip() for part in text.partition("="))
        if name in table:
            raise InputError(f"--require {text}: {name} is required twice. Give it once.")
        try:
            low, high = (float(end) if end.strip() else None for end in limits.split(":"))
            table[name] = (low, high)
        except ValueError:
            if name != VERDICT:
                raise InputError(
                    f"--require {text}: write it like --require apex_angle_deg=70:74, in the unit "
                    "that the name gives, or --require verdict=good."
                ) from None
            table[name] = limits
    return table


_EXPERIMENT_FLAGS = {
    "pattern": Flag("FILE", "An E-plane pattern. May repeat.", list[str]),
    "current": Flag("FILE", "A current scan. May repeat.", list[str]),
    "s11": Flag("FILE", "A sweep of S11 at the feed. May repeat.", list[str]),
    "shorted": Flag("FILE", "The same sweep with the resistors shorted."),
    "frequency": Flag("F", "Such as 600MHz; 'all' fits a sweep."),
    "arm_length": Flag("L", "Apex to resistor: 1m, 2lambda."),
    "end_length": Flag("L", "Resistor to tip; 0m for none. Default: lambda/4."),
    "load": Flag("R", "One arm's resistor, such as 330ohm."),
    "wire_radius": Flag("L", "Not the diameter. Default: lambda/1000."),
    "load_capacitance": Flag("C", "Across each resistor: 0.08pF."),
    "apex_angle": Flag("A", "By protractor: used if the data do not show it."),
    "feed_gap": Flag("L", "Between the arms at the feed. Default: fitted."),
    "slope": Flag("A", "Of the V's plane, tips down: 10deg."),
    "image_plane": switch("One arm over a metal plane."),
    "balun": Flag("N:1", "A wound transformer's impedance ratio, for --s11."),
    "termination": Flag("NAME", "end-section (the default), or ground: resistors to rods."),
    "tip_height": Flag("L", "Of the tips above ground, in place of --slope."),
    "soil": Flag("NAME", "average, good, poor, perfect, or '13, 5 mS/m'."),
    "distance": Flag("L", "Turntable's axis to the other antenna, or 'far'."),
    "pivot": Flag("L", "Apex forward to that axis. Default: fitted."),
    "elevation": Flag("A", "Of the cut above the horizontal: 14deg."),
    "height": Flag("L", "Of the apex above ground."),
    "beamwidth": Flag("A", "The other antenna's, at half power: 16deg."),
    "plane": Flag("NAME", "Which cut: E (the default), H or cross."),
    "ideal": switch("Look for no range effects."),
    "model": Flag("NAME", "loaded (the default), eq21 or full-wave."),
    "correction": switch("Eq. 2's correction term. Default: on.", "--correction/--no-correction"),
    "free": Flag("NAME", "Fit arm_length_m or velocity_factor.", list[str]),
    "profile": switch("Trace every interval along the profile of chi-square."),
    "shared_apex": switch("One apex angle across a sweep."),
    "title": Flag("TEXT", "For the head of the page."),
    "date": Flag("TEXT", "Of the measurement, for the page."),
    "notes": Flag("TEXT", "Printed under the title."),
}


@options.help_groups(
    {
        "To start with": "experiments pattern current s11 shorted frequency arm_length load help",
        "More of the antenna": "end_length wire_radius load_capacitance apex_angle feed_gap slope "
        "image_plane balun",
        "The range": "distance pivot elevation beamwidth plane ideal",
        "Outdoors": "height tip_height soil termination",
        "The fit": "model correction fix bound free profile joint shared_apex jobs",
        "The report": "out no_report as_json verbose require title date notes linear arrl column",
        "Corrections": "gate keep_edges drift reference reference_gain",
    },
    rest="If a file is not read as it should be",
)
@with_correction_flags
@with_reading_flags
@options.with_look_flags
@options.with_flags("flags", _EXPERIMENT_FLAGS)
def fit(
    context: typer.Context,
    flags: dict[str, Any],
    hints: dict[str, Any],
    corrections: dict[str, Any],
    look: dict[str, Any],
    experiments: Annotated[
        list[Path] | None,
        argument("EXPERIMENT.toml", "Optional: the flags, in a file."),
    ] = None,
    fix: Annotated[list[str] | None, option("NAME=VALUE", "Hold a parameter.")] = None,
    bound: Annotated[list[str] | None, option("NAME=LOW:HIGH", "Bound a parameter.")] = None,
    require: Annotated[
        list[str] | None,
        option("NAME=LOW:HIGH", "Exit 3 unless the value is inside; also verdict=good."),
    ] = None,
    joint: Annotated[bool, option("", "Fit the experiments as one antenna.", "--joint")] = False,
    out: Annotated[Path, option("DIR", "The report folder.")] = Path("vantenna-report"),
    no_report: NoReport = False,
    as_json: Json = False,
    verbose: Verbose = False,
    jobs: Annotated[int | None, option("N", "Experiments at once; -1 for all cores.")] = None,
) -> None:
    """Fit attenuation, characteristic impedance and apex angle to measurements.

    Describe the antenna in experiment files, by flags, or both: a flag overrides the file.

    \b
    vantenna fit --pattern cut.csv --frequency 600MHz \\
        --arm-length 1m --load 330ohm
    """
    files = [file for kind in ("pattern", "current", "s11") for file in flags.get(kind, ())]
    if shorted := flags.pop("shorted", None):
        if not flags.get("s11"):
            raise InputError("--shorted goes with --s11, the sweep with the resistors in place.")
        flags["s11"] = [*flags["s11"], {"file": shorted, "load": "0 ohm"}]
    if not (experiments or files):
        raise InputError(
            "Nothing to fit. Give an experiment file, or --pattern, --current or --s11."
        )
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs {jobs}: give a number from 1 up, or -1 for all cores.")
    from vantenna.core.experiment import Experiment
    from vantenna.core.result import Failure
    from vantenna.report.look import Look
    from vantenna.workflows.experiment.request import requested_experiment
    from vantenna.workflows.experiment.together import with_common_heading
    from vantenna.workflows.requirements import read_requirements

    style = Look(**look)
    required = _required(require)
    # A slip in a flag is refused once, and not for each experiment of a batch.
    read_requirements(required, "--require")
    tables = {
        "fix": {k: v[0] for k, v in _assignments("--fix", fix, "apex_angle_deg=72").items()},
        "bounds": _assignments("--bound", bound, "zc_ohm=400:900"),
        "hints": hints,
        "require": required,
    }
    # An absent flag overrides nothing.
    given = flags | {key: table for key, table in tables.items() if table} | corrections
    paths: Sequence[Path | None] = experiments or [None]
    described: list[Experiment | Failure] = []
    for path in paths:
        try:
            described.append(requested_experiment(path, " + ".join(files), given))
        except InputError as error:
            if joint or len(paths) == 1:
                raise
            described.append(Failure(str(path), str(error)))

    from vantenna.cli.fitting_run import fit_and_report
    from vantenna.workflows.fit import join

    if joint:
        experiments_read = [one for one in described if isinstance(one, Experiment)]
        described = [join(with_common_heading(experiments_read))]
    fit_and_report(
        described,
        out=None if no_report else out,
        command=options.command_line(context.obj or ()),
        as_json=as_json,
        verbose=verbose,
        jobs=jobs,
        look=style,
    )
