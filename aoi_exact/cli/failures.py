"""What every command does: note a repeated flag, and end a failure in one line."""

import logging
import sys
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer
from typer.core import TyperCommand

from aoi_exact.cli.signals import SIGPIPE, signal_behind
from aoi_exact.errors import InputError, RunError, quoted
from aoi_exact.readers.systems import TO_CHAIN
from aoi_exact.system import PERIODS


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(order).items():
            if count > 1 and not option.multiple and not getattr(option, "is_flag", False):
                last = quoted(values[option.name or ""])
                note = f"{option.opts[0]} is given {count} times; only the last, {last}, is used."
                logging.getLogger(__name__).warning(
                    note + TO_CHAIN if option.name in PERIODS else note
                )
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [x for x in super().collect_usage_pieces(ctx) if x != "[]..."]  # a hidden argument

    def invoke(self, ctx: Any) -> None:
        with reporting_failures():  # before typer can end an EOFError with status 1
            super().invoke(ctx)


@contextmanager
def reporting_failures() -> Iterator[None]:
    """Exit after any failure, and never with status 1, which means a finding."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except (SystemExit, typer.Exit):
        raise
    except BaseException as error:
        number = SIGPIPE if isinstance(error, BrokenPipeError) else signal_behind(error)
        if number is not None:
            sys.exit(128 + number)  # as a shell reports it
        if sys.flags.dev_mode:
            traceback.print_exc()
        status, message = _explained(error)
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(status)


def _explained(error: BaseException) -> tuple[int, str]:
    if isinstance(error, InputError) or (isinstance(error, OSError) and error.filename):
        return 2, str(error)
    if isinstance(error, RunError | OSError):
        return 3, str(error)
    if isinstance(error, MemoryError):
        return 3, "out of memory"
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return 3, f"the run broke off with {cause} (PYTHONDEVMODE=1 shows where)"
