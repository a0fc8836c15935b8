"""`vantenna capture`."""


def capture() -> None:
    raise NotImplementedError
