"""Results to the JSON of `fit --json` and result.json, and back."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from vantenna.core.errors import InputError
from vantenna.core.result import FittedData, Results
from vantenna.storage.schema import MAPS, RESULTS

FORMAT = 1
#: The file's name in a report folder.
RESULT = "result.json"
_GIVE = "Give the result.json of a report folder, or the saved output of 'vantenna fit --json'."
_REDO = "Restore the file, or run 'vantenna fit' again."


def _laid_out(value: Any, indent: str = "") -> str:
    """Indented JSON, but with each array of numbers and each estimate on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value and "stderr" not in value:
        lines = (f"{inner}{json.dumps(key)}: {_laid_out(value[key], inner)}" for key in value)
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | str):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    separators = (",", ":") if isinstance(value, list) else (", ", ": ")
    return json.dumps(value, separators=separators, allow_nan=False)


def to_json(results: Results) -> str:
    """The whole result as one JSON document, in ASCII, which every code page reads alike."""
    return _laid_out({"format": FORMAT, **RESULTS.write(results), **MAPS.write(results)})


def load_results(path: str | os.PathLike[str]) -> Results:
    """The results in a result.json, its folder, or the saved output of `vantenna fit --json`."""
    if os.path.isdir(path):
        path = Path(path, RESULT)
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. {_GIVE}") from None
    results = from_json(content, str(path))
    for i, fit in enumerate(results.fits):
        for j, data in enumerate(fit.data):
            if not _drawable(data):
                raise InputError(
                    f"{path}: damaged at fits[{i}].data[{j}]: its curve and readings are "
                    f"beyond any real antenna's. {_REDO}"
                )
    return results


def from_json(content: bytes | str, name: str) -> Results:
    """The results in a JSON document. `name` is the file that an error should blame."""
    try:
        # From bytes, json also reads the UTF-16 that Windows PowerShell's ">" writes.
        document = json.loads(content)
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise InputError(f"{name}: this is not JSON. {_GIVE}") from None
        raise InputError(f"{name}, line {error.lineno}: damaged or cut short. {_REDO}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: this is not JSON. {_GIVE}") from None

    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{name}: this result is in format {version}, and this release reads format "
            f"{FORMAT}. Upgrade vantenna to open it."
        )
    if type(version) is not int or version != FORMAT or "fits" not in document:
        raise InputError(f"{name}: this is not the result of a vantenna fit. {_GIVE}")
    try:
        maps = MAPS.reader.validate_python(document)
        return RESULTS.reader.validate_python(document, context=maps)
    except ValidationError as error:
        first = error.errors()[0]
        steps = (step for step in first["loc"] if step not in ("pattern", "current"))
        place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in steps)
        plainer = {"missing": "the key is missing", "dict_type": "expected an object"}
        problem = plainer.get(first["type"], first["msg"].removeprefix("Value error, "))
        if first["type"] in ("less_than_equal", "greater_than_equal"):
            problem = "the number is out of range"
        raise InputError(f"{name}: damaged at {place[1:]}: {problem}. {_REDO}") from None


def _drawable(data: FittedData) -> bool:
    with np.errstate(all="ignore"):
        level = data.model_level_db(data.curve.x)
    return bool(np.isfinite(level.max()) and abs(data.arm.attenuation * data.arm.length) < 300)
