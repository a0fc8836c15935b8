"""`vantenna compare`."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vantenna.cli.console import print_status, print_warning
from vantenna.cli.hints import with_reading_flags
from vantenna.cli.options import make_out_folder
from vantenna.core.errors import InputError
from vantenna.core.units import FREQUENCY_ROUNDING, format_frequency, parse_frequency

if TYPE_CHECKING:
    from vantenna.workflows.compare import Source

_OUTPUTS = (
    *(
        f"compared-{kind}.{end}"
        for kind in ("patterns", "currents")
        for end in ("png", "pdf", "csv")
    ),
    "pattern-differences.csv",
    "current-differences.csv",
    "compared-parameters.csv",
    "comparison.json",
)


def _load(path: Path, hints: dict[str, Any], warnings: list[str]) -> "Source":
    """A result (or its folder), an experiment, or any data file."""
    from vantenna import ingest
    from vantenna.storage import load_results
    from vantenna.workflows.compare import Source
    from vantenna.workflows.experiment import load_experiment

    stored = path / "result.json" if (path / "result.json").is_file() else path
    if stored.suffix.lower() == ".json":
        results = load_results(stored)
        if not results.fits:
            raise InputError(f"{stored} holds no fit. Leave it out, or run 'vantenna fit' again.")
        warnings += [f"{stored}: {f.source} was not fitted." for f in results.failures]
        return Source(str(path), fits=results.fits)
    if path.suffix.lower() == ".toml":
        experiment = load_experiment(path)
        warnings += experiment.warnings
        found = [replace(d.measurement, frequency=d.frequency) for d in experiment.datasets]
        return Source(str(path), found)
    reading = ingest.read(path, hints)
    warnings += reading.warnings
    found = list(reading.measurements)
    in_plane = [cut.measurement for cut in reading.cuts if cut.preferred]
    if in_plane and not (hints.get("cut") or hints.get("pattern", {}).get("cut")):
        others = [m for m in found if m.kind == "pattern" and m not in in_plane]
        found = [m for m in found if m not in others]
        if others:
            warnings.append(f"{path}: took the plane of the V. For every cut, give --cut all.")
    if hints.get("ignore_file_frequency") and len({m.frequency for m in found}) == 1:
        found = [replace(m, frequency=None) for m in found]
    return Source(str(path), found)


def _at(frequency: float, source: "Source") -> "Source":
    """What the source holds at one frequency. Readings that state none are taken to be at it."""
    stated = {m.frequency for m in source.measurements} | {fit.frequency_hz for fit in source.fits}
    nearest = min(filter(None, stated), key=lambda f: abs(f - frequency), default=frequency)
    if not math.isclose(nearest, frequency, rel_tol=FREQUENCY_ROUNDING):
        raise InputError(
            f"{source.name} has nothing at {format_frequency(frequency)}; its nearest is "
            f"{format_frequency(nearest)}. Change --frequency, or leave it out to compare all."
        )
    kept = [m for m in source.measurements if m.frequency in (None, nearest)]
    return replace(
        source,
        measurements=[replace(m, frequency=nearest) for m in kept],
        fits=[fit for fit in source.fits if fit.frequency_hz == nearest],
    )


def _clear(out: Path, inputs: list[Path]) -> None:
    """Make the folder, and remove an earlier comparison so that none of it passes for this one."""
    ours = [out / name for name in _OUTPUTS]
    if clash := {path.resolve() for path in ours} & {path.resolve() for path in inputs}:
        raise InputError(f"--out: the comparison would replace {min(clash)}. Name another folder.")
    make_out_folder(out)
    for path in ours:
        path.unlink(missing_ok=True)


@with_reading_flags
def compare(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Data files, NEC-2 output, experiments or results. The first is the reference.",
        ),
    ],
    frequency: Annotated[
        str | None, typer.Option(metavar="F", help="Compare only what is at this frequency.")
    ] = None,
    no_align: Annotated[
        bool, typer.Option("--no-align", help="Keep each file's own angles and phases.")
    ] = False,
    no_normalise: Annotated[
        bool, typer.Option("--no-normalise", help="Keep each file's own levels.")
    ] = False,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the figures and tables.")
    ] = Path("vantenna-comparison"),
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no files.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    *,
    hints: dict[str, Any],
) -> None:
    """Overlay measurements, NEC-2 runs and fits."""
    from vantenna.workflows.compare import comparison
    from vantenna.workflows.compare.document import comparison_document, save_comparison_tables
    from vantenna.workflows.compare.text import comparison_text

    hertz = None if frequency in (None, "all") else parse_frequency(frequency, "--frequency")
    warnings: list[str] = []
    sources = [_load(path, hints, warnings) for path in files]
    if hertz is not None:
        sources = [_at(hertz, source) for source in sources]
    found = comparison.compare(sources, align=not no_align, normalise=not no_normalise)
    found = replace(found, warnings=tuple(dict.fromkeys([*warnings, *found.warnings])))
    document = json.dumps(comparison_document(found), indent=2, allow_nan=False)

    if not no_report:
        from vantenna.workflows.compare.figures import MOST_CURVES, save_comparison_figures

        _clear(out, files)
        save_comparison_figures(found, out)
        save_comparison_tables(found, out)
        (out / "comparison.json").write_text(document + "\n", encoding="utf-8")

    print(document if as_json else comparison_text(found), flush=True)
    for warning in found.warnings:
        print_warning(warning)
    if not no_report:
        if max(len(found.patterns), len(found.currents)) > MOST_CURVES:
            print_warning(
                f"A figure shows only {MOST_CURVES} curves; the tables have them all. "
                "Choose which with --frequency or --cut."
            )
        print_status(f"Wrote the figures and tables to {out}")
