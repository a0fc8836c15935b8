"""An experiment's TOML file, as any editor may have saved it."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vantenna.core.errors import InputError
from vantenna.core.experiment import Experiment
from vantenna.ingest import limits
from vantenna.ingest.files import decode, load
from vantenna.ingest.hints import KINDS
from vantenna.ingest.preamble import says_simulated
from vantenna.workflows.experiment.build import build_experiment
from vantenna.workflows.experiment.reference import is_number
from vantenna.workflows.experiment.toml_limits import check_toml_limits

_FILE_VALUE = re.compile(r"""(\b(?:file|reference|reference_gain)\s*=\s*)("[^"\n]*"|\[[^\]]*)""")
_LEADING_COMMENTS = re.compile(r"(?:\s*#.*\n)*")
#: How many characters of a faulty line are searched for its cause; more than anyone types.
_LONGEST_LINE = 500


def read_experiment_table(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The keys of an experiment file, decoded and parsed but not checked."""
    return _parse(_text(Path(path)), str(path))


def load_experiment(
    path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Experiment:
    """Read an experiment file and the data that it names.

    `overrides` has the file's shape and is merged over it. Its list of patterns or currents
    replaces the file's, and the paths in it are relative to the working folder.
    """
    text = _text(Path(path))
    table = _merged(_parse(text, str(path)), _anchored(overrides or {}))
    experiment = build_experiment(table, source=str(path), folder=Path(path).parent)
    comments = _LEADING_COMMENTS.match(text)
    if not (comments and says_simulated(comments[0].splitlines())):
        return experiment
    datasets = tuple(
        replace(dataset, measurement=replace(dataset.measurement, simulated=True))
        for dataset in experiment.datasets
    )
    return replace(experiment, datasets=datasets)


def _text(path: Path) -> str:
    return decode(load(path, limits.MAX_EXPERIMENT_BYTES)[0], str(path)).text


def _parse(text: str, name: str) -> dict[str, Any]:
    if "\\" in text:
        text = _FILE_VALUE.sub(lambda match: match[1] + _literal_backslashes(match[2]), text)
    text = text.replace("\xa0", " ")
    check_toml_limits(text, name)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip("\n").split("\n")
        number = min(int(place[1]), len(lines)) if place else len(lines)
        line = lines[number - 1].strip()[:_LONGEST_LINE]
        cause = re.sub(r" \(at .*", "", str(error))
        raise InputError(
            f"{name}, line {number}: cannot read `{line:.80}` as TOML. {_remedy(line, cause, name)}"
        ) from None


def _literal_backslashes(value: str) -> str:
    """In "data\\new.csv" a Windows user means a folder, not a line break."""
    escaped_throughout = "\\" not in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", value)
    return value if escaped_throughout else value.replace("\\", "\\\\")


def _remedy(line: str, cause: str, name: str) -> str:
    if re.search("[“”„‘’«»]", line):
        return 'It has curly quotes from a word processor: retype them as straight ones (").'
    if line.startswith("```"):
        return "Remove the code fence that was copied with the text."
    if not name.lower().endswith(".toml") and "=" not in line:
        return "If this is a data file, give it with --pattern, --current or --s11."
    if "overwrite" in cause or "twice" in cause:
        return "The key or table is given twice: remove one, or write [[pattern]] to repeat it."
    if unquoted := re.fullmatch(r"""(\w+)\s*[=:]\s*([^"'\[{#]+?)\s*(#.*)?""", line):
        return f'Write it with = and quotes: {unquoted[1]} = "{unquoted[2]}".'
    if "\\" in line:
        return "A backslash starts an escape: use / instead, or single quotes."
    return f"{cause}."


def _merged(table: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in overrides.items():
        # An empty table clears the file's.
        if isinstance(value, Mapping) and value and isinstance(merged.get(key), Mapping):
            merged[key] = _merged(merged[key], value)
        elif value is not None:
            merged[key] = value
    return merged


def _anchored(overrides: Mapping[str, Any]) -> dict[str, Any]:
    def anchor(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [anchor(item) for item in value]
        if isinstance(value, Mapping):
            return {key: anchor(item) if key == "file" else item for key, item in value.items()}
        if isinstance(value, str | os.PathLike):
            return Path(os.path.expanduser(value)).absolute()
        return value

    anchored = {key: anchor(value) if key in KINDS else value for key, value in overrides.items()}
    if given := overrides.get("corrections"):
        files = ["reference"] + ["reference_gain"] * (not is_number(given.get("reference_gain")))
        anchored["corrections"] = {k: anchor(v) if k in files else v for k, v in given.items()}
    return anchored
