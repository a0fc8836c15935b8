"""A limit that the user sets on a result, and whether the result keeps it."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal["pass", "fail", "undecided"]

#: The name of a requirement on the verdict.
VERDICT = "verdict"


@dataclass(frozen=True)
class Requirement:
    """Limits on one parameter or derived value, in the unit that its name gives.

    An open side is None. For the verdict, `low` is the worst one that passes.
    """

    name: str
    low: float | str | None = None
    high: float | None = None
    #: Undecided until it has been judged against a fit.
    outcome: Outcome = "undecided"
