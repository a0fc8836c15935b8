"""`vantenna simulate`."""


def simulate() -> None:
    raise NotImplementedError
