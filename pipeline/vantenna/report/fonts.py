"""The font of each label: ours, or an installed one for a script such as Chinese."""

import logging
import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from vantenna._version import __version__

_OURS = "DejaVu Sans"
_POSTSCRIPT_NAME = 6
_USUAL = "".join(map(chr, range(0x20, 0x100))) + "αβΓΔθλφσΩ−–…≈≤≥ᴄ"


def _whole() -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[_OURS]))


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


@cache
def _lean() -> str | None:
    """Our font with only the usual letters, kept in matplotlib's cache; None if it cannot be.

    Cutting the whole font down anew for each PDF takes longer than drawing the figure.
    """
    path = Path(matplotlib.get_cachedir(), f"vantenna-{__version__}-lean.ttf")
    with suppress(OSError, RuntimeError):
        if not path.exists():
            from fontTools import subset  # type: ignore[import-untyped]

            options = subset.Options(legacy_kern=True, notdef_outline=True)
            options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH", "FFTM"]
            cutter = subset.Subsetter(options)
            cutter.populate(text=_USUAL)
            with subset.load_font(_whole(), options) as font:
                cutter.subset(font)
                # An SVG tells glyphs apart by their font's PostScript name and their number.
                for record in font["name"].names:
                    if record.nameID == _POSTSCRIPT_NAME:
                        record.string = "VantennaSans"
                font.save(unfinished := path.with_suffix(f".{os.getpid()}"))
            unfinished.replace(path)
        if _letters(str(path)):
            return str(path)
    return None


def choose_font(text: Text) -> None:
    """Give a label the quickest font that has its letters, or the installed ones that it needs."""
    letters = dict.fromkeys(filter(str.isprintable, text.get_text()))
    font = text.get_fontproperties()
    if font.get_family() != ["sans-serif"]:
        return
    ordinary = font.get_weight() == font.get_style() == "normal" and "$" not in letters
    if ordinary and (lean := _lean()) and _letters(lean).issuperset(map(ord, letters)):
        font.set_file(lean)
        return
    font.set_file(None)
    missing = "".join(one for one in letters if ord(one) not in _letters(_whole()))
    if missing and (families := _families(missing)):
        text.set_fontfamily([_OURS, *families])
        # As outlines: most such fonts are of a kind that matplotlib cannot embed in a PDF.
        text.set_path_effects([Normal()])
