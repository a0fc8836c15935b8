"""The software that a result came from."""

import platform
from importlib.metadata import version

from vantenna._version import __version__


def software_versions() -> dict[str, str]:
    """vantenna, Python, and the libraries that bear on the numbers."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "lmfit")}
    return {"vantenna": __version__, "python": platform.python_version(), **libraries}
