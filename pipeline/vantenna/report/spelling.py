"""Our symbols in ASCII, for a console whose code page has no Greek."""

from typing import TextIO

_SPELLED = {
    **{"α": "alpha", "β": "beta", "Γ": "Gamma", "Δ": "Delta", "λ": "lambda", "Ω": "ohm"},
    **{"θ": "theta", "φ": "phi", "σ": "sigma", "ε": "epsilon", "π": "pi", "µ": "u", "μ": "u"},
    **{"°": " deg", "±": "+/-", "−": "-", "–": "-", "×": "x", "²": "^2", "…": "..."},
    **{"≈": "~", "≤": "<=", "≥": ">=", "→": "->", "∞": "inf"},
}
_TABLE = str.maketrans(_SPELLED)


def spelled(text: str) -> str:
    """The text with our symbols written out. Other letters stay as they are."""
    return text.replace("(°)", "(deg)").translate(_TABLE)


def has_symbols(stream: TextIO) -> bool:
    """Whether a stream can show our symbols."""
    try:
        "".join(_SPELLED).encode(getattr(stream, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return False
    return True
