"""The sheets of an .xlsx workbook as grids.

openpyxl reads the workbook's parts, styles and cells. Even its read-only mode keeps every shared
string and something of every row, so the strings go to disk here, and rows are handed to its
parser one at a time.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime, time
from decimal import Decimal
from itertools import islice
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.reader.excel import ExcelReader, _find_workbook_part  # type: ignore[attr-defined]
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel, to_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS, STYLES_TYPE

from aoi_exact.errors import InputError, LimitError, quoted
from aoi_exact.tables.formats.grids import EARLY_ROWS, Grid
from aoi_exact.tables.formats.merged_cells import Merge, as_they_look
from aoi_exact.tables.formats.records import Formatted, Numeral, Rows, Unclear
from aoi_exact.tables.formats.sheet_numbers import DIGITS, as_fraction, meaning

#: Unpacked bytes: of the whole workbook, and of any part or row that is held in memory.
MAX_UNPACKED, MAX_HELD = 1 << 30, 1 << 24
_MAX_COLUMNS = 16_384
_NS = f"{{{SHEET_MAIN_NS}}}"
#: The built-in formats of dates and times in East Asian languages and Thai.
_ASIAN_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}


class _Metered:
    """A stream that gives at most MAX_HELD bytes until `taken` is set back."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.taken = stream, 0

    def read(self, size: int = -1) -> bytes:
        data = self.stream.read(size)
        self.taken += len(data)
        if self.taken > MAX_HELD:
            raise LimitError(f"a row of the workbook is past the limit of {MAX_HELD >> 20} MiB")
        return data


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, expat and openpyxl each have errors of their own
        raise InputError(
            f"this is a damaged workbook or another kind of archive ({quoted(error)}); "
            "save the sheet as CSV or .xlsx"
        ) from None


class _Strings:
    """The shared strings, in a temporary database."""

    def __init__(self, database: sqlite3.Connection, items: Iterator[Element]) -> None:
        self._database = database
        database.execute("CREATE TABLE strings (number INTEGER PRIMARY KEY, text TEXT)")
        runs = ([*item.iterfind(f"{_NS}t"), *item.iterfind(f"{_NS}r/{_NS}t")] for item in items)
        texts = ("".join(run.text or "" for run in item) for item in runs)
        database.executemany("INSERT INTO strings VALUES (?, ?)", enumerate(texts))

    def __getitem__(self, number: int) -> Any:
        query = "SELECT text FROM strings WHERE number = ?"
        return self._database.execute(query, (number,)).fetchone()[0]


def _duration(days: float) -> str:
    seconds, milliseconds = divmod(round(abs(days) * 86_400_000), 1000)
    sign = "-" if days < 0 else ""
    text = f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{milliseconds:03}" if milliseconds else text


class _Workbook:
    def __init__(self, file: IO[bytes], database: sqlite3.Connection) -> None:
        reader: Any = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        self._archive = reader.archive
        self._refuse_large()
        reader.read_manifest()
        main = _find_workbook_part(reader.package).PartName[1:]
        settings = self._held(main)
        if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
            raise InputError(
                "the workbook is in the format Strict Open XML, which is not read; save it as an "
                "ordinary Excel Workbook, or the sheet as CSV"
            )
        reader.read_workbook()
        styles = reader.package.find(STYLES_TYPE)
        # openpyxl asks the archive for the styles by their usual name.
        archive: Any = SimpleNamespace(
            read=lambda usual: self._held(styles.PartName[1:] if styles else usual)
        )
        apply_stylesheet(archive, reader.wb)
        self._book = reader.wb
        # Libraries that do not compute formulas store 0 for each, and set this.
        self._uncomputed = b'fullCalcOnLoad="1"' in settings
        self.sheets = [
            (sheet.name, link.target, sheet.state == "visible")
            for sheet, link in reader.parser.find_sheets()
            if link.Type.endswith("/worksheet")
        ]
        part = reader.package.find(SHARED_STRINGS)
        items = self._elements(part.PartName[1:], "si") if part else iter(())
        self._strings = _Strings(database, items)

    def _refuse_large(self) -> None:
        """The sizes that the archive states are binding: zipfile reads no further."""
        parts = self._archive.infolist()
        if (size := sum(part.file_size for part in parts)) > MAX_UNPACKED:
            raise LimitError(
                f"the workbook unpacks to {size >> 20:,} MiB, past the limit of "
                f"{MAX_UNPACKED >> 20:,} MiB; save the sheet as CSV"
            )
        for part in parts:
            if re.search(r"(types\]\.xml|\.rels)$", part.filename, re.I):
                self._held(part.filename)

    def _held(self, part: str) -> bytes:
        """Return all of a part of the archive, unless it is too large to hold in memory."""
        if self._archive.getinfo(part).file_size > MAX_HELD:
            raise LimitError(
                f"the workbook's {quoted(part)} is past the limit of {MAX_HELD >> 20} MiB; "
                "save the sheet as CSV"
            )
        return bytes(self._archive.read(part))

    def _elements(self, part: str, tag: str) -> Iterator[Element]:
        """Yield each such element. It is dropped after use, as is all that lies between."""
        with self._archive.open(part) as stream:
            source, parents, inside = _Metered(stream), list[Element](), False
            for event, element in iterparse(source, ("start", "end")):
                wanted = element.tag == _NS + tag
                if event == "start":
                    parents.append(element)
                    inside = inside or wanted
                    continue
                parents.pop()
                if wanted:
                    yield element
                    inside = False
                if parents and not inside:
                    parents[-1].remove(element)
                    source.taken = 0

    def _number(self, number: float, style: int) -> str:
        """Return a cell's number as text, of a type that says how its format shows it."""
        code = self._book._cell_styles[style].numFmtId if style else 0
        custom = code - BUILTIN_FORMATS_MAX_SIZE
        shape = self._book._number_formats[custom] if custom >= 0 else BUILTIN_FORMATS.get(code)
        text = str(number) if isinstance(number, int) else f"{number:.{DIGITS}g}"
        if code in _ASIAN_DATES:
            return self._date(number, code)
        if shape is None:
            return Unclear(text)
        match meaning(shape, number < 0):
            case None:
                return Unclear(text)
            case "":
                is_shown_as_fraction = "?/?" in shape and as_fraction(text) != text
                return as_fraction(text) if is_shown_as_fraction else Numeral(text)
            case "%":
                return Formatted(f"{Decimal(text).scaleb(2):f}%", number, shape)
            case "date":
                return self._date(number, shape)
            case "duration":
                return Formatted(_duration(number), number, shape)
            case unit:
                return Formatted(f"{text}{unit}", number, shape)

    def _date(self, number: float, shape: str | int) -> str:
        try:
            date: Any = from_excel(number, self._book.epoch)
        except (OverflowError, ValueError):
            return "#VALUE!"
        midnight = isinstance(date, datetime) and date.time() == time()
        serial = to_excel(date)  # type: ignore[no-untyped-call]
        return Formatted(str(date.date() if midnight else date), serial, shape)

    def _cell(self, cell: dict[str, Any], element: Element) -> Any:
        value, formula = cell["value"], element.find(f"{_NS}f")
        missing = value is None and element.get("t") != "str"
        if formula is not None and (missing or (self._uncomputed and value == 0)):
            return f"={formula.text or ''}"
        if value is None or isinstance(value, bool):
            return "" if value is None else value
        if isinstance(value, int | float):
            return self._number(value, cell["style_id"])
        return unescape(str(value))

    def _merges(self, part: str) -> list[Merge]:
        """Return the merged cells. They follow the rows, so look for them before parsing those."""
        with self._archive.open(part) as stream:
            window = b""
            while b"mergeCell" not in window:
                if not (block := stream.read(1 << 20)):
                    return []
                window = window[-10:] + block.replace(b"\0", b"")  # which UTF-16 has
        ranges = (merge.attrib["ref"] for merge in self._elements(part, "mergeCell"))
        bounds: Any = map(range_boundaries, ranges)
        return [Merge(left, top, min(right, _MAX_COLUMNS), low) for left, top, right, low in bounds]

    def _stored_rows(self, part: str) -> Rows:
        parser: Any = WorkSheetParser(None, self._strings, data_only=True)  # type: ignore[arg-type]
        with _damage_named():
            for element in self._elements(part, "row"):
                number, parsed = parser.parse_row(element)
                parser.row_dimensions.clear()
                pairs = zip(parsed, element, strict=True)
                cells = {cell["column"]: self._cell(cell, raw) for cell, raw in pairs}
                width = max((place for place, cell in cells.items() if cell != ""), default=0)
                if width > _MAX_COLUMNS:
                    raise ValueError(f"row {number} has too many columns")
                yield number, [cells.get(place, "") for place in range(1, width + 1)]

    def grid(self, name: str, part: str, is_visible: bool) -> Grid:
        with _damage_named():
            merges = self._merges(part)

        def rows_from(start: int) -> Rows:
            rows = self._stored_rows(part)
            if merges:
                rows = as_they_look(rows, merges, header_row=start)
            return (row for row in rows if row[0] >= start)

        early = islice((row for row in rows_from(0) if row[1]), EARLY_ROWS)
        return Grid(list(early), rows_from, sheet=name, is_hidden=not is_visible)


@contextmanager
def sheets(path: Path, wanted: str | None) -> Iterator[list[Grid]]:
    """Give the sheet of this name or number, or else all."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        database = stack.enter_context(closing(sqlite3.connect("")))
        with _damage_named(), warnings.catch_warnings(action="ignore"):
            book = _Workbook(file, database)
        if not book.sheets:
            raise InputError("the workbook has no sheet that can be read; save it as .xlsx or CSV")
        chosen = book.sheets
        if wanted is not None:
            known = {str(number): sheet for number, sheet in enumerate(book.sheets, 1)}
            known |= {sheet[0].strip().casefold(): sheet for sheet in book.sheets}
            picked = known.get(wanted.strip().casefold())
            if not picked:
                names = ", ".join(quoted(name) for name, _, _ in book.sheets[:20])
                raise InputError(f"the workbook has no sheet {quoted(wanted)}; it has {names}")
            chosen = [picked]
        yield [book.grid(*sheet) for sheet in chosen]
