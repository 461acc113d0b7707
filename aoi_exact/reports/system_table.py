"""A table of systems, with the results of each beside its own cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, LimitError
from aoi_exact.readers.columns import WORDS
from aoi_exact.readers.systems import SYSTEMS, deadline_of, given_by, subject_of
from aoi_exact.readers.unread import assumed_in
from aoi_exact.reports.results import Statistics, asked, statistics
from aoi_exact.reports.values import Withheld, for_json
from aoi_exact.reports.wording import sentences
from aoi_exact.reports.writer import ResultRow, Writer, refuse_overwriting
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.formats.writing import form_of
from aoi_exact.tables.reading import Options, Table, open_table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import key

#: A number that has one reading, and that a spreadsheet shows as it is written.
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]*|-?(0\.[0-9]*|[1-9][0-9]*\.[0-9]?)[1-9]")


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


def _assumptions(row: Row) -> Iterator[Assumption]:
    given = given_by([*filter(row.own, row.table.places), *row.table.options.defaults])
    if not given.has_offset and not row.says_yes("free_running"):
        yield Assumed.IN_PHASE.of()
    yield from assumed_in([row])
    if not given.has_delay:
        yield Assumed.NO_DELAYS.of()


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


def _result_rows(table: Table, levels: Sequence[mpq], writer: Writer) -> Iterator[ResultRow]:
    as_json, defaults = "json" in writer.form, table.options.defaults
    nested = as_json and not writer.decimals_only  # as in the JSON of one system
    names = list(map(str, asked(levels, "deadline" in table.places or "deadline" in defaults)))
    keys = [x.name for x in fields(Statistics)] if nested else []
    marks = ["free_running"] if "free_running" in defaults.keys() - table.places else []
    marks += ["error"] if table.options.keep_going else []
    taken = ["unit", "assumptions", *(keys or writer.titles(names)), *marks]
    titles = _own_titles(table, taken, unique=as_json)
    for row, unit, found in _analyzed(table, levels):
        values = found.flat() if found else {}
        assumed = sentences(_assumptions(row)) if found else []
        yield ResultRow(
            zip(titles, _own_cells(row, writer.form), strict=True),
            {} if nested else {name: values.get(name) for name in names},
            {"unit": unit}
            | {name: found and for_json(getattr(found, name)) for name in keys}
            | {"assumptions": assumed if as_json else " ".join(assumed)}
            | {name: row.error if name == "error" else True for name in marks},
        )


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
        bom = bool(target) and not given.plain_utf8  # without it, Excel would assume a code page
        writer = Writer(form, decimals_only, delimiter=delimiter or ",", bom=bom)
        if form in ("csv", "tsv") and given.form == "csv":
            writer.mark = table.decimal_mark or ("," if delimiter == ";" else ".")
        writer.write(target, _result_rows(table, levels, writer))
