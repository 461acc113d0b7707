"""Rows as CSV, TSV, JSON Lines, JSON or a workbook. No text in them can run as a formula."""

import csv
import io
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from aoi_exact.errors import LimitError
from aoi_exact.files import atomic
from aoi_exact.tables.formats.records import Absent, Formatted, Numeral, Ratio
from aoi_exact.tables.formats.sheet_numbers import DIGITS, as_fraction

FORMS = ("csv", "tsv", "jsonl", "json", "xlsx")
#: What a sheet of Excel holds: characters in a cell, rows, and columns.
MAX_CELL, MAX_ROWS, MAX_COLUMNS = 32_767, 1_048_576, 16_384
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")


def json_text(value: Any) -> str:
    """Like json.dumps, but a Numeral is written as it was read."""
    if isinstance(value, Numeral):
        return value
    if isinstance(value, dict):
        fields = ((key, item) for key, item in value.items() if not isinstance(item, Absent))
        members = (f"{json.dumps(key)}: {json_text(item)}" for key, item in fields)
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value)


def _cell_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return "" if cell is None else json_text(cell)


def inert(cell: Any) -> str:
    """Return the cell as text, behind an apostrophe if a spreadsheet could run it as a formula."""
    text = _cell_text(cell)
    risky = text.lstrip().startswith(tuple("=+-@＝＋－＠")) or text.startswith(("\t", "\r"))
    return "'" + text if risky and not _NUMBER.fullmatch(text.strip()) else text


def unguarded(text: str) -> str:
    """Return the text without the apostrophe that `inert` has put before it, if any."""
    return text[1:] if text.startswith("'") and inert(text[1:]) == text else text


def csv_lines(rows: Iterable[Iterable[Any]], delimiter: str = ",") -> Iterator[str]:
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=delimiter).writerow(map(inert, row))
        yield line.getvalue().removesuffix("\r\n") + "\n"


def _json_lines(rows: Iterator[Sequence[Any]], form: str) -> Iterator[str]:
    titles = next(rows)
    objects = (json_text(dict(zip(titles, row, strict=True))) for row in rows)
    if form == "jsonl":
        yield from (text + "\n" for text in objects)
        return
    yield '{"results": ['
    for number, text in enumerate(objects):
        yield ("," if number else "") + "\n" + text
    yield "\n]}\n"


def _as_double(cell: Any) -> float | None:
    """Return the number, if a spreadsheet keeps all its digits."""
    if type(cell) not in (int, Numeral) or len(text := str(cell)) > 30:
        return None
    number = float(text)
    in_range = not number or sys.float_info.min < abs(number) < sys.float_info.max
    return number if in_range and Decimal(f"{number:.15g}") == Decimal(text) else None


def _as_formatted(ratio: Ratio) -> str:
    """Return the fraction as a number in a fraction's format, if it is read back as it is."""
    fraction = Fraction(ratio)
    if len(ratio) > 30 or as_fraction(f"{float(fraction):.{DIGITS}g}") != ratio:
        return ratio
    return Formatted(ratio, float(fraction), "?/" + "?" * len(str(fraction.denominator)))


def _write_workbook(file: IO[bytes], rows: Iterable[Sequence[Any]]) -> None:
    import xlsxwriter  # type: ignore[import-untyped]

    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        # A zip file that fails half way complains again when it is collected, so it is built here.
        draft = Path(folder) / "draft.xlsx"
        book = xlsxwriter.Workbook(draft, {"constant_memory": True, "tmpdir": folder})
        sheet, formats = book.add_worksheet("results"), {}
        stack.callback(sheet.row_data_fh.close)  # which a bad row would leave open
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(rows):
            if line >= MAX_ROWS or len(row) > MAX_COLUMNS:
                raise LimitError(
                    f"a sheet holds {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns; write CSV"
                )
            for place, cell in enumerate(row):
                if line == 0:
                    sheet.set_column(place, place, min(max(len(str(cell)) + 2, 14), 40))
                if isinstance(cell, Ratio):
                    cell = _as_formatted(cell)
                if isinstance(cell, Formatted):
                    if cell.number_format not in formats:
                        shape = book.add_format({"num_format": cell.number_format})
                        formats[cell.number_format] = shape
                    sheet.write_number(line, place, cell.number, formats[cell.number_format])
                elif isinstance(cell, bool):
                    sheet.write_boolean(line, place, cell)
                elif (number := _as_double(cell)) is not None:
                    sheet.write_number(line, place, number)
                elif text := _cell_text(cell).encode(errors="backslashreplace").decode():
                    if len(text.encode("utf-16-le")) > 2 * MAX_CELL:
                        raise LimitError(
                            f"row {line + 1}, column {place + 1} of the output is past a "
                            f"workbook's limit of {MAX_CELL:,} characters in a cell; write CSV"
                        )
                    sheet.write_string(line, place, text)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        except xlsxwriter.exceptions.FileSizeError:
            raise LimitError("the workbook would unpack to over 2 GiB; write CSV") from None
        with draft.open("rb") as built:
            shutil.copyfileobj(built, file)


def form_of(path: Path | None, default: str = "csv") -> str:
    """Return the format that a file's name says."""
    suffix = path.suffix.lower().removeprefix(".") if path else ""
    if suffix == "ndjson":
        return "jsonl"
    return suffix if suffix in FORMS else default


def write_rows(
    path: Path | None,
    rows: Iterable[Sequence[Any]],
    form: str | None = None,
    delimiter: str = ",",
    bom: bool = False,
) -> None:
    """Write the titles and then the rows, whole or not at all, to `path` or (None) to stdout.

    `form` is one of FORMS; by default that of the name, or else CSV. A str is written as text. An
    int or a Numeral is a number, though in a workbook only if it keeps all its digits there.
    """
    form = form or form_of(path)
    with atomic(path, workbook=form == "xlsx") as file:
        if form == "xlsx":
            _write_workbook(file, rows)
            return
        if form in ("json", "jsonl"):
            lines = _json_lines(iter(rows), form)
        else:
            lines = csv_lines(rows, "\t" if form == "tsv" else delimiter)
            if bom:
                file.write("\ufeff".encode())
        file.writelines(line.encode(errors="backslashreplace") for line in lines)
