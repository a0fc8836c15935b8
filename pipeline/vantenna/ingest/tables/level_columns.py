"""Which of a scan's columns hold the levels."""

import re

import numpy as np

from vantenna.core.arrays import to_db
from vantenna.ingest import vocabulary as words
from vantenna.ingest.tables import shapes
from vantenna.ingest.tables.roles import Field, Scan
from vantenna.ingest.titles import subject
from vantenna.ingest.unit_names import LEVELS

_COMPONENT = re.compile(r"\be?(?:theta|phi|θ|φ|vert\w*|hor\w*|lhcp|rhcp|left|right|major|minor)\b")
_CO_CROSS = re.compile(r"^[vh]$|\b(?:co|cross)\b")
_MEAN = re.compile("mean|avg|average|mittel|moyenne|promedio")
_NEVER_A_LEVEL = re.compile(r"\b(?:return loss|axial|ax|noise|floor)\b")


def adopt_untitled(scan: Scan) -> None:
    """Give roles to the columns of numbers that no title explains."""
    if scan.kind.needs_phase and not scan.having("phase") and not scan.hints.given.phase_column:
        for one in [one for one in scan.having("angle") if one.column.varies][:1]:
            one.role = "phase"
    by_word = {one.said.words: one for one in scan.others}
    if "i" in by_word and "q" in by_word and not scan.hints.given.level_column:
        by_word["i"].role, by_word["q"].role = "real", "imaginary"
    titled = scan.having("level", "real")
    if any(one.hinted for one in titled):
        return
    spare = [
        one
        for one in scan.having("unknown", "category")
        if one.column.varies and not one.column.textual
        if one.column.filled.size > scan.axis.column.filled.size / 10
    ]
    vague = all(level.said.says(words.VALUE) and not level.unit for level in titled)
    for one in spare:
        if len(spare) + len(titled) > 1 and shapes.is_counter(one.column):
            one.role = "index"
        elif vague:
            one.role = "level"
    if not scan.having("level", "real"):
        _adopt_last_resort(scan)
    _adopt_phase(scan)


def _adopt_last_resort(scan: Scan) -> None:
    """With no other level, "Transmitted (dBm)" or a column that never varies must be it."""
    for one in scan.having("unrelated", "unknown", "repeat"):
        fits = one.unit.dimension in LEVELS if one.unit else one.role != "unrelated"
        if (fits or "snr" in one.said.words) and not one.said.says(_NEVER_A_LEVEL):
            one.role, one.guessed = "level", True


def _adopt_phase(scan: Scan) -> None:
    found = scan.having("level")
    if len(found) != 2 or found[1].column.title or scan.hints.given.phase_column:
        return
    first, second = (one.column.filled for one in found)
    if not (first.size and second.size):
        return
    in_degrees = np.ptp(second) > 200 and np.ptp(first) < 150 and second.min() >= -360
    in_radians = np.ptp(second) > 5.5 and -3.15 < second.min() < 0 < second.max() < 3.15
    if in_degrees or in_radians:
        found[1].role = "phase"
        undo = scan.hints.ask("phase_column", "none")
        scan.notes.warn(f"took '{found[1].name}' for the phase; if it is not, give {undo}.")


def best_levels(scan: Scan, candidates: list[Field]) -> list[Field]:
    """The candidates, less those that only restate, or lead up to, a better one."""
    if any(one.hinted for one in candidates):
        return [one for one in candidates if one.hinted]

    passed_over: list[Field] = []

    def prefer(better: list[Field], worse: list[Field]) -> None:
        kept = set(better)
        if better and (gone := dict.fromkeys(one for one in worse if one not in kept)):
            passed_over[:0] = gone  # the last to go was the nearest rival
            candidates[:] = [one for one in candidates if one not in gone]

    def saying(vocabulary: re.Pattern[str], said: bool = True) -> list[Field]:
        return [one for one in candidates if one.said.says(vocabulary) == said]

    def titled(title: str) -> list[Field]:
        return [one for one in candidates if one.name.lower() == title]

    def ported(*directions: int | None) -> list[Field]:
        return [one for one in candidates if one.said.direction in directions]

    if len(candidates) > 1:
        prefer([one for one in candidates if one.column.varies or one.column.fault], candidates)
        ramps = [one for one in candidates[:10] if not one.unit and shapes.is_ramp(one.column)]
        prefer([one for one in candidates if one not in ramps], ramps)
        prefer(ported(None, 1, -1), ported(0))
        prefer(ported(1), ported(-1))
        if gains := saying(words.LOSS, False):
            for one in saying(words.LOSS):
                one.role = "unrelated"
            candidates = gains
        overall = [one for one in saying(words.GAIN) if not one.said.says(_COMPONENT)]
        prefer(saying(words.TOTAL) or overall, saying(_COMPONENT))
        prefer(saying(words.TOTAL), saying(_CO_CROSS))
        untitled = [one for one in scan.others[:12] if not (one.column.title or one.column.textual)]
        for *parts, total in zip(untitled, untitled[1:], untitled[2:], strict=False):
            values = (one.column.values for one in (total, *parts))
            if total in candidates and shapes.is_power_sum(*values):
                prefer([total], candidates)
        prefer(overall, ported(1, -1))
        prefer(saying(_MEAN), [x for x in saying(words.BOUND) if "arm" not in x.said.words])
        prefer(titled("level_db"), titled("gain_dbi"))  # as `vantenna export` writes them
        prefer(saying(words.DERIVED, False) or saying(_MEAN), saying(words.DERIVED))
    if 1 < len(candidates) <= 50:
        for one in sorted(candidates, key=_rank):
            if one in candidates:
                prefer([one], [other for other in candidates if _restates(other, one)])
    if passed_over and candidates:
        passed_over.sort(key=lambda one: one.said.direction == 0)  # a reflection is no rival
        swap = scan.hints.ask("level_column", passed_over[0].name)
        text = f"used {_names(candidates)} rather than {_names(passed_over)}; to swap, give {swap}."
        scan.notes.assume(text)
    for one in [one for one in candidates if one.guessed][:4]:
        text = f"took '{one.name}' for the level; if it is not, give --level-column (in TOML, "
        scan.notes.warn(text + "level_column).")
    if candidates and len(ported(0)) == len(candidates):
        scan.notes.ask(
            f"'{candidates[0].name}' is a reflection, not a transmission. If it does hold the "
            f"measurement, confirm with {scan.hints.ask('level_column', candidates[0].name)}. To "
            "see it as S11, give --kind s11."
        )
    return candidates


def _names(fields: list[Field]) -> str:
    return ", ".join([f"'{one.name}'" for one in fields[:4]] + ["…"] * (len(fields) > 4))


def _rank(one: Field) -> tuple[bool, ...]:
    in_db = one.unit is not None and one.unit.dimension == "db"
    return one.role == "real", not in_db, one.unit is None, "raw" in one.said.words


def _restates(other: Field, one: Field) -> bool:
    """Whether a column is another's levels again: normalised, in linear units, or as a pair."""
    if other is one or other.said.frequency != one.said.frequency or one.role == "real":
        return False
    if other.role == "real" and subject(other.column.title) == subject(one.column.title):
        return True
    derived = re.search(r"norm|rel|lin|corr|raw", other.said.words)
    differently = other.unit != one.unit or derived or other.role == "real"
    a, b = one.column.values, other.column.values if other.complex is None else abs(other.complex)
    both = np.isfinite(a) & np.isfinite(b)
    if both.sum() < 3 or not (differently or (np.array_equal(a, b) and not other.column.title)):
        return False
    a, b = a[both], b[both]
    forms = [b]
    if (b >= 0).all() and ((one.unit and one.unit.dimension == "db") or a.min() < 0):
        strong = b > 0.05 * b.max()
        a, forms = a[strong], [b[strong], to_db(b[strong]), to_db(b[strong]) / 2]
    return a.size > 2 and any(np.ptp(a - form) < min(0.3, 0.03 * np.ptp(a)) for form in forms)
