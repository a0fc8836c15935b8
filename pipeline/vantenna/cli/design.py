"""`vantenna design`."""


def design() -> None:
    raise NotImplementedError
