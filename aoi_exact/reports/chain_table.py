"""Reports as tables: a row for each chain, or for each age of one."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.chain import Chain
from aoi_exact.exact.printing import short
from aoi_exact.readers.carried import CHECKED_AT
from aoi_exact.reports.documents import assumed, runs_document
from aoi_exact.reports.results import Listing, Report
from aoi_exact.reports.values import Withheld
from aoi_exact.reports.writer import ResultRow, Writer, number_cell
from aoi_exact.reports.written_back import chain_cells, stages_cell, without_empty_columns
from aoi_exact.tables.formats.writing import form_of
from aoi_exact.task_set import ListedChain


def _chain_row(report: Report, listed: ListedChain, further: dict[str, Any]) -> ResultRow:
    chain, runs = report.chain, runs_document(report)
    counts = {name: runs.pop(name) for name in ("window", "window_misses") if runs}
    about = {
        "name": report.name,
        "stages": stages_cell(listed),
        "at": report.at,
        "deadline": None if report.deadline is None else short(report.deadline),
        "deadline_at": None if report.deadline is None else report.deadline_at,
    }
    return ResultRow(
        list(about.items()),
        report.statistics.flat() | (report.figures or {}) | runs,
        {name: "withheld" if isinstance(x, Withheld) else x for name, x in counts.items()}
        | {"unit": chain.unit, "assumptions": " ".join(assumed(report))}
        | further,
    )


def _kind(chain: Chain) -> str:
    if chain.has_only_upper_bounds:
        return "upper bounds"
    return "best and worst case" if chain.has_bounds else "exact"


def _in_cases(row: ResultRow, kind: str) -> ResultRow:
    """With two columns in place of each that can hold Bounds. A plain value is in both."""
    values: dict[str, Any] = {}
    for name, value in row.values.items():
        if name.startswith(("mean", "quantile", "miss_probability")):
            both = value if isinstance(value, Bounds) else Bounds(value, value)
            values |= {f"{name}_{case}": x for case, x in vars(both).items()}
        else:
            values[name] = value
    return ResultRow([*row.before, ("figures", kind)], values, row.after)


def _terms(listed: ListedChain) -> dict[str, Any]:
    """Return what `check` needs in order to hold the deadline as it would in the input."""
    is_end_to_end = listed.deadline is not None and not listed.deadline_at
    return {CHECKED_AT: "any" if is_end_to_end else None, "allow": number_cell(listed.allow)}


def write_chains(
    target: Path, chains: Sequence[ListedChain], reports: Iterable[Report], decimals_only: bool
) -> None:
    """The last chain can still change the columns, so the rows wait in a file."""
    with tempfile.TemporaryFile() as waiting:
        kinds = []
        further = without_empty_columns([_terms(listed) | chain_cells(listed) for listed in chains])
        for report, listed, cells in zip(reports, chains, further, strict=True):
            pickle.dump(_chain_row(report, listed, cells), waiting)
            kinds.append(_kind(report.chain))
        waiting.seek(0)
        rows: Iterator[ResultRow] = (pickle.load(waiting) for _ in kinds)
        if set(kinds) != {"exact"}:
            rows = map(_in_cases, rows, kinds)
        Writer(form_of(target), decimals_only).write(target, rows)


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
