"""aoi-exact offsets"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.cli import options
from aoi_exact.cli.given import Input, Let, Only, Stages, Unit, given_chains
from aoi_exact.cli.options import text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.cli.signals import Signalled
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.offsets import best_offsets
from aoi_exact.reports.best_offsets import conflicts, document, print_conflicts, print_offsets
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.reading import Options


@contextmanager
def _interruptible() -> Iterator[None]:
    """Let Ctrl-C raise KeyboardInterrupt, at which the search gives what it has."""
    handler = signal.getsignal(signal.SIGINT)
    if handler != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    except KeyboardInterrupt:
        raise Signalled(signal.SIGINT) from None
    finally:
        signal.signal(signal.SIGINT, handler)


@options.with_table_flags
def offsets(
    stages: Stages = None,
    *,
    let: Let = False,
    unit: Unit = None,
    minimize: Annotated[str, text_option("max|mean", "Of the reaction time. Default max.")] = "max",
    time_limit: Annotated[
        str, text_option("SECONDS", "For each chain's search. Default 10.")
    ] = "10",
    input: Input = None,
    only: Only = None,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Find the offsets that give a chain its least reaction time."""

    with blame("time limit"):
        seconds = Time.read(time_limit).to("s")
    results, solved = [], []
    failed = 0
    for number, given in enumerate(given_chains(stages, input, only, reading, let, unit)):
        try:
            with _interruptible(), progress_bar() as progress, watched(progress):
                best = best_offsets(given.chain, minimize, time_limit=seconds)
        except InputError as error:
            if given.name is None:
                raise
            message = f"chain {quoted(given.name)}: {error}"
            if not reading.keep_going:
                raise type(error)(message) from None
            note(message)
            failed += 1
            continue
        solved.append(best.chain)
        if as_json:
            results.append(document(best, given.name, given.stated))
        else:
            if number:
                print()
            print_offsets(given.chain, best, given.name, given.stated)
        if best.interrupted:
            break
    shared = conflicts(solved)
    if as_json:
        print_json(results[0] if input is None else {"results": results, "conflicts": shared})
    else:
        print_conflicts(shared)
    if failed:
        raise InputError(f"chains that have no results: {failed:,}")
