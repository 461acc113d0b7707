"""aoi-exact offsets"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.cli import options
from aoi_exact.cli.given import Changes, Input, Let, Only, Paths, Stages, Unit, given_task_set
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.cli.signals import Signalled
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.files import check_target
from aoi_exact.offsets import best_offsets
from aoi_exact.readers.changes import read_changes
from aoi_exact.readers.request import Reading
from aoi_exact.reports.best_offsets import conflicts, document, offset_blocks, print_conflicts
from aoi_exact.reports.columns import print_blocks
from aoi_exact.reports.writer import refuse_overwriting
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import TaskSet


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
        str, text_option("SECONDS", "For each chain's search, or for all --together. Default 10.")
    ] = "10",
    input: Input = None,
    only: Only = None,
    together: Annotated[
        bool, typer.Option("--together", help="Find one offset for each task of all the chains.")
    ] = False,
    fix: Annotated[
        list[str] | None, text_option("TASK", "With --together: keep its offset. Repeatable.")
    ] = None,
    deadline: Annotated[
        str | None, text_option("TIME", "With --together: for the chains that have none.")
    ] = None,
    at: Annotated[
        str | None,
        text_option("read|write|any", "With --together: where deadlines apply. Default any."),
    ] = None,
    output: Annotated[
        Path | None, text_option("FILE", "With --together: write the stages with their offsets.")
    ] = None,
    paths: Paths = None,
    changes: Changes = None,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Find the offsets that give a chain its least reaction time.

    With --together they give all chains the most slack, and a missed deadline has the status 1.
    """
    with blame("time limit"):
        seconds = Time.read(time_limit).to("s")
    request = Reading(reading, let, unit, only, paths or (), read_changes(changes or ()))
    if not together:
        refuse("goes with --together", fix=fix, deadline=deadline, at=at, output=output)
        task_set = given_task_set(stages, input, request)
        _each_alone(task_set, minimize, seconds, reading.keep_going, input is None, as_json)
        return
    refuse("goes with --input", together=input is None)
    refuse(
        "must be max with --together, as slack is that of the worst case",
        minimize=minimize != "max",
    )
    check_target(output, workbook=True)
    refuse_overwriting(input, output)
    _together(stages, input, request, fix or [], deadline, at, seconds, output, as_json)


def _together(
    stages: list[str] | None,
    input: Path | None,
    reading: Reading,
    fixed: list[str],
    deadline: str | None,
    at: str | None,
    seconds: mpq,
    output: Path | None,
    as_json: bool,
) -> None:
    from aoi_exact.reports import stage_table
    from aoi_exact.reports.shared_offsets import together_blocks, together_document
    from aoi_exact.shared_offsets import tuned

    task_set = given_task_set(stages, input, reading).missing(len(reading.table.bad_rows))
    if not (given := task_set.chains):  # every row was bad
        return
    if output:
        stage_table.refuse_namesakes(str(listed.name) for listed in given)
    with _interruptible():
        best, moved, shared = tuned(task_set, deadline, at, fixed, seconds)
    if output:
        stage_table.write_stages(output, moved.chains, shared.results)
    if as_json:
        print_json(together_document(best, shared.results))
    else:
        print_blocks(together_blocks(best, shared.results))
    raise typer.Exit(shared.status)


def _each_alone(
    task_set: TaskSet,
    minimize: str,
    seconds: mpq,
    keep_going: bool,
    is_typed: bool,
    as_json: bool,
) -> None:
    results, solved = [], []
    failed = 0
    for number, given in enumerate(task_set.chains):
        try:
            with _interruptible(), progress_bar() as progress, watched(progress):
                best = best_offsets(given.chain, minimize, time_limit=seconds)
        except InputError as error:
            if given.name is None:
                raise
            message = f"chain {quoted(given.name)}: {error}"
            if not keep_going:
                raise type(error)(message) from None
            note(message)
            failed += 1
            continue
        solved.append(given._replace(chain=best.chain))
        if as_json:
            results.append(document(best, given))
        else:
            if number:
                print()
            print_blocks(offset_blocks(given, best))
        if best.interrupted:
            break
    shared = conflicts(task_set.with_chains(solved))
    if as_json:
        print_json(results[0] if is_typed else {"results": results, "conflicts": shared})
    else:
        print_conflicts(shared)
    if failed:
        raise InputError(f"chains that have no results: {failed:,}")
