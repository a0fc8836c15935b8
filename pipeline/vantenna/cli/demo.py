"""`vantenna demo`."""


def demo() -> None:
    raise NotImplementedError
