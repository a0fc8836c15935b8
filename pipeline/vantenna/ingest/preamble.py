"""What the text around a table says."""

import re
from collections.abc import Iterable

from vantenna.ingest import vocabulary
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.titles import frequency_in
from vantenna.ingest.unit_names import Dimension, Unit, find_unit, folded

_SIMULATED = re.compile(r"simul(?:at|iert|é|ad)|synthetic", re.I)
_DENIED = re.compile(
    r"\b(?:not?|non|never|vs|versus|compar\w+|against|unlike|than|agrees?)\b.{0,30}(?:simul|synth)"
    r"|(?:simul|synth)\w+\W+(?:no|false|0)\W*$|measured.*simulation",
    re.I,
)
# Frequencies of the instrument or of the design, rather than of the measurement.
_OTHER_FREQUENCY = re.compile(
    r"\b(?:if|lo|bw|rbw|vbw|ifbw|ref)\b|band|span|offset|step|sampl|modul|resol|design|cut.?off|"
    r"clock|reference|resonan|rate|range|filter|nominal|limit|m(?:in|ax)\b|calib"
)
_BARE_NUMBER = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)?(?:e[+-]?\d+)?(?![\w.])")
_SETTING = re.compile(
    r"([^\W\d][^=:,;\t\d]{0,30}?)\s*[=:,;\t ]\s*([-+−]?\d[\d.]*)\s*(°|deg\w*|rad|[cm]?m\b)?"
)


def says_simulated(lines: Iterable[str]) -> bool:
    """Whether the lines say that the data are simulated."""
    return any(_SIMULATED.search(x, 0, 1000) and not _DENIED.search(x, 0, 500) for x in lines)


def stated_frequency(lines: Iterable[str]) -> float | None:
    """The frequency of the measurement, if the lines state exactly one."""
    found = set()
    for line in lines:
        text = " ".join(
            re.sub(r"[;\t\"_]|,(?!\d)|(?<!\d),", " ", folded(line[:300])).lower().split()
        )
        keyed = vocabulary.FREQUENCY.search(text) or re.search(r"(?:\bat |@ ?|^\W*)\d", text)
        if not keyed or ("hz" not in text and "гц" not in text) or _OTHER_FREQUENCY.search(text):
            continue
        hertz = frequency_in(text)
        numbers = _BARE_NUMBER.findall(text)
        if hertz is None and len(numbers) == 1 and (unit := unit_in([text], "frequency")):
            # As in "Frequency (MHz): 600".
            hertz = frequency_in(f"{numbers[0]} {unit.name}")
        if hertz or numbers:
            found.add(None if re.search(r"\d ?(?:-|to|\.\.+) ?[\d.]+ ?[kmg]?hz", text) else hertz)
    return found.pop() if len(found) == 1 else None


def unit_in(lines: Iterable[str], *dimensions: Dimension) -> Unit | None:
    """The one unit of these dimensions that the lines mention."""
    tokens = (token for line in lines for token in re.findall(r"[^\W\d_]{2,}|°|\bm\b", line[:300]))
    units = {unit for token in tokens if token != "in" and (unit := find_unit(token))}
    units = {unit for unit in units if unit.dimension in dimensions}
    return units.pop() if len(units) == 1 else None


def stated_unit(lines: Iterable[str], *dimensions: Dimension) -> Unit | None:
    """The unit given by a line like "Units: dBm" or "positions in mm"."""
    about = re.compile(r"(?:angle|position|distance|level|value)s? (?:are |is )?in\b")
    lowered = ((line, folded(line[:300]).lower()) for line in lines)
    keyed = [line for line, low in lowered if vocabulary.UNIT.search(low) or about.search(low)]
    return unit_in(keyed, *dimensions)


def axis_titles(lines: Iterable[str]) -> list[str]:
    """Titles for an analyser's bare trace, from its "x-Unit" and "y-Unit" lines."""
    units = dict(
        re.findall(r"^\W*([xy])[- ]?(?:axis )?units?\W+([\w/°]+)", "\n".join(lines).lower(), re.M)
    )
    found = [find_unit(units.get(axis, "")) for axis in "xy"]
    return [
        f"{axis} ({unit.name})"
        for axis, unit in zip("xy", found, strict=True)
        if unit and all(found)
    ]


def settings(lines: Iterable[str]) -> list[tuple[str, float]]:
    """Each "Phi = 90 deg" in the lines, as a column's title and a value."""
    found = []
    for line in lines:
        for key, digits, unit in _SETTING.findall(line[:300]):
            if cell := parse_cell(digits):
                found.append((key.strip() + (f" ({unit})" if unit else ""), cell.value))
    return found
