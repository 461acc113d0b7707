"""The aoi-exact command. Each command's module parses, calls and renders."""

import gc
import logging
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from aoi_exact.cli.failures import Command, reporting_failures
from aoi_exact.cli.signals import leaving_on_signals
from aoi_exact.cli.streams import guard_streams

_COMMANDS_BY_USERS = {
    "readers of the paper": ("verify", "study"),
    "engineers": ("check", "chain", "offsets"),
    "researchers": ("analyze", "symbolic", "hunt"),
    "authors of other implementations": ("vectors", "compare"),
}
COMMANDS = tuple(name for names in _COMMANDS_BY_USERS.values() for name in names)


class _Commands(TyperGroup):
    """Imports a command's module, and with it the libraries that it needs, only when it is used."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        for name in [cmd_name] if cmd_name in COMMANDS else COMMANDS:  # a typo gets a suggestion
            alone = typer.Typer(add_completion=False, rich_markup_mode=None)
            function = getattr(import_module(f"{__name__}.commands.{name}"), name)
            alone.command(cls=Command)(function)
            self.commands[name] = typer.main.get_command(alone)
        return self.commands.get(cmd_name)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))  # so that the summaries line up across the groups
        for users, names in _COMMANDS_BY_USERS.items():
            rows = [
                (name.ljust(width), self.get_command(ctx, name).get_short_help_str(limit=200))
                for name in names
            ]
            with formatter.section(f"For {users}"):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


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
    gc.set_threshold(200_000)  # results pile up and hold no cycles, so the default scans in vain
    guard_streams()
    notes = logging.StreamHandler()
    notes.setFormatter(logging.Formatter("Note: %(message)s"))
    logging.getLogger("aoi_exact").addHandler(notes)
    with reporting_failures(), leaving_on_signals():
        app(prog_name="aoi-exact")
