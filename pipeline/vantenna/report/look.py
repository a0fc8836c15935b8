"""What the user may choose about the figures."""

from dataclasses import asdict, dataclass

from vantenna.core.errors import InputError


@dataclass(frozen=True)
class Look:
    """Each field is also a flag and a Python argument."""

    #: The radius of a polar plot is field, or on the ARRL's log scale, instead of dB.
    linear: bool = False
    arrl: bool = False
    #: One journal column wide, without the residuals.
    column: bool = False

    def __post_init__(self) -> None:
        if self.linear and self.arrl:
            raise InputError("A polar plot has one scale. Choose linear or arrl, not both.")

    @property
    def flags(self) -> str:
        """As typed after a command."""
        return "".join(f" --{name}" for name, chosen in asdict(self).items() if chosen)
