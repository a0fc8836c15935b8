"""The angle or position in the names of a set of files."""

import re
from dataclasses import dataclass, field

import numpy as np

from vantenna.core.arrays import Floats
from vantenna.core.errors import InputError
from vantenna.core.reading import Notes
from vantenna.ingest import vocabulary as words
from vantenna.ingest.choose import listed
from vantenna.ingest.hints import Hints
from vantenna.ingest.tables.kinds import CURRENT, PATTERN, ScanKind
from vantenna.ingest.tables.shapes import FEW_ANGLES
from vantenna.ingest.unit_names import Unit, find_unit

_CLOCK = re.compile(
    r"(?:19|20)\d\d[-_]?\d\d[-_]?\d\d(?:[-_T ]\d\d[-_:.]?\d\d(?:[-_:.]?\d\d)?)?(?![\d.]*deg)"
)
_NUMBER = re.compile(
    r"(?P<sign>--|[-−+]|(?<![a-z])(?:minus|neg|plus|pos(?=\d+deg)|m|n|p)(?:(?<!\dm)_)?(?=\d)"
    r"|(?<=az|el)[mp])?"
    r"(?P<digits>[0-9]+(?:[.,p][0-9]+)?)"
)
#: An underscore that could be a decimal point, as in 37_5deg.
_POINT = re.compile(r"(?<=\d)_(?=\d{1,3}(?:[ _]?[^\W\d_]|°|/|$))")
_WORD = re.compile(r"[^\W\d_]+|°")
_ADVICE = "Put the angle in each name, like az_-10deg.s2p, or the position, like z_120mm.s2p."


@dataclass
class Places:
    """Where each sweep of a set was taken."""

    values: Floats
    title: str
    #: What else sets each one's name apart.
    labels: list[str]
    notes: Notes = field(default_factory=Notes)


class _Slot:
    """The number at one place in every name."""

    def __init__(self, matches: list[re.Match[str]]) -> None:
        self.matches = matches
        signs = [match["sign"] or "" for match in matches]
        sizes = [float(re.sub("[,p]", ".", match["digits"][:30])) for match in matches]
        # A hyphen or a letter in every name, zero's too, only joins the words.
        joined = set(signs) <= {"-", "--"}
        previous = {match.string[: match.start()][-1:] for match in matches}
        joined &= all(map(str.isalnum, previous)) or (0 in sizes and all(previous))
        joined |= set(signs) in ({"m"}, {"n"})
        negative = [s == "--" if joined else s.startswith(tuple("-−mn")) for s in signs]
        self.values = np.where(negative, -1, 1) * np.array(sizes) + 0.0
        self.distinct = np.unique(self.values)
        before = re.search(r"([^\W\d_]+)[ _=-]*$", matches[0].string[: matches[0].start()])
        self.word = before[1] if before else ""
        self.unit = _unit_after(matches[0])
        self.tagged = bool(self.unit or words.ANGLE.search(self.word))
        steps = np.diff(self.distinct)
        self.even = steps.size > 1 and np.ptp(steps) < 0.01 * steps[0]
        #: It only numbers the files or their repeats.
        self.counts = (steps == 1).all() and self.distinct[0] >= 0 and not self.tagged

    @property
    def evidence(self) -> tuple[bool, ...]:
        """That it is the scanned number, strongest first."""
        sweeps = self.distinct.size >= FEW_ANGLES
        in_a_turn = self.even and np.ptp(self.distinct) <= 360
        return not self.counts, sweeps and (self.tagged or in_a_turn), self.tagged


def _unit_after(match: re.Match[str]) -> Unit | None:
    word = re.match(r"[ _]?([^\W\d_]+|°)", match.string[match.end() :])
    unit = find_unit(word[1]) if word else None
    return unit if unit and unit.dimension in ("angle", "length", "wavelength") else None


def _slots(names: list[str]) -> list[_Slot] | None:
    """The numbers that change, unless the names are not all built alike."""
    found = [list(_NUMBER.finditer(name)) for name in names]
    if len(set(map(len, found))) > 1:
        return None
    slots = (_Slot(list(matches)) for matches in zip(*found, strict=True))
    return [slot for slot in slots if slot.distinct.size > 1]


def _best_reading(names: list[str]) -> list[_Slot] | None:
    """An underscore is a decimal point if that shows a longer even scan, or only halves follow."""

    def length(slots: list[_Slot]) -> int:
        return max((x.distinct.size for x in slots if x.even and not x.counts), default=0)

    plain = _slots(names)
    if not _POINT.search("/".join(names)):
        return plain
    pointed = _slots([_POINT.sub(".", name) for name in names])
    if plain is None or pointed is None:
        return pointed if plain is None else plain
    fractions = {x for name in names for x in re.findall(r"\d_(\d+)(?:deg|°|[cm]m)", name)}
    only_halves = fractions and fractions <= {"0", "00", "5", "50", "25", "75"}
    longer = length(pointed) > length(plain)
    return pointed if longer or (only_halves and not length(plain) > length(pointed)) else plain


def places_in(names: list[str], shown: list[str], source: str, hints: Hints) -> Places:
    """From the number that sweeps. `shown` is what messages call each name."""
    names = [_CLOCK.sub("", name.lower()) for name in names]
    examples = listed(shown, 4)
    varying = _best_reading(names)
    if varying is None:
        counts = [len(_NUMBER.findall(name)) for name in names]
        odd = shown[counts.index(min(counts, key=counts.count))]
        raise InputError(f"{source}: the name of {odd} is not built like the others. {_ADVICE}")
    given = hints.given
    asked = (given.angle_column or given.position_column or "").lower()
    best = max((slot.evidence for slot in varying), default=())
    rivals = [x for x in varying if asked and x.word == asked]
    rivals = rivals or [x for x in varying if x.evidence == best]
    if not rivals or (len(rivals) > 1 and not rivals[0].tagged):
        problem = "several numbers change" if varying else "no number changes"
        raise InputError(
            f"{source} has no angle in it: {problem} in the names ({examples}). {_ADVICE}"
        )
    slot = max(rivals, key=lambda rival: rival.distinct.size)
    unit = slot.unit
    if any(_unit_after(match) != unit for match in slot.matches):
        raise InputError(f"{source}: the names ({examples}) do not all use one unit. {_ADVICE}")
    kind = kind_of_place(unit, hints)
    key = kind.axis
    if slot.counts and slot.distinct.size < 360 and not getattr(given, f"{key}_unit"):
        raise InputError(
            f"{source} has no {key} in it: the names ({examples}) only count the files. {_ADVICE} "
            f"If they are {key}s, confirm with {hints.ask(f'{key}_unit', kind.usual_unit)}."
        )
    low, high = slot.distinct[[0, -1]]
    title = f"{key.title()} in the names" + f", {asked}" * (slot.word == asked != "")
    title += f" ({unit.name})" if unit else ""
    places = Places(slot.values, title, _labels(slot, varying))
    places.notes.assume(f"each file's {key} is the number in its name ({low:g} to {high:g}).")
    for word in [x.word for x in rivals if x.word != slot.word][:1]:
        text = f"for cuts along '{word}' instead, give {hints.ask(f'{key}_column', word)}."
        places.notes.assume(text, code="cut")
    return places


def kind_of_place(unit: Unit | None, hints: Hints) -> ScanKind:
    """The kind of scan that numbers in this unit are places along."""
    told = hints.given.kind == "current" or bool(hints.given.position_unit)
    return CURRENT if (unit.dimension != "angle" if unit else told) else PATTERN


def _labels(slot: _Slot, varying: list[_Slot]) -> list[str]:
    """The words and numbers that differ, less the scanned number and any that only count."""
    others = [
        other
        for other in varying
        if other is not slot and (not other.counts or words.CATEGORY.search(other.word))
        if other.tagged or other.distinct.size < len(other.values)
    ]
    labels = [
        [
            *_WORD.findall(_NUMBER.sub(" ", match.string)),
            *(f"{other.word} {other.values[i]:g}".strip() for other in others),
        ]
        for i, match in enumerate(slot.matches)
    ]
    common = set.intersection(*map(set, labels))
    return [" ".join(word for word in label if word not in common) or "plain" for label in labels]
