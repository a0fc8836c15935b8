"""What a column's title says about it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from vantenna.core.units import tidy
from vantenna.ingest import vocabulary as words
from vantenna.ingest.cells import parse_cell
from vantenna.ingest.unit_names import DEGREE, LEVELS, Unit, find_unit, folded

Measured = Literal["angle", "position", "frequency", "level", "phase", "real", "imaginary", "sigma"]
#: No title gives "key": it is for a column that is found to tell cuts apart.
Role = Measured | Literal["category", "key", "time", "index", "repeat", "unrelated", "unknown"]
AXES: tuple[Role, ...] = ("angle", "position")

FREQUENCY = re.compile(
    r"(?<![\d.,])(\d{1,12}(?:[.,p]\d{1,20})?(?:e[+-]?\d{1,2})?)"
    r"[ _]{0,3}([kmgt]?hz|[кмг]?гц)(?![a-z])",
    re.I,
)
#: A setting that a solver appends to a title, like Phi='90deg'.
_QUALIFIER = re.compile(r"(\w{1,30}) ?= ?(?:'[^']*'|[^\s,;)\]]+(?: [kMG]?Hz| deg)?)")
_SCATTERING = re.compile(r"(?<![a-z])s[ _(]?([1-9]),?([1-9])(?!\d)", re.I)
_TOKEN = re.compile(r"[^\W_]+(?:/c?m\^?2?\b|/sr\b)?|[°%±∠]")
_HUMPS = re.compile(r"dB[uμm]?V|dB[mi]?|[kMG]Hz|[mu][VWA]$|[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z]+|\d+")
_GLUED_UNIT = re.compile(r"(.{3,})(deg|rad|dbm|dbi|db|mm|cm|[kmg]hz)")
_SET_OFF = r"(?:[(\[{/,_]|\bin )\s*%s\b\W*$|[(\[{]\s*%s\s*[)\]}]"
_QUANTITIES = (
    *(words.PHASE, words.REAL, words.IMAGINARY, words.UNCERTAINTY),
    *(words.AMPLITUDE, words.POWER, words.GAIN, words.LINEAR),
    re.compile(r"\b(?:level|angle|ang|part|log|logmag|dev|q)\b"),
)


@dataclass(frozen=True)
class Meaning:
    """A title, understood."""

    role: Role
    unit: Unit | None = None
    #: Its words, folded and in lower case, without the unit and the frequency.
    words: str = ""
    frequency: float | None = None
    #: (2, 1) for S21.
    ports: tuple[int, int] | None = None

    @property
    def direction(self) -> int | None:
        """1 for S21, −1 for S12, 0 for S11, and None for no scattering parameter."""
        return self.ports and (self.ports[0] > self.ports[1]) - (self.ports[0] < self.ports[1])

    def says(self, *vocabularies: re.Pattern[str]) -> bool:
        """Whether the title has one of these words."""
        return any(vocabulary.search(self.words) for vocabulary in vocabularies)


def frequency_in(text: str) -> float | None:
    """The frequency that a text names with its unit, if it names exactly one."""
    found = set()
    for digits, name in FREQUENCY.findall(text):
        unit = find_unit(name)
        if unit and not re.fullmatch(r"[1-9]\d*,\d{3}", digits):
            value = float(digits.lower().replace(",", ".").replace("p", "."))
            found.add(tidy(value * unit.factor))
    return (found.pop() or None) if len(found) == 1 else None


def without_frequency(text: str) -> str:
    """A title or a label, less the frequency in it."""
    if frequency_in(text) is None:
        return text
    text = FREQUENCY.sub("\0", text)
    text = re.sub(r"(?:\b(?:f|freq\w*|at) ?[=:]? ?|@ ?)?['(\[]?\0[')\]]?", "", text, flags=re.I)
    return " ".join(text.split()).strip(" ,;_-")


@lru_cache(maxsize=4096)
def meaning(title: str) -> Meaning:
    """The role and unit of a column with this title."""
    title = folded(re.sub(r"(?<!m)²", "^2", title[:300]))
    frequency = frequency_in(title)
    text = _QUALIFIER.sub(" ", without_frequency(title))
    # The corner of a matrix, like "Angle \ Frequency", names the first column first.
    text = re.split(r"\\|/ ?(?=freq|angle)", text, flags=re.I)[0] or text
    if (cell := parse_cell(text)) and cell.value == cell.value:
        return Meaning("unknown", words=text.strip())
    ports = None
    if match := _SCATTERING.search(text):
        ports = int(match[1]), int(match[2])
        text = text.replace(match[0], " ")
    text = re.sub(r"\|([^|]*)\|", r" mag \1 ", text)
    text = re.sub(r"(?<!m)(?:\^|\*\*) ?2", " squared", text.replace("+/-", "±"))
    text = re.sub(r"\brE(?=[A-Z])", "field ", text)  # HFSS's rETotal, which is no real part
    text = re.sub(r"\b(c?ang)_(?=deg|rad)", "phase ", text)
    tokens = [part for token in _TOKEN.findall(text) for part in _parts(token)]
    unit, tokens = _unit(tokens, text)
    said = " ".join(tokens).lower()
    role = _role(said, unit, ports)
    if role == "unknown" and (frequency or title != _QUALIFIER.sub("", title)) and not said:
        role = "level"
    return Meaning(role, unit, said, frequency, ports)


def _parts(token: str) -> list[str]:
    if find_unit(token):
        return [token]
    parts = _HUMPS.findall(token) or [token]
    glued = _GLUED_UNIT.fullmatch(parts[-1].lower())
    if glued and _role(glued[1], None, None) != "unknown":
        return [*parts[:-1], glued[1], glued[2]]
    return parts


def _unit(tokens: list[str], text: str) -> tuple[Unit | None, list[str]]:
    """The title's unit, and its other words. A short unit counts only where it is set off."""
    found = []
    for place, token in enumerate(tokens):
        unit = find_unit(token)
        if unit is None or (place and tokens[place - 1].isdigit() and unit.dimension == "angle"):
            continue
        short = re.fullmatch("(?ai)in|mil|[a-z]", token) is not None
        last_length = unit.dimension == "length" and 0 < place == len(tokens) - 1
        if token.lower() == "rad" and place == 0 < len(tokens) - 1 and "_" in text:
            continue  # as in rad_power
        if not short or last_length or re.search(_SET_OFF % (token, token), text):
            found.append((unit.dimension == "db", unit.dimension in LEVELS, not short, place, unit))
    if not found:
        return None, tokens
    *_, place, unit = max(found, key=lambda candidate: candidate[:4])
    return unit, tokens[:place] + tokens[place + 1 :]


def _role(said: str, unit: Unit | None, ports: tuple[int, int] | None) -> Role:
    has = Meaning("unknown", words=said).says
    dimension = unit.dimension if unit else None
    level_unit = dimension in LEVELS
    strong = has(words.AMPLITUDE, words.POWER, words.GAIN, words.LEVEL, words.LOSS) and said != "i"
    if has(words.UNCERTAINTY):
        other = has(words.ANGLE, words.POSITION, words.PHASE, words.FREQUENCY, words.UNRELATED)
        other = other or (unit is not None and not level_unit)
        return "unrelated" if other or (said in ("err", "error") and not unit) else "sigma"
    if has(words.PHASE) and not level_unit and not (said == "ph" and unit is None):
        return "phase"
    if dimension == "angle":
        if has(words.UNRELATED) and not has(words.ANGLE, words.POSITION):
            return "unrelated"
        if ports or (strong and not has(words.ANGLE, words.POSITION)):
            return "phase"
        return "category" if "polari" in said or said == "pol" else "angle"
    if dimension in ("length", "wavelength"):
        return "position"
    if has(words.UNRELATED) and not has(words.ANGLE) and not re.search(r"\b(?:rx|to|re)\b", said):
        return "unrelated"
    named = has(words.FREQUENCY) and not (level_unit or strong or has(words.ANGLE))
    if dimension == "frequency" or named:
        return "frequency"
    if dimension == "time":
        return "time"
    axis = has(words.ANGLE, words.POSITION) and not has(words.AMPLITUDE, words.GAIN)
    if dimension != "db" and (not axis or level_unit or re.match(r"(?:re|im|e) ", said)):
        if has(words.REAL):
            return "real"
        if has(words.IMAGINARY):
            return "imaginary"
    if ports and has(words.ANGLE) and not level_unit:
        return "phase"
    # "Azimuth gain" is a level, and "current position" a position.
    ends_on_axis = re.search(r"\b(?:angle|position|pos|distance|azimuth)$", said)
    if level_unit or ports or (strong and not (ends_on_axis and not has(words.GAIN))):
        return "level"
    if re.fullmatch(r"[a-z] (?:theta|phi|psi|θ|φ|ψ)", said):  # as in E(θ)
        return "level"
    if has(words.ANGLE, words.POSITION) and said.endswith((" id", " idx", " index")):
        return "index"
    if has(words.ANGLE):
        return "category" if "polari" in said else "angle"
    if has(words.POSITION):
        return "position"
    if has(words.TIME):
        return "time"
    numbered = re.search(r"\d", said) is not None
    if has(words.AXIS):
        return "unknown"  # a positioner's or a plot's: only its numbers can tell
    if has(words.CATEGORY) and has(words.INDEX) and not numbered:
        return "category"
    if has(words.REPEAT, words.SENSE):
        return "level" if numbered or has(words.VALUE, words.SENSE) else "repeat"
    if has(words.VALUE):
        return "level"
    if has(words.INDEX) and (not numbered or said == "unnamed 0"):
        return "index"
    return "category" if has(words.CATEGORY) and " " not in said else "unknown"


def without_last_word(title: str) -> Meaning | None:
    """The level that a title like "power_rad" names, if its last word is not a unit after all."""
    said, (rest, last) = meaning(title), re.split(r"[ _](?=[^ _]*$)|$", title, maxsplit=1)
    unit = find_unit(last) if last.isalpha() else None
    if said.ports or not unit or unit.dimension in LEVELS or unit == DEGREE:
        return None
    named = meaning(rest).role == "level" and not meaning(rest).says(words.ANGLE)
    return meaning(rest) if named else None


@lru_cache(maxsize=8192)
def subject(title: str) -> tuple[object, ...]:
    """What a column is about, whichever quantity of it the column holds; empty if not said."""
    said = meaning(title)
    rest = [word for word in said.words.split() if not any(q.search(word) for q in _QUANTITIES)]
    settings = (match[0] for match in _QUALIFIER.finditer(title[:300]))
    return tuple(filter(None, (*rest, said.ports, said.frequency, *settings)))


def names_an_axis(title: str) -> bool:
    """Whether a title is that of an angle or a position."""
    return meaning(title).role in AXES
