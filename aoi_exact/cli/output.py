"""Printing: JSON, aligned text, and the progress bar."""

import json
import logging
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from aoi_exact.cli.options import flag
from aoi_exact.reports.search_text import without_defaults
from aoi_exact.reports.values import for_json


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(for_json(document), indent=2))


def analyze_command(parameters: Mapping[str, str], *more: str) -> str:
    """The command that analyzes this system. Parameters at their defaults are left out."""
    words = ["aoi-exact", "analyze"]
    for name, value in without_defaults(parameters).items():
        words += [flag(name), value]
    return shlex.join([*words, *more])


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[str, int, int], None] | None]:
    """Give a function of (label, done, total) that draws on stderr, if that is a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), label)
    with ExitStack() as stack:
        bar = stack.enter_context(Progress(*columns, console=Console(stderr=True), transient=True))
        # The bar has replaced sys.stderr by a stream that writes above it. Notes go there too.
        for notes in logging.getLogger("aoi_exact").handlers:
            if isinstance(notes, logging.StreamHandler):
                stack.callback(notes.setStream, notes.stream)
                notes.setStream(sys.stderr)
        task = bar.add_task("", total=None)
        yield lambda label, done, total: bar.update(
            task, description=label, completed=done, total=total
        )
