"""What `analyze` and `chain` can both be asked, and how both answer."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.analysis.age_statistics import DEFAULT_TAIL
from aoi_exact.analysis.three_clocks.listing import MAX_AGES
from aoi_exact.cli.options import levels_from, refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.files import check_target
from aoi_exact.reports.chain_table import write_listing
from aoi_exact.reports.documents import document
from aoi_exact.reports.results import Listing, Report, Request
from aoi_exact.reports.rows import heading
from aoi_exact.reports.text import print_report

Quantile = Annotated[list[str] | None, text_option("LEVEL", "Such as 99%. Repeatable.")]
Distribution = Annotated[
    bool, typer.Option("--distribution", help="List each age with its probability.")
]
Tail = Annotated[
    str | None, text_option("NUMBER", "The mass that the list may leave out. Default 1e-6.")
]
Ages = Annotated[
    int | None, typer.Option(min=1, max=MAX_AGES, help="List this many ages, without loss.")
]
Plot = Annotated[Path | None, text_option("FILE", "Draw the masses and the tail: PNG, SVG, PDF.")]
FreeRunning = Annotated[
    bool, typer.Option("--free-running", help="Take every clock as unrelated to the others.")
]
Output = Annotated[Path | None, text_option("FILE", "For a table of results, or the distribution.")]
DecimalsOnly = Annotated[
    bool, typer.Option("--decimals-only", help="Leave the exact values out of that table.")
]


def request_from(
    quantile: list[str] | None,
    deadline: str | None,
    distribution: bool,
    tail: str | None,
    ages: int | None,
) -> Request:
    if not distribution:
        refuse("goes with --distribution", tail=tail)
    elif tail is None:
        tail = str(DEFAULT_TAIL)
    return Request(levels_from(quantile), deadline, tail=tail, ages=ages)


def check_plots(*paths: Path | None, beside: Path | None = None) -> None:
    """Refuse, before the work, a plot that could not be written, or would replace another file."""
    named = [path.resolve() for path in (*paths, beside) if path]
    if len(set(named)) < len(named):
        raise InputError("two outputs name the same file; give each its own")
    for path in filter(None, paths):
        from aoi_exact import plots

        check_target(path)
        plots.file_format(path)


def check_certificate(path: Path | None, beside: Path | None) -> None:
    """Refuse, before the work, a certificate that could not be written or checked."""
    if path:
        from aoi_exact.certificates.certificate import check_name

        with blame("--certificate"):
            check_name(path)
            if beside and beside.resolve() == path.resolve():
                raise InputError("--output names the same file; give each its own")


def save_listing(report: Report, path: Path | None, decimals_only: bool) -> None:
    if path is not None and isinstance(report.listing, Listing):
        write_listing(path, report.listing, report.chain.unit, decimals_only)


def answer(report: Report, as_json: bool, listing_to: Path | None, decimals_only: bool) -> None:
    """Print the report. If its listing goes to a file, the text leaves it out."""
    save_listing(report, listing_to, decimals_only)
    if as_json:
        print_json(document(report))
    else:
        print_report(replace(report, listing=None) if listing_to else report)


def draw(report: Report, request: Request, plot: Path | None, timeline: Path | None) -> None:
    if plot or timeline:
        from aoi_exact import plots

    title = None if report.name is None else heading(report.name)
    if timeline:
        with blame("--timeline"):
            plots.save(plots.timeline(report.chain, report.deadline, title=title), timeline)
    if plot:
        subject = report.system if report.paper and report.system else report.chain
        with blame("--plot"):  # a deadline is drawn against the age that it is meant for
            figure = plots.distribution(
                subject,
                report.deadline,
                quantiles=request.levels,
                at=report.deadline_at,
                title=title,
            )
            plots.save(figure, plot)


def complaints(report: Report) -> list[str]:
    """Why values are withheld, with those for one reason named together."""
    names: dict[str, list[str]] = {}
    for name, value in report.withheld():
        names.setdefault(value.reason, []).append(name)
    chain = "" if report.name is None else f"chain {quoted(report.name)}: "
    return [f"{chain}{', '.join(listed)}: {reason}" for reason, listed in names.items()]


def end_with(found: Iterable[str]) -> None:
    """After the rest is out, end with status 2 if anything was withheld."""
    if reasons := list(found):
        more = f" (and {len(reasons) - 1:,} more)" if len(reasons) > 1 else ""
        raise LimitError(f"withheld: {reasons[0]}{more}")
