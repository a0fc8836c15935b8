"""How a capture speaks to its user, who may be at a terminal or in a Python program."""

from collections.abc import Callable

#: Shows one line of progress, or one warning.
Say = Callable[[str], None]
