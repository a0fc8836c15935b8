"""What can go wrong on a range. Messages are for the user: they name the cause and the remedy."""


class InstrumentError(Exception):
    """An instrument cannot be reached, or has failed in a way that trying again will not mend."""


class SettingsError(InstrumentError):
    """The settings or the output file rule the scan out. Nothing has moved."""


class UnreadableError(InstrumentError):
    """The receiver keeps answering, but with no valid reading."""


class Glitch(InstrumentError):
    """A failure that a fresh link may cure. Its message is a clause about the instrument."""


class LinkDown(Glitch):
    """The connection itself has failed."""


class Silence(Glitch):
    """No complete reply came in time."""


class NoReading(Glitch):
    """The receiver answered with an error, or with a value that stands for no reading."""


class Refusal(Glitch):
    """The instrument rejected a setting."""


def excerpt(reply: str | bytes) -> str:
    """An instrument's reply, shortened and escaped for a message."""
    text = reply.decode("latin-1") if isinstance(reply, bytes) else reply
    return ascii(text if len(text) <= 80 else text[:77] + "...")
