"""What several commands do alike with their options."""

import os
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

Linear = Annotated[bool, typer.Option("--linear", help="Draw polar plots in field, not in dB.")]
Arrl = Annotated[bool, typer.Option("--arrl", help="Draw polar plots on the ARRL log scale.")]
Column = Annotated[
    bool, typer.Option("--column", help="Also write each figure one journal column wide.")
]


def option(metavar: str, text: str, *names: str) -> Any:
    """An option whose help text says what its default is, if it has one."""
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def help_groups(groups: Mapping[str, str], rest: str) -> Callable[[Any], Any]:
    """Lay out a command's --help: each heading with its parameters' names, then the `rest`."""

    def mark(command: Any) -> Any:
        command.help_groups = {title: names.split() for title, names in groups.items()}, rest
        return command

    return mark


class Command(TyperCommand):
    """A command whose description is never cut short, and whose options may come in groups."""

    def get_short_help_str(self, limit: int = 45) -> str:
        return " ".join((self.help or "").partition("\n\n")[0].split())

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups, rest = getattr(self.callback, "help_groups", ({}, ""))
        if not groups:
            return super().format_options(ctx, formatter)
        records = {one.name: one.get_help_record(ctx) for one in self.get_params(ctx)}
        for title, names in [*groups.items(), (rest, records)]:
            rows = [row for name in list(names) if (row := records.pop(name, None))]
            with formatter.section(title):
                formatter.write_dl(rows, col_max=24)


def command_line(arguments: Sequence[str]) -> str:
    """The command as it would be typed again on this system."""
    words = ["vantenna", *arguments]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
