"""Saying once what several files, frequencies or units have to say."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from vantenna.core.result import FitResult

#: A file's or folder's name, which the readers put before a warning. One with spaces has an ending.
_FILE = r"\S+|.+?\.\w+"
_FILE_FIRST = re.compile(rf"({_FILE}): ([a-z].*)", re.DOTALL)
#: What may differ between two sentences that say the same: that name, a path, a file, a number.
_PARTICULARS = re.compile(rf"^(?:{_FILE}): (?=[a-z])|\S*[/\\]\S*|\S+\.[a-z]\w*|[-−+]?\d+(?:\.\d+)?")

#: One sentence, as each of several fits has it.
Cases = list[tuple[FitResult, str]]


def _shape(sentence: str) -> str:
    return _PARTICULARS.sub("#", sentence)


def alike(sentences: Iterable[str]) -> list[list[str]]:
    """The different sentences, in groups that differ only in numbers and file names."""
    groups: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(sentences):
        groups.setdefault(_shape(sentence), []).append(sentence)
    return list(groups.values())


def once_each(sentences: Iterable[str]) -> list[str]:
    """The first of each such group, with how many others it stands for."""
    return [
        f"{first} (And similarly for {len(others)} more.)" if others else first
        for first, *others in alike(sentences)
    ]


def files_together(sentences: Iterable[str]) -> list[str]:
    """The sentences, with "a.csv: text" and "b.csv: text" as "a.csv, b.csv: text"."""
    files: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(sentences):
        if match := _FILE_FIRST.fullmatch(sentence):
            files.setdefault(match[2], []).append(match[1])
        else:
            files.setdefault(sentence, [])
    return [f"{', '.join(names)}: {text}" if names else text for text, names in files.items()]


def across(
    fits: Sequence[FitResult], sentences: Callable[[FitResult], Iterable[str]]
) -> list[Cases]:
    """The fits' sentences, grouped like that. No group has two sentences of one fit."""
    groups: dict[tuple[str, int], Cases] = {}
    for fit in fits:
        seen: Counter[str] = Counter()
        for sentence in dict.fromkeys(filter(None, sentences(fit))):
            shape = _shape(sentence)
            seen[shape] += 1
            groups.setdefault((shape, seen[shape]), []).append((fit, sentence))
    return list(groups.values())
