"""Labels in a script that our font lacks, such as Chinese or Japanese."""

import logging
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

_OURS = "DejaVu Sans"


@cache
def _letters(path: str) -> frozenset[int]:
    return frozenset(FT2Font(path).get_charmap())


def _installed() -> Iterator[font_manager.FontEntry]:
    """Every font, upright ones first, and at last those installed since matplotlib listed them."""
    fonts = font_manager.fontManager
    known = len(fonts.ttflist)
    yield from sorted(fonts.ttflist, key=lambda f: (f.style != "normal", f.weight != 400, f.name))
    for path in sorted(set(font_manager.findSystemFonts()) - {f.fname for f in fonts.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            fonts.addfont(path)
    yield from fonts.ttflist[known:]


@cache
def _families(missing: str) -> list[str]:
    """The families that have these letters between them. Says once which letters none has."""
    families, left = [], set(missing)
    for font in _installed():
        # Last Resort has every letter, as a box.
        if font.name.replace(" ", "").lstrip(".").startswith("LastResort"):
            continue
        with suppress(OSError, RuntimeError):
            face = FT2Font(font.fname)
            if found := {letter for letter in left if face.get_char_index(ord(letter))}:
                families.append(font.name)
                left -= found
        if not left:
            return families
    logging.getLogger("vantenna").warning(
        "warning: No installed font has %s (%s), so the figure shows boxes. Install one that "
        "does, such as Noto Sans CJK for Chinese, Japanese and Korean.",
        "".join(letter for letter in missing if letter in left),
        unicodedata.name(min(left), f"U+{ord(min(left)):04X}"),
    )
    return families


def fall_back(text: Text) -> None:
    """Give a label the installed fonts that it needs besides ours."""
    if (words := text.get_text()).isascii():
        return
    ours = _letters(font_manager.findfont(font_manager.FontProperties(family=[_OURS])))
    missing = [one for one in dict.fromkeys(words) if ord(one) not in ours and one.isprintable()]
    if missing and (families := _families("".join(missing))):
        text.set_fontfamily([_OURS, *families])
        # As outlines: most such fonts are of a kind that matplotlib cannot embed in a PDF.
        text.set_path_effects([Normal()])
