"""`vantenna inspect`."""


def inspect() -> None:
    raise NotImplementedError
