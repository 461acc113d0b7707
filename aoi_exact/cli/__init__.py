"""The aoi-exact command. Each command's module parses, calls and renders."""

import logging
from typing import Annotated

import typer

from aoi_exact.cli import analyze, chain, compare, hunt, offsets, study, symbolic, vectors, verify
from aoi_exact.cli.command import Command, reporting_failures
from aoi_exact.cli.signals import leaving_on_signals
from aoi_exact.cli.streams import guard_streams

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for command in (
    verify.verify,
    analyze.analyze,
    chain.chain,
    offsets.offsets,
    symbolic.symbolic,
    hunt.hunt,
    vectors.vectors,
    compare.compare,
    study.study,
):
    app.command(cls=Command)(command)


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
    guard_streams()
    notes = logging.StreamHandler()
    notes.setFormatter(logging.Formatter("Note: %(message)s"))
    logging.getLogger("aoi_exact").addHandler(notes)
    with reporting_failures(), leaving_on_signals():
        app(prog_name="aoi-exact")
