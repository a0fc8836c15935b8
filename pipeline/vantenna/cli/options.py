"""What several commands do alike with their options."""

import functools
import inspect
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

#: What Typer puts after an argument's name.
_PYTHON_TYPE = re.compile(r" <(path|str|list\[\w+\])>$")


class Flag(NamedTuple):
    """An optional flag, which is named after its key."""

    #: What stands for its value; empty for a switch.
    metavar: str
    help: str
    type: Any = str
    #: Its spellings, if not just its key's.
    names: str = ""


def switch(text: str, names: str = "") -> Flag:
    return Flag("", text, bool, names)


def option(metavar: str, text: str, *names: str) -> Any:
    """An option of a command's own signature."""
    return typer.Option(*names, metavar=metavar, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def _parameter(key: str, flag: Flag) -> inspect.Parameter:
    declared = option(flag.metavar, flag.help, flag.names or f"--{key.replace('_', '-')}")
    kind, annotation = inspect.Parameter.KEYWORD_ONLY, Annotated[flag.type | None, declared]
    return inspect.Parameter(key, kind, default=None, annotation=annotation)


def with_flags(
    name: str, flags: Mapping[str, Flag], collect: Callable[..., Any] = dict
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command those `flags` that it lacks, in place of its parameter `name`.

    That parameter then gets what `collect` makes of the flags that were given.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = inspect.signature(command).parameters
        added = [_parameter(key, flag) for key, flag in flags.items() if key not in own]

        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            values = {flag.name: arguments.pop(flag.name, None) for flag in added}
            given = {key: value for key, value in values.items() if value is not None}
            command(**arguments, **{name: collect(**given)})

        parameters = [one for key, one in own.items() if key != name] + added
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {one.name: one.annotation for one in parameters}
        return wrapper

    return decorate


NoReport = Annotated[bool, option("", "Write no files.", "--no-report")]
Json = Annotated[bool, option("", "Print only JSON, instead of text.", "--json")]
Verbose = Annotated[bool, option("", "Print every value and warning.", "--verbose")]
with_look_flags = with_flags(
    "look",
    {
        "linear": switch("Draw polar plots in field, not in dB."),
        "arrl": switch("Draw polar plots on the ARRL log scale."),
        "column": switch("Also write each figure one journal column wide."),
    },
)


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
        parameters = self.get_params(ctx)
        arguments = [one.name for one in parameters if one.param_type_name == "argument"]
        groups, rest = getattr(self.callback, "help_groups", ({"Arguments": arguments}, "Options"))
        records = {one.name: one.get_help_record(ctx) for one in parameters}
        for title, names in [*groups.items(), (rest, records)]:
            if rows := [row for name in list(names) if (row := records.pop(name, None))]:
                with formatter.section(title):
                    plain = [(_PYTHON_TYPE.sub("", usage), text) for usage, text in rows]
                    formatter.write_dl(plain, col_max=24)


def command_line(arguments: Sequence[str]) -> str:
    """The command as it would be typed again on this system."""
    words = ["vantenna", *arguments]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
