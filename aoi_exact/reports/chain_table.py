"""Reports as tables: a row for each chain, or for each age of one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.exact.printing import short
from aoi_exact.reports.documents import assumed, runs_document
from aoi_exact.reports.results import Listing, Report
from aoi_exact.reports.values import Withheld
from aoi_exact.reports.writer import ResultRow, Writer
from aoi_exact.tables.formats.writing import form_of


def _chain_row(report: Report) -> ResultRow:
    chain, runs = report.chain, runs_document(report)
    unnamed = Chain((replace(x, name=None) for x in chain.stages), unit=chain.unit)
    counts = {name: runs.pop(name) for name in ("window", "window_misses") if runs}
    about = {
        "name": report.name,
        "stages": " ".join(unnamed.words()),
        "at": report.at,
        "deadline": None if report.deadline is None else short(report.deadline),
        "deadline_at": None if report.deadline is None else report.deadline_at,
    }
    return ResultRow(
        about.items(),
        report.statistics.flat() | (report.figures or {}) | runs,
        {name: "withheld" if isinstance(x, Withheld) else x for name, x in counts.items()}
        | {"unit": chain.unit, "assumptions": " ".join(assumed(report))},
    )


def write_chains(target: Path, reports: Iterable[Report], decimals_only: bool) -> None:
    Writer(form_of(target), decimals_only).write(target, map(_chain_row, reports))


def _age_rows(listing: Listing, unit: str | None) -> Iterator[ResultRow]:
    tail = mpq(1)
    for age, mass in listing.masses:
        tail -= mass
        ages = (
            {"age_from": age, "age_below": age + listing.width} if listing.width else {"age": age}
        )
        yield ResultRow((), ages | {"probability": mass, "tail": tail}, {"unit": unit})


def write_listing(target: Path, listing: Listing, unit: str | None, decimals_only: bool) -> None:
    """Write each age, its probability, and that of the ages beyond it."""
    Writer(form_of(target), decimals_only).write(target, _age_rows(listing, unit))
