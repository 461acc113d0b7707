"""Reports of chains as a table, with one row for each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.exact.printing import short
from aoi_exact.reports.documents import runs_document
from aoi_exact.reports.results import Report
from aoi_exact.reports.table import Cells
from aoi_exact.reports.values import Withheld
from aoi_exact.tables.formats.writing import form_of, write_rows


def _rows(reports: Iterable[Report], cells: Cells) -> Iterator[list[Any]]:
    for number, report in enumerate(reports):
        chain, runs = report.chain, runs_document(report)
        values = report.statistics.flat() | (report.figures or {})
        counts = {name: runs.pop(name) for name in ("window", "window_misses") if runs}
        values |= runs
        if not number:
            titles = ["name", "stages", "at", "deadline", "deadline_at"]
            yield [*titles, *cells.titles(list(values)), *counts, "unit"]
        yield [
            report.name,
            " ".join(Chain((replace(x, name=None) for x in chain.stages), unit=chain.unit).words()),
            report.at,
            None if report.deadline is None else short(report.deadline),
            None if report.deadline is None else report.deadline_at,
            *cells(list(values.values())),
            *("withheld" if isinstance(x, Withheld) else x for x in counts.values()),
            chain.unit,
        ]


def write_chains(target: Path, reports: Iterable[Report], decimals_only: bool) -> None:
    write_rows(target, _rows(reports, Cells(form_of(target), decimals_only)))
