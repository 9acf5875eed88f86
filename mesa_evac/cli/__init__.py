"""The command line. One file a command; each imports heavy libraries inside its function."""

from __future__ import annotations

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from mesa_evac import __version__
from mesa_evac.cli import check, optimize, parameters, run, sensitivity, serve, sweep
from mesa_evac.cli.terminal import BAD_INPUT, INTERRUPTED, say
from mesa_evac.errors import InputError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(run.run)
app.command()(sweep.sweep)
app.command()(sensitivity.sensitivity)
app.command()(optimize.optimize)
app.command()(check.check)
app.command()(serve.serve)
app.command()(parameters.parameters)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mesa-evac {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate people leaving a building."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. An InputError from any command becomes one message and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}")
            app(arguments, prog_name="mesa-evac")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
