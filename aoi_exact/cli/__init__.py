"""The aoi-exact command. Each command's module parses, calls and renders."""

import functools
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from aoi_exact.cli import analyze, compare, hunt, study, symbolic, vectors, verify
from aoi_exact.cli.signals import leave_on_signals
from aoi_exact.errors import InputError, RunError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """End a failure in one line, and never with status 1, which means a finding."""

    @functools.wraps(command)
    def guarded(**values: object) -> None:
        try:
            try:
                command(**values)
            finally:
                sys.stdout.flush()
        except (InputError, RunError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError) else 3)
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # drop what is buffered
            if isinstance(error, BrokenPipeError):
                sys.exit(141)  # as a shell reports SIGPIPE
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2 if error.filename else 3)

    return guarded


for command in (
    verify.verify,
    analyze.analyze,
    symbolic.symbolic,
    hunt.hunt,
    vectors.vectors,
    compare.compare,
    study.study,
):
    app.command()(_reporting_errors(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"aoi-exact {version('aoi-exact')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact age of information in clocked networks.

    Exit status: 0 fine, 1 a finding, 2 bad input, 3 a run that broke off.
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    notes = logging.StreamHandler()
    notes.setFormatter(logging.Formatter("Note: %(message)s"))
    logging.getLogger("aoi_exact").addHandler(notes)
    leave_on_signals()
    app(prog_name="aoi-exact")
