"""What several commands do alike with their options."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer

from vantenna.core.errors import InputError


def option(metavar: str, text: str, *names: str) -> Any:
    """An option whose help text says what its default is, if it has one."""
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def make_out_folder(out: Path) -> None:
    """Create the folder that --out names."""
    if out.exists() and not out.is_dir():
        raise InputError(f"--out: {out} is a file. Name a folder.")
    out.mkdir(parents=True, exist_ok=True)


def command_line(arguments: Sequence[str]) -> str:
    """The command as it would be typed again on this system."""
    words = ["vantenna", *arguments]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
