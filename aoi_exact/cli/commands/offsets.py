"""aoi-exact offsets"""

import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.cli import options
from aoi_exact.cli.given import Input, Let, Only, Stages, Unit, given_chains
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.cli.signals import Signalled
from aoi_exact.deadlines import check_given
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.files import check_target
from aoi_exact.inputs import GivenChain, all_of
from aoi_exact.offsets import best_offsets
from aoi_exact.reports.best_offsets import conflicts, document, print_conflicts, print_offsets
from aoi_exact.reports.writer import refuse_overwriting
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
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Find the offsets that give a chain its least reaction time.

    With --together they give all chains the most slack, and a missed deadline has the status 1.
    """
    with blame("time limit"):
        seconds = Time.read(time_limit).to("s")
    chains = given_chains(stages, input, only, reading, let, unit)
    if not together:
        refuse("goes with --together", fix=fix, deadline=deadline, at=at, output=output)
        _each_alone(chains, minimize, seconds, reading.keep_going, input is None, as_json)
        return
    refuse("goes with --input", together=input is None)
    refuse(
        "must be max with --together, as slack is that of the worst case",
        minimize=minimize != "max",
    )
    check_target(output, workbook=True)
    refuse_overwriting(input, output)
    _together(chains, reading, fix or [], deadline, at, seconds, output, as_json)


def _together(
    chains: Iterable[GivenChain],
    reading: Options,
    fixed: list[str],
    deadline: str | None,
    at: str | None,
    seconds: mpq,
    output: Path | None,
    as_json: bool,
) -> None:
    from aoi_exact.offsets.tasks import Goal
    from aoi_exact.offsets.together import offsets_together
    from aoi_exact.reports import shared_offsets, stage_table

    if not (given := all_of(chains, reading)):  # every row was bad
        return
    if output:
        stage_table.refuse_namesakes(str(x.name) for x in given)
    before = check_given(given, deadline, at, 0).results
    goals = [Goal(str(x.name), x.chain, x.deadline, x.deadline_at) for x in before]
    with _interruptible():
        best = offsets_together(goals, fixed, seconds)
    moved = (
        x._replace(chain=chain, stated=x.stated._replace(offsets=True))
        for x, chain in zip(given, best.chains, strict=True)
    )
    after = check_given(moved, deadline, at, 0)
    if output:
        stage_table.write_stages(output, after.results)
    if as_json:
        print_json(shared_offsets.together_document(best, after.results))
    else:
        shared_offsets.print_together(best, after.results)
    if any(x.deadline is not None for x in goals):
        raise typer.Exit(after.status)


def _each_alone(
    chains: Iterable[GivenChain],
    minimize: str,
    seconds: mpq,
    keep_going: bool,
    is_typed: bool,
    as_json: bool,
) -> None:
    results, solved = [], []
    failed = 0
    for number, given in enumerate(chains):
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
        print_json(results[0] if is_typed else {"results": results, "conflicts": shared})
    else:
        print_conflicts(shared)
    if failed:
        raise InputError(f"chains that have no results: {failed:,}")
