"""aoi-exact chain"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.analysis.cut_method.work import watched
from aoi_exact.analysis.of_chain import point
from aoi_exact.certificates.certificate import predicted, write_certificate
from aoi_exact.certificates.cost import require
from aoi_exact.cli import asking, measured, options
from aoi_exact.cli.given import At, Changes, Input, Let, Only, Paths, Stages, Unit, given_task_set
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json, progress_bar
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.files import check_target
from aoi_exact.quantity import DEFAULT_WINDOW
from aoi_exact.readers.changes import read_changes
from aoi_exact.readers.request import Reading
from aoi_exact.reports.chain_table import write_chains
from aoi_exact.reports.documents import document
from aoi_exact.reports.results import Report, Request, chain_report
from aoi_exact.reports.writer import refuse_overwriting
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import ListedChain


@options.with_table_flags
def chain(
    stages: Stages = None,
    *,
    delays: measured.Delays = None,
    let: Let = False,
    unit: Unit = None,
    at: At = None,
    free_running: asking.FreeRunning = False,
    quantile: asking.Quantile = None,
    deadline: options.Deadline = None,
    runs: Annotated[
        bool, typer.Option("--runs", help="Add the throughput and the runs past the deadline.")
    ] = False,
    window: Annotated[
        int | None, typer.Option(min=1, help="Count misses in this many jobs. Default 10.")
    ] = None,
    symbolic: Annotated[
        bool, typer.Option("--symbolic", help="Add the mean as a formula in each stage's p.")
    ] = False,
    distribution: asking.Distribution = False,
    tail: asking.Tail = None,
    ages: asking.Ages = None,
    plot: asking.Plot = None,
    timeline: Annotated[Path | None, text_option("FILE", "Draw the worst case.")] = None,
    certificate: Annotated[
        Path | None, text_option("FILE.v", "Write a proof of the main figures, for coqc.")
    ] = None,
    input: Input = None,
    only: Only = None,
    output: asking.Output = None,
    decimals_only: asking.DecimalsOnly = False,
    paths: Paths = None,
    changes: Changes = None,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Give the exact age and reaction time of a chain of any length."""
    request = asking.request_from(quantile, deadline, distribution, tail, ages)
    if runs:
        refuse(
            "does not go with --runs, which takes the age at any instant",
            at=at not in (None, "any"),
        )
        at, request = "any", replace(request, window=window or DEFAULT_WINDOW)
    else:
        refuse("goes with --runs", window=window)
    if output is None:
        refuse("goes with --output", decimals_only=decimals_only)
    elif not distribution:
        refuse("has no place in a table", symbolic=symbolic, ages=ages)
    check_target(output, workbook=True)
    for source in (input, *measured.paths(delays)):
        refuse_overwriting(source, output)
        refuse_overwriting(source, certificate)
    asking.check_plots(plot, timeline, beside=output)
    asking.check_certificate(certificate, beside=output)
    request = replace(request, formula=symbolic)
    task_set = given_task_set(
        stages,
        input,
        Reading(reading, let, unit, only, paths or (), read_changes(changes or ())),
        delays,
    )
    chains = (task_set.free_running() if free_running else task_set).chains
    if plot or timeline or certificate or (output and distribution):
        if len(chains) > 1:
            what = "a certificate" if certificate else "a plot or a listing"
            raise InputError(f"{what} is of one chain; choose it with --chain NAME")
        if timeline and chains:
            from aoi_exact.plots.worst_case import check_size

            with blame("--timeline"):
                check_size(chains[0].chain)
    reports: Iterable[Report] = (_report(listed, request, at, certificate) for listed in chains)
    if plot or timeline:  # files come first, so that a reader who stops early loses none
        reports = list(reports)
        for report in reports:
            asking.draw(report, request, plot, timeline)
    complaints = list[str]()

    def noting_complaints() -> Iterator[Report]:
        for report in reports:
            yield report
            complaints.extend(asking.complaints(report))

    if output and not distribution:
        found = list(noting_complaints()) if as_json else noting_complaints()
        write_chains(output, chains, found, decimals_only)
        if as_json:
            _answer(iter(found), input is not None, as_json, None, False)
    else:
        _answer(noting_complaints(), input is not None, as_json, output, decimals_only)
    asking.end_with(complaints)


def _report(
    given: ListedChain, request: Request, at: str | None, certificate: Path | None
) -> Report:
    if given.deadline is not None:
        if request.deadline is not None:
            logging.getLogger(__name__).warning(
                "chain %s keeps its own deadline in place of --deadline", quoted(given.name)
            )
        request = replace(request, deadline=given.deadline, deadline_at=given.deadline_at)
    at = point(given.chain, at)
    if certificate:
        with blame("--certificate"):
            require(predicted(given.chain, at, request.deadline, request.deadline_at or at))
    blamed = nullcontext() if given.name is None else blame(f"chain {quoted(given.name)}")
    with progress_bar() as progress, watched(progress), blamed:
        report = chain_report(given, request, at)
    if certificate:
        with blame("--certificate"):
            write_certificate(certificate, report)
    return report


def _answer(
    reports: Iterator[Report], several: bool, as_json: bool, output: Path | None, decimals: bool
) -> None:
    if several and as_json:
        results = []
        for report in reports:
            asking.save_listing(report, output, decimals)
            results.append(document(report))
        print_json({"results": results})
        return
    for number, report in enumerate(reports):
        if number:
            print()
        asking.answer(report, as_json, output, decimals)
