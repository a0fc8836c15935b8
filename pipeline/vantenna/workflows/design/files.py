"""Write the deck and the experiment files, without ever replacing the user's work."""

import hashlib
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from vantenna.workflows.design.deck import nec_deck
from vantenna.workflows.design.dimensions import Dimensions
from vantenna.workflows.design.starter import (
    CURRENT_FILE,
    NEC_OUTPUT,
    PATTERN_FILE,
    nec_experiment,
    starter_experiment,
)


@dataclass(frozen=True)
class DesignFiles:
    """Where each file went, and what the user should know of those that were there."""

    experiment: Path
    deck: Path
    nec_experiment: Path
    warnings: tuple[str, ...]


def _stamped(text: str, comment: str) -> str:
    """The text under a checksum, by which a later run can tell that nobody has edited it."""
    checksum = hashlib.sha256(text.encode()).hexdigest()[:12]
    return f"{comment} vantenna design {checksum}\n{text}"


def _content(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def _write(path: Path, text: str, comment: str, warnings: list[str], in_use: bool = False) -> Path:
    """Write to `path`, or beside it if it is edited or is `in_use` describing measurements."""
    text = _stamped(text, comment)
    for number in count(1):
        target = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        old = _content(target)
        unedited = old == _stamped(old.partition("\n")[2], comment)
        if not target.exists() or old == text or (unedited and not in_use):
            break
    target.write_text(text, encoding="utf-8")
    if target != path:
        reason = "describes the measurements beside it" if in_use else "has been edited"
        warnings.append(f"{path} {reason}, so it was kept. This design is in {target.name}.")
    return target


def write_design_files(v: Dimensions, folder: Path) -> DesignFiles:
    """Write experiment.toml, antenna.nec and simulated.toml into an existing folder."""
    warnings: list[str] = []
    deck = nec_deck(v)
    if (folder / NEC_OUTPUT).exists() and _content(folder / "antenna.nec") != _stamped(deck, "CM"):
        warnings.append(
            f"{folder / NEC_OUTPUT} may be from an earlier design. Run NEC-2 again before fitting."
        )
    measured = any((folder / name).exists() for name in (PATTERN_FILE, CURRENT_FILE))
    return DesignFiles(
        _write(folder / "experiment.toml", starter_experiment(v), "#", warnings, measured),
        _write(folder / "antenna.nec", deck, "CM", warnings),
        _write(folder / "simulated.toml", nec_experiment(v), "#", warnings),
        tuple(warnings),
    )
