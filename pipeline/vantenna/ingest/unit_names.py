"""Units as data files spell them, in titles and in cells."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Dimension = Literal[
    "angle", "length", "wavelength", "frequency", "time", "db", "amplitude", "power", "linear"
]
LEVELS = ("db", "amplitude", "power", "linear")


@dataclass(frozen=True)
class Unit:
    """A unit. Two with the same `base` convert into each other by their factors."""

    name: str
    dimension: Dimension
    factor: float
    base: str


DEGREE = Unit("deg", "angle", math.pi / 180, "rad")
RADIAN = Unit("rad", "angle", 1.0, "rad")

# "Grad" is German for degrees; the 400-part unit is written "gon".
_SPELLINGS: dict[Unit, str] = {
    DEGREE: "° deg degs degree degrees degre degres grad grado grados gradi grau graus graden "
    "grader stopnie stupne derece град градус градусы градусов 度 도",
    RADIAN: "rad rads radian radians radianes radiant radianti рад",
    Unit("mrad", "angle", 1e-3, "rad"): "mrad",
    Unit("gon", "angle", math.pi / 200, "rad"): "gon",
    Unit("m", "length", 1.0, "m"): "m meter meters metre metres metro metros м 米",
    Unit("dm", "length", 0.1, "m"): "dm",
    Unit("cm", "length", 1e-2, "m"): "cm centimeter centimeters centimetre centimetres см 厘米",
    Unit("mm", "length", 1e-3, "m"): "mm millimeter millimeters millimetre millimetres мм 毫米",
    Unit("µm", "length", 1e-6, "m"): "um μm micron microns",
    Unit("in", "length", 0.0254, "m"): "in inch inches zoll",
    Unit("ft", "length", 0.3048, "m"): "ft foot feet",
    Unit("mil", "length", 2.54e-5, "m"): "mil mils thou",
    Unit("λ", "wavelength", 1.0, "λ"): "λ lambda lambdas wavelength wavelengths wl wvl "
    "wellenlangen",
    Unit("Hz", "frequency", 1.0, "Hz"): "hz hertz гц",
    Unit("kHz", "frequency", 1e3, "Hz"): "khz кгц",
    Unit("MHz", "frequency", 1e6, "Hz"): "mhz мгц",
    Unit("GHz", "frequency", 1e9, "Hz"): "ghz ггц",
    Unit("THz", "frequency", 1e12, "Hz"): "thz",
    Unit("s", "time", 1.0, "s"): "s sec secs seconds",
    Unit("ms", "time", 1e-3, "s"): "ms",
    Unit("V", "amplitude", 1.0, "V"): "volt volts vrms vpp",
    Unit("A", "amplitude", 1.0, "A"): "amps ampere amperes",
    Unit("W", "power", 1.0, "W"): "watt watts вт",
    Unit("mV", "amplitude", 1e-3, "V"): "millivolts мв",
    Unit("mA", "amplitude", 1e-3, "A"): "milliamps ма",
    Unit("mW", "power", 1e-3, "W"): "milliwatts мвт",
    Unit("µV", "amplitude", 1e-6, "V"): "microvolts мкв",
    Unit("µA", "amplitude", 1e-6, "A"): "microamps мка",
    Unit("dB", "db", 1.0, "db"): "db decibel decibels дб",
    Unit("dBm", "db", 1.0, "dbm"): "dbm дбм",
    Unit("dBi", "db", 1.0, "dbi"): "dbi дби",
    Unit("%", "linear", 0.01, "%"): "% percent pct",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_DECIBEL = re.compile(r"db(?:[dcrw]|ic|il|fs|mw|sm|[muμ]?[va]|[uμ])(?:/m|/hz)?|db[m]?/(?:m|hz)")
_ELECTRICAL = re.compile(r"([kmuμnp]?)([vaw])(/c?m\^?2?|/sr)?")


def folded(text: str) -> str:
    """Text without accents or look-alike signs, its case kept."""
    if text.isascii():
        return text
    for wrong, right in (("Â", ""), ("º", "°"), ("˚", "°"), ("Î»", "λ")):
        text = text.replace(wrong, right)
    bare = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(bare))


@lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    """The unit that a word names, if any."""
    name = text.strip().strip("()[]. ")
    word = folded(name).lower()
    if word in UNITS:
        return UNITS[word]
    if _DECIBEL.fullmatch(word):
        return Unit(name, "db", 1.0, word.replace("μ", "u"))
    # "pa" and "na" are too often something else.
    if (match := _ELECTRICAL.fullmatch(word)) and (word not in ("pa", "na") or name[1:] == "A"):
        dimension: Dimension = "power" if match[2] == "w" else "amplitude"
        return Unit(name, dimension, _PREFIXES[match[1]], match[2].upper() + (match[3] or ""))
    return None
