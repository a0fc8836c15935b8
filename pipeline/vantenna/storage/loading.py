"""Reading a stored result back."""

import json
import os
from pathlib import Path

import numpy as np

from vantenna.core.errors import InputError
from vantenna.core.result import FittedData, Results
from vantenna.storage.document import FORMAT

_GIVE = "Give the result.json of a report folder, or the saved output of 'vantenna fit --json'."
_REDO = "Restore the file, or run 'vantenna fit' again."


def load_results(path: str | os.PathLike[str]) -> Results:
    """The results in a result.json, or in the saved output of `vantenna fit --json`."""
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
    from pydantic import ValidationError

    from vantenna.storage.schema import Document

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
        return Document.model_validate(document).build()
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in first["loc"])
        plainer = {"missing": "the key is missing", "model_type": "expected an object"}
        problem = plainer.get(first["type"], first["msg"].removeprefix("Value error, "))
        if first["type"] in ("less_than_equal", "greater_than_equal"):
            problem = "the number is out of range"
        raise InputError(f"{name}: damaged at {place[1:]}: {problem}. {_REDO}") from None


def _drawable(data: FittedData) -> bool:
    with np.errstate(all="ignore"):
        level = data.model_level_db(data.curve.x)
    return bool(np.isfinite(level.max()) and abs(data.arm.attenuation * data.arm.length) < 300)
