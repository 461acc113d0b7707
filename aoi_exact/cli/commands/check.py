"""aoi-exact check"""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.chain.points import lead
from aoi_exact.cli import asking, measured, options
from aoi_exact.cli.given import (
    Changes,
    Let,
    Only,
    Paths,
    Unit,
    flag_words,
    given_task_set,
    reading_words,
)
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.deadlines import Check, check_task_set
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.files import check_target
from aoi_exact.readers.changes import read_changes
from aoi_exact.readers.request import Reading
from aoi_exact.reports.deadlines import by_urgency, outcome_document, print_outcomes, write_outcomes
from aoi_exact.reports.rows import printable
from aoi_exact.reports.writer import refuse_overwriting
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import TaskSet

if TYPE_CHECKING:
    from aoi_exact.certificates.executions import Coverage


@options.with_table_flags
def check(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table or workbook, JSON with tasks, a TORO folder or an Amalthea model.",
            show_default=False,
        ),
    ],
    *,
    deadline: Annotated[str | None, text_option("TIME", "For the chains that have none.")] = None,
    at: Annotated[
        str | None,
        text_option(
            "read|write|any",
            "Hold deadlines against the age at the last stage's read, at its write, or at any "
            "instant. Default any, which is end to end.",
        ),
    ] = None,
    allow: Annotated[
        str, text_option("P", "The miss probability that is acceptable. Default 0.")
    ] = "0",
    strict: Annotated[
        bool,
        typer.Option(
            "--strict",
            help="For a build: pass only if every chain has a deadline, nothing is left over "
            "without --keep, and no pass rests on phases that nobody gave.",
        ),
    ] = False,
    let: Let = False,
    unit: Unit = None,
    delays: measured.Delays = None,
    free_running: asking.FreeRunning = False,
    only: Only = None,
    output: Annotated[Path | None, text_option("FILE", "Write the verdicts as a table.")] = None,
    decimals_only: asking.DecimalsOnly = False,
    plot: Annotated[
        Path | None, text_option("FILE", "Draw each worst case against its deadline.")
    ] = None,
    certificate: Annotated[
        Path | None, text_option("FILE.v", "Write a proof of each deadline that is met, for coqc.")
    ] = None,
    every_chain: Annotated[
        bool, typer.Option("--all", help="List every chain, in the order of the file.")
    ] = False,
    paths: Paths = None,
    changes: Changes = None,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Say whether each chain of a system meets its deadline.

    Exit status: 0 if every deadline is met, 1 if one is missed, 2 if one is undecided, if there is
    none, or if --strict objects.
    """
    if output is None:
        refuse("goes with --output", decimals_only=decimals_only)
    check_target(output, workbook=True)
    for source in (file, *measured.paths(delays)):
        refuse_overwriting(source, output)
        refuse_overwriting(source, certificate)
    asking.check_plots(plot, beside=output)
    asking.check_certificate(certificate, beside=output)
    request = Reading(reading, let, unit, only, paths or (), read_changes(changes or ()))
    task_set = given_task_set(None, file, request, delays).missing(len(reading.bad_rows))
    if free_running:
        task_set = task_set.free_running()
    if plot:
        from aoi_exact.plots import save, slack

        with blame("--plot"):
            slack.check_count(len(task_set.chains))
    found = check_task_set(task_set, deadline, at, allow, strict)
    if not found.results:  # every row was bad
        return
    if output:
        write_outcomes(output, task_set.chains, found.results, decimals_only)
    if plot:
        with blame("--plot"):
            save(slack.slack_chart(found.results), plot)
    coverage = []
    if certificate:
        from aoi_exact.certificates.executions import write_deadlines

        with blame("--certificate"):
            coverage = write_deadlines(certificate, found.results)
    if as_json:
        document: dict[str, Any] = {"results": list(map(outcome_document, found.results))}
        if strict:
            document["objections"] = found.objections
        if certificate:
            document["certificate"] = [chain._asdict() for chain in coverage]
        print_json(document)
    else:
        print_outcomes(found.results, every_chain)
        if certificate:
            print("", *map(printable, _coverage_lines(certificate, coverage)), sep="\n")
        words = ["--input", str(file), *reading_words(request)]
        words += flag_words({"--deadline": [deadline], "--delays": delays or ()})
        if free_running:
            words.append("--free-running")
        for line in _next_steps(task_set, found.results, words, at, only):
            print(printable(line))
    if found.status == 2:
        raise InputError(_why_no_verdict(found))
    raise typer.Exit(found.status)


def _coverage_lines(path: Path, coverage: Sequence["Coverage"]) -> Iterator[str]:
    stated = sum(chain.theorem is not None for chain in coverage)
    if stated:
        yield (
            f"{path} has a theorem for {stated:,} of the {len(coverage):,} chains above. Nothing "
            f"is proved until {shlex.join(['coqc', str(path)])} ends with status 0."
        )
    else:
        yield f"{path} has no theorem for any chain, so it proves no deadline, whatever coqc says."
    for chain in coverage:
        if chain.reason:
            yield f"Not certified: {chain.name}, as {chain.reason}."


def _why_no_verdict(found: Check) -> str:
    for outcome in found.results:
        if outcome.verdict == "undecided":
            return f"chain {quoted(outcome.name)} is undecided: {outcome.reason}"
    if found.objections:
        return f"--strict: {' '.join(found.objections)}"
    return "there is no deadline to check; give --deadline, or a column deadline"


def _are_movable(task_set: TaskSet) -> bool:
    """Whether the search for offsets takes these chains together."""
    for chain in (listed.chain for listed in task_set.chains):
        if not any(chain.names) or "slots" in chain.features:
            return False
        if chain.is_random or chain.has_free_clock:
            return False
    from aoi_exact.offsets.tasks import refuse_unclear_tasks

    try:
        refuse_unclear_tasks(task_set)
    except InputError:
        return False
    return True


def _has_waits_to_save(outcome: Outcome) -> bool:
    """No offsets take the reaction time below the delays and the longest period."""
    chain = outcome.chain
    last = chain.clocks[-1]
    least = sum(x.delay for x in chain.clocks) + max(x.period for x in chain.clocks)
    after = lead(outcome.deadline_at, last.delay, last.period)
    return bool((least - after) * chain.tick <= outcome.deadline)


def _next_steps(
    task_set: TaskSet,
    outcomes: Sequence[Outcome],
    words: list[str],
    at: str | None,
    only: str | None,
) -> Iterator[str]:
    """`words` give another command the same chains."""
    if not (missed := [x for x in outcomes if x.verdict == "missed"]):
        return
    is_as_read = {"--delays", "--free-running"}.isdisjoint(words)
    if is_as_read and _are_movable(task_set) and any(map(_has_waits_to_save, missed)):
        words = [*words, *flag_words({"--at": [at], "--chain": [only]}), "--together"]
        yield f"Try other offsets: {shlex.join(['aoi-exact', 'offsets', *words])}"
        return
    first = by_urgency(missed)[0]
    command = ["aoi-exact", "chain", *words]
    command += flag_words({"--chain": [first.name], "--at": [first.deadline_at]})
    is_chancy = first.chain.is_random
    command += ["--plot", "age.png"] if is_chancy else ["--timeline", "worst.png"]
    yield f"See where the time goes: {shlex.join(command)}"
    if is_chancy and not first.allow:
        yield "If rare misses are acceptable, say how rare with --allow P."
