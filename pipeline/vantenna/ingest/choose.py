"""Which of a file's cuts and frequencies the user means."""

import re
from collections.abc import Sequence
from dataclasses import replace

from vantenna.core.errors import InputError
from vantenna.core.reading import Cut, Reading
from vantenna.core.units import FREQUENCY_ROUNDING, format_frequency
from vantenna.ingest.hints import Hints


def listed(items: Sequence[str], most: int = 12) -> str:
    """The items, with the middle of a long list left out."""
    if len(items) > most:
        return f"{', '.join(items[: most - 2])}, … {items[-1]} ({len(items)} in all)"
    return ", ".join(items)


def _words(text: str) -> list[str]:
    return re.findall(r"[-+]?\d+(?:\.\d+)?|[^\W\d_]+", text.casefold())


def pick(wanted: str, names: Sequence[str]) -> list[int]:
    """Where `wanted` is among the names: exactly, as a number from 1, or as some of their words."""
    for fold in (str, str.casefold):
        if exact := [i for i, name in enumerate(names) if fold(name) == fold(wanted)]:
            return exact
    if re.fullmatch(r"[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    words = _words(wanted)
    same = [i for i, name in enumerate(names) if words and _words(name) == words]
    return same or [i for i, name in enumerate(names) if words and set(words) <= set(_words(name))]


def _choices(names: Sequence[str]) -> str:
    return listed([f"'{name}'" for name in names])


def named_cuts(reading: Reading, hints: Hints) -> list[Cut]:
    """The cuts of the kind and names that the hints ask for; all of them if they do not ask."""
    kind = hints.given.kind
    cuts = [cut for cut in reading.cuts if kind in (None, cut.measurement.kind)]
    if not cuts:
        other = reading.cuts[0].measurement.kind
        if kind == "s11":
            raise InputError(f"{reading.source} holds a {other}, and no S11 or input impedance.")
        raise InputError(
            f"{reading.source} holds a {other}, not a {kind}. "
            f"Give it with --{other} (in TOML, under [[{other}]])."
        )
    names = list(dict.fromkeys(cut.name for cut in cuts))
    wanted = hints.given.cut
    if not wanted or wanted[0].lower() == "all" or (len(names) == 1 and "cut" in hints.loose):
        return cuts
    kept: list[Cut] = []
    for word in wanted:
        found = pick(word, names)
        if word.isdigit() and word not in names:
            # "10" may be the tenth cut or "Phi 10", so that has to be asked.
            named = [i for i, name in enumerate(names) if word in _words(name)]
            found = sorted({*found, *named}) if len(named) == 1 or not found else found
        preferred = {cut.name for cut in cuts if cut.preferred}
        found = [i for i in found if names[i] in preferred and not word.isdigit()] or found
        labelled = [cut for cut in cuts if cut.measurement.label.casefold() == word.casefold()]
        if len(found) == 1:
            kept += [cut for cut in cuts if cut.name == names[found[0]]]
        elif labelled:
            kept += labelled
        elif names == [""]:
            raise InputError(
                f"{reading.source} has no cut '{word}': it holds only one. Leave out --cut (in "
                "TOML, cut). A frequency is chosen with --frequency."
            )
        else:
            problem = f"has several cuts that match '{word}'" if found else f"has no cut '{word}'"
            options = [names[i] for i in found] or names
            raise InputError(
                f"{reading.source} {problem}. Choose from {_choices(options)}, "
                f"like {hints.ask('cut', options[0])}."
            )
    return list(dict.fromkeys(kept))


def _to_fit(cut: Cut) -> Cut:
    """A component that is fine in a listing is worth a warning in a fit."""
    if all(note.code != "not_horizontal" for note in cut.notes):
        return cut
    notes = (replace(n, weight="warning") if n.code == "not_horizontal" else n for n in cut.notes)
    return replace(cut, notes=tuple(notes))


def chosen_cuts(reading: Reading, hints: Hints) -> list[Cut]:
    """The cuts to fit. Stops and lists the choices if neither file nor hints settle them."""
    cuts = named_cuts(reading, hints)
    if not hints.given.cut or hints.given.cut[0].lower() == "all":
        cuts = [cut for cut in cuts if cut.preferred] or cuts
    cuts = list(map(_to_fit, cuts))
    for note in cuts[0].notes:
        if note.code == "plane":
            raise InputError(f"{reading.source}: {note.text}")
    names = list(dict.fromkeys(cut.name for cut in cuts))
    if len(names) > 1 and not hints.given.cut:
        advice = [f" Here {note.text}" for note in reading.notes if note.code == "cut"]
        raise InputError(
            f"{reading.source} holds {len(names)} cuts: {_choices(names)}. Choose the co-polar "
            f"cut in the plane of the V, like {hints.ask('cut', names[0])}, or give "
            "--cut all if they are repeats of that cut." + "".join(advice[:1])
            if cuts[0].measurement.kind == "pattern"
            else f"{reading.source} holds {len(names)} current scans: {_choices(names)}. Choose "
            f"one, like {hints.ask('cut', names[0])}, or fit them together with "
            f"{hints.ask('cut', 'all')}."
        )
    return cuts


def at_frequency(
    reading: Reading, cuts: list[Cut], stated: float | None, hints: Hints, warnings: list[str]
) -> list[Cut]:
    """The cuts at the stated frequency, carrying exactly that; all of them if none is stated."""
    source = reading.source
    own = sorted({cut.measurement.frequency for cut in cuts if cut.measurement.frequency})
    guessed = any(cut.frequency_guessed for cut in cuts)
    if stated is None:
        if hints.given.ignore_file_frequency:
            raise InputError(f"{source}: --ignore-file-frequency needs --frequency as well.")
        if guessed and not any(n.weight == "question" for cut in cuts for n in cut.notes):
            unit = format_frequency(own[0]).split()[1]
            raise InputError(
                f"{source} gives its frequency without a unit. If it is "
                f"{format_frequency(own[0])}, add {hints.ask('frequency_unit', unit)}."
            )
        return cuts

    nearest = None
    if own and not (hints.given.ignore_file_frequency and len(own) == 1):
        scales = [1000.0**power for power in range(-3, 4)] if guessed else [1.0]
        miss, nearest = min((abs(f * scale / stated - 1), f) for f in own for scale in scales)
        available = listed([format_frequency(hertz) for hertz in own])
        if miss > FREQUENCY_ROUNDING and len(own) == 1:
            raise InputError(
                f"{source} says that it was measured at {available}, not at "
                f"{format_frequency(stated)}. Correct the frequency or, if the file is wrong, "
                f"add {hints.ask('ignore_file_frequency')}."
            )
        if miss > FREQUENCY_ROUNDING:
            closest = format_frequency(nearest)
            raise InputError(
                f"{source} has no data at {format_frequency(stated)}. It has {available}. The "
                f"nearest is --frequency {closest.replace(' ', '')} (in TOML, frequency = "
                f'"{closest}"); "all" fits each one.'
            )
        if len(own) > 1:
            warnings.append(
                f"{source} holds {len(own)} frequencies, and only {format_frequency(stated)} is "
                'fitted. To fit each one, give --frequency all (in TOML, frequency = "all").'
            )
        if miss > FREQUENCY_ROUNDING / 10:
            warnings.append(
                f"{source}: the data at {format_frequency(nearest)} are fitted as if at the "
                f"stated {format_frequency(stated)}."
            )
    # The stated frequency has settled the unit.
    return [
        replace(
            cut.changed(frequency=stated),
            notes=tuple(note for note in cut.notes if note.code != "frequency_unit"),
        )
        for cut in cuts
        if nearest is None or cut.measurement.frequency in (None, nearest)
    ]
