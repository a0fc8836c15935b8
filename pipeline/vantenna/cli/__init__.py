"""The `vantenna` command. Each command's module imports its heavy libraries when it runs."""

import sys
from typing import Annotated

import typer

from vantenna._version import __version__
from vantenna.cli import (
    capture,
    compare,
    demo,
    design,
    export,
    fit,
    inspect,
    move,
    report,
    simulate,
)
from vantenna.cli.console import prepared_streams, print_error
from vantenna.cli.options import Command
from vantenna.cli.startup import tune_process
from vantenna.core.errors import InputError, VantennaError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    fit.fit,
    inspect.inspect,
    report.report,
    compare.compare,
    export.export,
    design.design,
    capture.capture,
    move.move,
    simulate.simulate,
    demo.demo,
):
    app.command(cls=Command)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"vantenna {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Capture, fit and report traveling-wave V-antenna measurements."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command line.

    Exit status: 0 done, 2 bad input or usage, 3 a requirement not passed, 1 anything else.
    """
    tune_process()
    arguments = sys.argv[1:] if arguments is None else arguments
    with prepared_streams():
        try:
            app(args=arguments, prog_name="vantenna", obj=arguments)
        except VantennaError as error:
            print_error(str(error))
            sys.exit(2 if isinstance(error, InputError) else 1)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            print_error(f"{place}{error.strerror or error}")
            sys.exit(1)
