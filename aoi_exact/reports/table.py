"""Results as tables: of each system in a table, or of one system's distribution."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.interval import Enclosure
from aoi_exact.quantity import STATISTICS
from aoi_exact.reports.results import Listing, Statistics, statistics
from aoi_exact.reports.values import Reported, Withheld, decimal_text, exact_text, for_json
from aoi_exact.tables.formats.records import Numeral, note
from aoi_exact.tables.formats.writing import MAX_CELL, form_of, write_rows
from aoi_exact.tables.headers import WORDS, key
from aoi_exact.tables.reading import Options, Row, Table, open_table
from aoi_exact.tables.subjects.systems import SYSTEMS, deadline_of, subject_of

#: A number that has one reading, and that a spreadsheet shows as it is written.
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]*|-?(0\.[0-9]*|[1-9][0-9]*\.[0-9]?)[1-9]")


@dataclass
class Cells:
    """Writes values as cells: each exactly, and then each as a decimal."""

    form: str
    decimals_only: bool = False
    mark: str = "."
    _too_long: bool = False

    def titles(self, names: Sequence[str]) -> list[str]:
        decimals = [f"{name}_decimal" for name in names]
        return decimals if self.decimals_only else [*names, *decimals]

    def __call__(self, values: Sequence["Reported | str"]) -> list[Any]:
        decimals = list(map(self._decimal, values))
        return decimals if self.decimals_only else [*map(self._exact, values), *decimals]

    def _exact(self, value: "Reported | str") -> Any:
        if value is None or isinstance(value, str) or "json" in self.form:
            return for_json(value)
        if isinstance(value, Withheld):
            return "withheld"
        text = exact_text(value)
        if len(text) > MAX_CELL:
            if not self._too_long:
                done = "they are given as enclosures" if self.form == "xlsx" else "it may cut them"
                note(
                    f"some exact values pass a spreadsheet's {MAX_CELL:,} characters to a cell, so "
                    f"{done}; --decimals-only leaves the exact values out"
                )
            self._too_long = True
            if self.form == "xlsx":
                return exact_text(Enclosure(value, value))
        return Numeral(text) if text.isdigit() else text

    def _decimal(self, value: "Reported | str") -> Any:
        if isinstance(value, Withheld | str):
            return self._exact(value)
        if text := decimal_text(value):
            return Numeral(text) if self.mark == "." else text.replace(".", self.mark)
        return self._exact(value) if self.decimals_only else None  # it settles no digit


def _analyzed(
    table: Table, levels: Sequence[mpq]
) -> Iterator[tuple[Row, str | None, Statistics | None]]:
    """Each row with its unit and its results, which a bad row does not have."""
    row, units = None, dict[str, None]()
    for row in table:
        unit, results = None, None
        with row.blamed():
            subject = subject_of(row)
            found = statistics(analyze(subject), levels, deadline_of(row))
            for name, value in found.flat().items():
                if isinstance(value, Withheld):
                    raise LimitError(f"{name}: {value.reason}")
            results, unit = found, subject.unit
            units[unit or "no unit"] = None
        yield row, unit, results
    if row is None:
        raise InputError("the table has no rows")
    if len(units) > 1:
        table.note(
            "units",
            f"the rows' results are in different units ({', '.join(units)}); see the column unit. "
            "--unit puts them in one, and takes any bare number to be in it",
        )


def _own_titles(table: Table, taken: Sequence[str], unique: bool) -> list[str]:
    """The table's own titles, with input_ before any that a result needs."""
    titles: list[str] = []
    for title in (x.title for x in table.columns if x.name != "unit"):
        while key(title) in taken or (unique and title in titles):
            title = f"input_{title}"
        titles.append(title)
    return titles


def _own_cells(row: Row, form: str) -> Iterator[Any]:
    """The row's own cells. In a workbook, the numbers that were read from text become numbers."""
    for column, cell in zip(row.table.columns, row.cells, strict=True):
        read = form == "xlsx" and type(cell) is str and column.name not in (None, *WORDS)
        if column.name != "unit":
            yield Numeral(cell) if read and _PLAIN_NUMBER.fullmatch(cell) else cell


def _result_rows(table: Table, levels: Sequence[mpq], cells: Cells) -> Iterator[list[Any]]:
    as_json = "json" in cells.form
    nested = as_json and not cells.decimals_only  # as in the JSON of one system
    names = [*STATISTICS, *(f"quantile_{level}" for level in levels)]
    if "deadline" in table.places or "deadline" in table.options.defaults:
        names.append("miss_probability")
    titles = ["unit", *(x.name for x in fields(Statistics))]
    if not nested:
        titles = [*cells.titles(names), "unit"]
    marks = ["error"] if table.options.keep_going else []
    if "free_running" in table.options.defaults and "free_running" not in table.places:
        marks.insert(0, "free_running")
    yield _own_titles(table, titles + marks, unique=as_json) + titles + marks
    for row, unit, found in _analyzed(table, levels):
        if found is None:
            results: list[Any] = [None] * len(titles)
        elif nested:
            results = for_json([unit, *vars(found).values()])
        else:
            values = found.flat()
            results = [*cells([values[name] for name in names]), unit]
        yield [
            *_own_cells(row, cells.form),
            *results,
            *(row.error if x == "error" else True for x in marks),
        ]


def refuse_overwriting(source: Path | None, target: Path | None) -> None:
    if source and target and target.exists() and source.exists():
        inputs = [source / "tasks.csv", source / "chains.csv"] if source.is_dir() else [source]
        if any(x.exists() and target.samefile(x) for x in inputs):
            raise InputError(f"{target} is the input; write the results to another file")


def analyze_table(
    source: Path,
    target: Path | None,
    options: Options,
    levels: Sequence[mpq],
    as_json: bool,
    decimals_only: bool = False,
) -> None:
    """Write the results to `target` or stdout, in the format of its suffix or else of the input."""
    refuse_overwriting(source, target)
    if as_json and form_of(target) == "xlsx":
        raise InputError("--json does not go with a workbook as the output")
    with open_table(source, options, SYSTEMS) as table:
        given = table.records
        form = "json" if as_json else form_of(target, "csv" if given.form == "xlsx" else given.form)
        delimiter = given.delimiter if given.delimiter not in (None, " ") else ","
        cells = Cells(form, decimals_only)
        if form in ("csv", "tsv") and given.form == "csv":
            cells.mark = table.decimal_mark or ("," if delimiter == ";" else ".")
        bom = bool(target) and not given.plain_utf8  # without it, Excel would assume a code page
        write_rows(target, _result_rows(table, levels, cells), form, delimiter or ",", bom)


def _listed_rows(listing: Listing, unit: str | None, cells: Cells) -> Iterable[list[Any]]:
    ages = ["age_from", "age_below"] if listing.width else ["age"]
    yield [*cells.titles([*ages, "probability", "tail"]), "unit"]
    tail = mpq(1)
    for age, mass in listing.masses:
        tail -= mass
        yield [
            *cells([*([age, age + listing.width] if listing.width else [age]), mass, tail]),
            unit,
        ]


def write_listing(target: Path, listing: Listing, unit: str | None, decimals_only: bool) -> None:
    """Write each age, its probability, and that of the ages beyond it."""
    write_rows(target, _listed_rows(listing, unit, Cells(form_of(target), decimals_only)))
