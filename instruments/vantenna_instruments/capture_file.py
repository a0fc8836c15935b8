"""The capture format: `# key: value` comments, a header, and a row for each position and frequency.

Every later release must read what this one writes. docs/capture.md describes it.
"""

import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from vantenna_instruments.errors import SettingsError, excerpt
from vantenna_instruments.receivers import Reading
from vantenna_instruments.settings import Unit

FORMAT = 1
_TITLE = "# vantenna capture, format "
_COMMENT = re.compile(r"# (\w+): (.*)")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")


@dataclass(frozen=True, eq=False)
class Point:
    """The reading at one position. Positions are in degrees or millimetres."""

    index: int
    commanded: float
    position: float
    reading: Reading


@dataclass(frozen=True)
class Layout:
    """Which columns and rows a position has."""

    unit: Unit
    frequencies: tuple[float, ...]
    has_phase: bool
    has_stderr: bool

    @property
    def header(self) -> str:
        place, commanded = ("angle_deg", "deg") if self.unit == "deg" else ("position_m", "m")
        names = [place, "frequency_hz", "level_db"]
        names += ["phase_deg"] * self.has_phase + ["level_stderr_db"] * self.has_stderr
        return ",".join([*names, f"commanded_{commanded}", "index", "time"])

    @property
    def scale(self) -> float:
        """The file's unit of position in one of the scan's."""
        return 1.0 if self.unit == "deg" else 1e-3

    def heading(self, comments: Mapping[str, object]) -> str:
        """All that comes before the first row. Empty comments are left out."""
        lines = "".join(comment(key, value) for key, value in comments.items() if value)
        return f"{_TITLE}{FORMAT}\n{lines}{self.header}\n"

    def revisit(self, after: int, reading: Reading) -> str:
        """A further reading at the first position, once `after` positions were recorded."""
        visit = {"after": after, "time": now(), "level_db": reading.level_db.round(5).tolist()}
        if reading.phase_deg is not None:
            visit["phase_deg"] = reading.phase_deg.round(5).tolist()
        return comment("revisit", visit)

    def rows(self, point: Point) -> str:
        reading = point.reading
        columns = [reading.level_db, reading.phase_deg, reading.level_stderr_db]
        start = f"{point.position * self.scale + 0.0:.10g}"
        end = f"{point.commanded * self.scale + 0.0:.10g},{point.index},{now()}"
        values = np.column_stack([column for column in columns if column is not None]).tolist()
        return "".join(
            f"{start},{frequency:.15g},{','.join(f'{value:.5f}' for value in row)},{end}\n"
            for frequency, row in zip(self.frequencies, values, strict=True)
        )

    def point(self, rows: list[list[float]]) -> Point:
        table = np.array(rows)
        phase = table[:, 3] if self.has_phase else None
        stderr = table[:, -3] if self.has_stderr else None
        first = rows[0]
        reading = Reading(table[:, 2], phase, stderr)
        return Point(int(first[-1]), first[-2] / self.scale, first[0] / self.scale, reading)


@dataclass
class Contents:
    """What a capture holds so far."""

    #: The latest value of each comment's key.
    comments: dict[str, str] = field(default_factory=dict)
    points: list[Point] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    #: The bytes that are sound; anything after them was cut short. 0: not even the header is.
    size: int = 0

    def table(self, key: str) -> dict[str, Any]:
        """A comment that holds JSON; empty if there is none, or it is damaged."""
        try:
            return dict(json.loads(self.comments.get(key, "")))
        except (ValueError, TypeError):
            return {}

    @property
    def done(self) -> int:
        return len(self.points) + len(self.skipped)


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def comment(key: str, value: object) -> str:
    """One line of plain ASCII, whatever an instrument or a user put in `value`."""
    if not isinstance(value, Mapping):
        return f"# {key}: {plain(str(value))}\n"
    # In JSON, the signs that start a formula can be escaped after a comma, and still read back.
    text = re.sub(r"(?<=[,;])[=@+-]", lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(value))
    return f"# {key}: {text}\n"


def plain(text: str) -> str:
    """Text with nothing in it that a spreadsheet would split off and run as a formula."""
    return re.sub(r'[^ -~]|"|(?<=[,;])[=@+-](?!\d+(?:$|[,;]))', "?", text)


def parse(
    data: bytes, name: str, layout: Layout, check: Callable[[Contents, str], None]
) -> Contents:
    """Read a capture in order to carry it on. Only its last position may be damaged.

    `check` sees the comments at its head first, since other settings make other rows, and again
    with those that a resumed scan has added.
    """
    lines = data.splitlines(keepends=True)
    texts = [line.decode("utf-8", "replace").strip("\ufeff\r\n") for line in lines]
    contents = Contents()
    _check_title(data, texts, name)
    top = next((at for at, text in enumerate(texts) if text and text[0] != "#"), len(texts))
    if top >= len(texts) - 1 and not (top < len(texts) and data.endswith(b"\n")):
        return contents
    for text in texts[:top]:
        _note(text, contents)
    check(contents, name)
    if texts[top] != layout.header:
        raise _damaged(name, top, texts[top])

    contents.size = end = sum(map(len, lines[: top + 1]))
    rows: list[list[float]] = []
    for at in range(top + 1, len(lines)):
        text, whole = texts[at], lines[at].endswith(b"\n")
        end += len(lines[at])
        if whole and not text.strip():
            pass
        elif whole and text[0] == "#" and not rows:
            _note(text, contents)
        elif whole and (row := _row(text, layout)):
            frequency = layout.frequencies[len(rows)]
            if row[-1] != contents.done or not math.isclose(row[1], frequency, rel_tol=1e-12):
                raise _damaged(name, at, text)
            rows.append(row)
            if len(rows) == len(layout.frequencies):
                contents.points.append(layout.point(rows))
                rows = []
        elif _only_last_position(texts[at + 1 :], layout, contents.done):
            break
        else:
            raise _damaged(name, at, text)
        if not rows:
            contents.size = end
    check(contents, name)
    return contents


def _only_last_position(rest: list[str], layout: Layout, index: int) -> bool:
    """Whether all that follows a damaged line belongs to the position that was being written."""
    return all(row[-1] == index for text in rest if (row := _row(text, layout))) and (
        sum(bool(text) and text[0] != "#" for text in rest) < len(layout.frequencies)
    )


def _row(text: str, layout: Layout) -> list[float] | None:
    *cells, time = text.split(",")
    if len(cells) != layout.header.count(",") or not _TIME.fullmatch(time):
        return None
    try:
        row = [float(cell) for cell in cells]
    except ValueError:
        return None
    return row if all(map(math.isfinite, row)) else None


def _note(text: str, contents: Contents) -> None:
    if match := _COMMENT.fullmatch(text):
        contents.comments[match[1]] = match[2]
        if match[1] == "skipped" and match[2].startswith(f"index {contents.done} "):
            contents.skipped.append(contents.done)


def _check_title(data: bytes, texts: list[str], name: str) -> None:
    title = f"{_TITLE}{FORMAT}"
    # A power cut can leave a new file empty, or full of zeros.
    if title.encode().startswith(data.rstrip(b"\x00")) or texts[0] == title:
        return
    if match := re.fullmatch(rf"{_TITLE}(\d+)", texts[0]):
        raise SettingsError(f"{name} has capture format {match[1]}. Upgrade vantenna to resume it.")
    raise SettingsError(
        f"{name} is not a capture as vantenna wrote it, so it cannot be resumed. "
        "Capture to another file."
    )


def _damaged(name: str, at: int, text: str) -> SettingsError:
    return SettingsError(
        f"{name}, line {at + 1}: {excerpt(text)} is not the line that the scan wrote there. "
        "Delete it and the lines after it to resume from that point, or capture to another file."
    )
