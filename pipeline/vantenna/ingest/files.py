"""A file's bytes, and its text in whatever encoding it was saved."""

import codecs
import hashlib
import io
import os
import re
import stat
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from vantenna.core.errors import InputError
from vantenna.core.measurement import SourceFile
from vantenna.ingest import limits, vocabulary
from vantenna.ingest.unit_names import find_unit, folded

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy file",
    b"{\\rtf": "a rich-text document",
    b"PK\x03\x04": "a zip archive or an office document",
}
#: The commoner code pages, among which a detector may choose, and those that must show themselves.
_COMMON_PAGES = ["cp1252", "cp1251", "cp932", "gb18030", "cp949"]
_RARER_PAGES = ["cp950", "euc_jp", "koi8_r", "cp866", "cp850", "mac_roman"]
#: Western text has lone accents and signs; other scripts have whole words of high bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){2}")
#: Letters and signs where a unit would stand.
_SET_OFF = re.compile(r"(?:[(\[/\d]|, )([A-Za-z\x80-\U0010ffff]+)")


@dataclass(frozen=True)
class Text:
    """A file's text, with "\\n" ending its lines."""

    text: str
    encoding: str
    #: Nothing in the file names its code page.
    guessed: bool = False
    #: Nor does any word in it bear the guess out.
    doubtful: bool = False


def load(path: Path, limit: int | None = None) -> tuple[bytes, SourceFile]:
    """The bytes of a file, and its record."""
    limit = limit or limits.MAX_FILE_BYTES
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        status = path.stat()
        data = b""
        if status.st_size <= limit:
            with path.open("rb") as stream:
                # A pipe or a device has no size to go by.
                data = stream.read(-1 if stat.S_ISREG(status.st_mode) else limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. {_nearest(path)}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}.") from None
    except ValueError:
        raise InputError(f"{str(path)!r} is not a possible file name.") from None
    if max(status.st_size, len(data)) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit / 1e6:g} MB. "
            "Check that it is the right file, or export only the part that you need."
        )
    return data, SourceFile(str(path), hashlib.sha256(data).hexdigest())


def _nearest(path: Path) -> str:
    with suppress(OSError):
        names = {entry.name.lower(): entry.name for entry in islice(path.parent.iterdir(), 2000)}
        for close in get_close_matches(path.name.lower(), names, n=1, cutoff=0.8):
            return f"Did you mean '{names[close]}'?"
    return "Check the name and the folder."


def decode(data: bytes, name: str, encoding: str | None = None) -> Text:
    """The text of a file, by its byte-order mark, else as UTF-8, else in a legacy code page."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{name} is {what}, not a text file. Export it as plain text or CSV.")
    encoding = encoding or _marked(data)
    guessed = doubtful = False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"{name}: '{encoding}' is not an encoding. Try cp1252 or utf-16."
        ) from None
    except ValueError:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(
                f"{name} is not valid {encoding} text: it is cut short, or in another encoding. "
                "Save it again as UTF-8."
            ) from None
        data = data.removeprefix(codecs.BOM_UTF8)
        guessed = True
        encoding, doubtful = _code_page(data)
        text = data.decode(encoding, errors="replace")
    # A power cut leaves NULs at the end of a file, and DOS a Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.find("\0")) + 1
        raise InputError(
            f"{name} holds binary data (first on line {line}), so it is damaged or not a text "
            "file. Export it as plain text or CSV."
        )
    return Text(_plain_newlines(text), encoding or "utf-8", guessed, doubtful)


def _plain_newlines(text: str) -> str:
    if "\r" not in text:
        return text
    decoder = io.IncrementalNewlineDecoder(None, translate=True)
    plain = decoder.decode(text, final=True)
    # A careless script on Windows ends its lines with two carriage returns.
    if decoder.newlines != "\r\n" and "\r\r\n" in text:
        return decoder.decode(text.replace("\r\r\n", "\n"), final=True)
    return plain


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> tuple[str, bool]:
    """The likeliest code page, and whether it is in doubt."""
    lines = [line for line in data[:100_000].splitlines() if not line.isascii()]
    as_utf8 = b"".join(lines).decode(errors="replace")
    if sum(not c.isascii() for c in as_utf8) > 3 * as_utf8.count("\ufffd"):
        return "utf-8", False  # with a stray byte or two
    # A header is too short for a detector, but only the right code page makes sense of it.
    sample = b"\n".join(dict.fromkeys(re.sub(rb"[-\d.]+", b"1", x) for x in lines))[:5000]
    known = {x: _brought_out(sample, x) for x in _COMMON_PAGES + _RARER_PAGES}
    best = max(known, key=lambda page: len(known[page]))
    borne_out = best != "cp1252" and not "".join(known[best]).isascii()
    if borne_out or not _NOT_WESTERN.search(sample):
        return best, False
    tied = [page for page in _COMMON_PAGES if len(known[page]) == len(known[best])]
    if len(tied) > 1:
        from charset_normalizer import from_bytes

        detected = from_bytes(b"\n".join(lines), cp_isolation=tied).best()
        best = detected.encoding if detected else best
    return best, True


def _brought_out(data: bytes, code_page: str) -> set[str]:
    """The words of titles, and the units, that a code page makes of bytes beyond ASCII."""
    text = folded(data.decode(code_page, errors="replace")).lower()
    words = {word for known in vocabulary.ALL for word in known.findall(text)}
    # One sign, or a few Latin letters, can come by chance.
    words = {word for word in words if len(word.encode()) > 3 and word.encode() not in data.lower()}
    return words | {x for x in _SET_OFF.findall(text) if not x.isascii() and find_unit(x)}
