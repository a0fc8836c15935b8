"""`vantenna fit`."""


def fit() -> None:
    raise NotImplementedError
