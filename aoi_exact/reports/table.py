"""From a table of systems to a table of results."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.errors import InputError
from aoi_exact.files import atomic
from aoi_exact.reports.results import Statistics, statistics
from aoi_exact.reports.values import decimal_text, exact_text, for_json
from aoi_exact.system import STATISTICS
from aoi_exact.tables import writing
from aoi_exact.tables.headers import key
from aoi_exact.tables.reading import Options, Table, open_table

_FORMATS = {".csv": "csv", ".tsv": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "json"}


def _analyzed(
    table: Table, levels: Sequence[mpq]
) -> Iterator[tuple[list[Any], str | None, Statistics]]:
    """Each row's own cells, its unit and its results."""
    row = None
    for row in table:
        with row.blamed():
            system = row.system()
            results = statistics(analyze(system), levels, row.deadline)
        own = [cell for x, cell in zip(table.columns, row.cells, strict=True) if x.name != "unit"]
        yield own, system.unit, results
    if row is None:
        raise InputError("the table has no rows")


def _titles(table: Table, taken: Sequence[str], unique: bool) -> list[str]:
    """The table's own titles, with input_ before any that a result needs."""
    titles: list[str] = []
    for title in (x.title for x in table.columns if x.name != "unit"):
        while key(title) in taken or (unique and title in titles):
            title = f"input_{title}"
        titles.append(title)
    return titles


def _as_json(table: Table, levels: Sequence[mpq]) -> Iterator[dict[str, Any]]:
    titles = None
    for own, unit, found in _analyzed(table, levels):
        results = {"unit": unit} | vars(found)
        titles = titles or _titles(table, list(results), unique=True)
        yield dict(zip(titles, own, strict=True)) | for_json(results)


def _as_csv(table: Table, levels: Sequence[mpq], mark: str) -> Iterator[list[Any]]:
    has_deadline = "deadline" in table.places or "deadline" in table.options.defaults
    for number, (own, unit, results) in enumerate(_analyzed(table, levels)):
        values = {name: getattr(results, name) for name in STATISTICS}
        values |= {f"quantile_{level}": x for level, x in results.quantiles.items()}
        if has_deadline:
            values["miss_probability"] = results.miss_probability
        cells = {name: "" if x is None else exact_text(x) for name, x in values.items()}
        for name, x in values.items():
            cells[f"{name}_decimal"] = decimal_text(x).replace(".", mark)
        if not number:
            yield [*_titles(table, ["unit", *cells], unique=False), *cells, "unit"]
        yield [*own, *cells.values(), unit]


def analyze_table(
    source: Path, target: Path | None, options: Options, levels: Sequence[mpq], as_json: bool
) -> None:
    """Write the results to `target` or stdout, in the format of its suffix or else of the input."""
    if target and target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target} is the input; write the results to another file")
    with open_table(source, options) as table, atomic(target) as file:
        form = "json" if as_json else _FORMATS.get(target.suffix.lower() if target else "")
        form = form or ("csv" if table.delimiter else "jsonl")
        if form in ("csv", "tsv"):
            delimiter = "\t" if form == "tsv" else table.delimiter or ","
            mark = table.decimal_mark or ("," if delimiter == ";" else ".")
            lines = writing.csv_lines(_as_csv(table, levels, mark), delimiter)
            if target and table.encoding != "utf-8":
                file.write("\ufeff".encode())  # without this mark, Excel would assume a code page
        else:
            write = writing.json_document if form == "json" else writing.json_lines
            lines = write(_as_json(table, levels))
        file.writelines(line.encode(errors="backslashreplace") for line in lines)
