"""Errors whose message is meant for the user: it names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class VantennaError(Exception):
    """A failure that is not the input's fault. The command line exits 1."""


class InputError(VantennaError, ValueError):
    """A bad file, key or value. The command line exits 2."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known word nearest to a mistyped one, or else all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1, cutoff=0.55)
    nearest = nearest or [choice for choice in choices if word and word.lower() in choice]
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(choices)}."
