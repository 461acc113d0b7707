"""A table's rows. They are read one at a time, so memory stays flat."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import compress, islice
from pathlib import Path
from typing import Any

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import AMBIGUOUS, plain
from aoi_exact.exact.times import HERTZ, SECONDS, split_unit, unit_named
from aoi_exact.tables import headers
from aoi_exact.tables.cells import decimal_marks, items_of, leading_number, pieces, with_unit
from aoi_exact.tables.formats.records import (
    Absent,
    Damaged,
    Formatted,
    Numeral,
    Records,
    Rows,
    Unclear,
    note,
)
from aoi_exact.tables.formats.sheet_numbers import as_fraction
from aoi_exact.tables.formats.writing import unguarded
from aoi_exact.tables.headers import Column, Naming, Vocabulary
from aoi_exact.tables.opening import opened

#: How many rows are searched for a number that shows the decimal mark.
MARK_ROWS = 10_000
#: A column repeats a few values, so the texts of this many cells are remembered.
_CACHED_CELLS = 4096
_YES, _NO = ("yes", "y", "true", "1", "x", "free"), ("no", "n", "false", "0", "")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|-?\d+:\d\d:\d\d")
_ONE_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_NOTHING = ("", "n/a", "-", "–", "unknown")


def _is_filled(cell: Any) -> bool:
    return cell is not None and bool(str(cell).strip())


@dataclass(frozen=True)
class Options:
    """How to read a table. `defaults` fill the columns and cells that it lacks."""

    defaults: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    keep: Collection[str] = ()
    columns: Collection[tuple[str, str]] = ()  # each a name, and the title of its column
    sheet: str | None = None
    keep_going: bool = False
    #: With `keep_going`, the numbers of the rows that turned out bad.
    bad_rows: set[int] = field(default_factory=set)


def _declared(records: Records) -> set[str]:
    """Return the keys of all that a table which we wrote lists as the user's own."""
    if headers.KEPT not in records.titles:
        return set()
    place = records.titles.index(headers.KEPT)
    cells = {str(row[place] or "") for _, row in records.rows() if place < len(row)}
    return {headers.key(item) for cell in cells for item in items_of(unguarded(cell))}


class Table:
    def __init__(self, records: Records, naming: Naming, options: Options) -> None:
        self.records = records
        self.is_sheet = records.form == "xlsx"
        self.options = options
        self.vocabulary = naming.vocabulary
        self.naming = naming
        naming.declared = _declared(records)
        self.columns = naming.columns(records.titles)
        self.places = {x.name: i for i, x in enumerate(self.columns) if x.name and not x.rounded}
        self.filled: set[int] = set()  # the columns that have had a value so far
        self.empty_rows = 0  # that `raw` has passed over
        #: A reader has put all that is not read into its result, so that needs no note.
        self.is_accounted_for = False
        self.taken: set[int] = set()
        self.used: set[int] = set()  # the columns without a name that a reader uses all the same
        self.stand_ins: set[int] = set()  # the columns that have filled another's empty cell
        self._notes: dict[str, str] = {}
        #: What is assumed of every row.
        self.assumed: list[Assumption] = []
        #: The places of the columns that may stand against a row's result.
        self.suspects = [
            place
            for place, x in enumerate(self.columns)
            if (x.threat or x.second_to) and not (x.name or x.kept)
        ]
        #: Those whose titles say nothing to us. Beside results, they describe the run.
        self.strangers = [
            place
            for place, x in enumerate(self.columns)
            if x.title.strip() and not (naming.results or x.threat or naming.name(x.title))
            if not x.kept or naming.is_kept(x.title)
        ]
        self._cached_text = lru_cache(_CACHED_CELLS, typed=True)(self._text)
        self._refuse_gaps()

    def _refuse_gaps(self) -> None:
        required, present = self.vocabulary.required, [x.name for x in self.columns]
        missing = [x for x in required if x not in self.places and x not in self.options.defaults]
        for column in self.columns:
            if not missing or set(column.resembles) & set(missing):
                headers.refuse_lookalike(column, present, self.vocabulary.meanings)
        if missing and self.records.headless:
            flags = " ".join(f"--column {name}={n}" for n, name in enumerate(missing, 1))
            raise InputError(
                f"the table has no header. Add one, or give each column's number, as in {flags}; "
                f"the names are {self.vocabulary.listed()}"
            )
        if missing:
            raise InputError(self.naming.lacking(missing, self.records.titles))

    def __iter__(self) -> Iterator["Row"]:
        """The rows that are not empty, less those that an earlier pass has found bad."""
        width, bad = len(self.columns), set(self.options.bad_rows)
        for line, cells in self.records.rows():
            if line in bad or not any(map(_is_filled, cells)):
                continue
            if len(self.filled) < width:
                self.filled.update(compress(range(width), map(_is_filled, cells)))
            padding = [""] * (width - len(cells))
            yield Row(self, line, cells[:width] + padding, cells[width:])

    def raw(self) -> Rows:
        """Each row's number and cells, several times as fast as a Row. See `places` and `text`."""
        width = len(self.columns)
        self.empty_rows = 0
        self.filled |= {place for place, x in enumerate(self.columns) if x.title.strip()}
        for line, cells in self.records.rows():
            if len(cells) != width:
                with blame(self.place(line)):
                    self.refuse_surplus(cells[width:])
                cells = cells[:width] + [""] * (width - len(cells))
            if any(cells):
                yield line, cells
            else:
                self.empty_rows += 1

    def refuse_surplus(self, cells: list[Any]) -> None:
        if cells and isinstance(cells[0], Damaged):
            raise InputError(cells[0])
        filled = (str(cell).strip().lower() not in ("", "n/a") for cell in cells)
        if not self.vocabulary.ragged and any(filled):
            column, delimiter = f"column {len(self.columns) + 1}", self.records.delimiter
            advice = f"; quote any value that holds a {delimiter!r}" if delimiter else ""
            raise InputError(f"{column}: the row has more cells than the header{advice}")

    def place(self, line: int) -> str:
        return f"{self.records.counted} {line}"

    def text(self, place: int, cell: Any) -> str:
        """A cell of this column, ready to parse, with the column's unit."""
        if isinstance(cell, str):
            return self._cached_text(place, cell)
        if isinstance(cell, dict) and cell.keys() == {"lower", "upper"}:
            return "between {lower} and {upper}".format(**cell)
        if isinstance(cell, list) and self.columns[place].name in self.vocabulary.lists:
            return "+".join(self.text(place, x) for x in cell)
        return self._text(place, "" if cell is None else str(cell))

    def _text(self, place: int, cell: str) -> str:
        column = self.columns[place]
        text = plain(cell).removeprefix("'")
        if not text or text.lower() in self.vocabulary.blanks:
            return ""
        if column.name in self.vocabulary.verbatim:
            return unicodedata.normalize("NFC", unguarded(cell.strip()))
        if column.name in self.vocabulary.words:
            return text
        if type(cell) is str and _ONE_NUMBER.fullmatch(text) and not column.rate:
            return self._disambiguated(text) + column.unit
        if _DATE.match(text):
            raise InputError(f"{quoted(text)} is a date or a time of day; enter the cell as text")
        if text.startswith("=") and self.is_sheet:
            raise InputError("the formula has no stored value; open the workbook and save it")
        if isinstance(cell, Unclear):
            raise InputError(
                f"the cell holds {quoted(text)}, in a format that may show another number or unit; "
                "format it as General, and put its unit in the header"
            )
        if not isinstance(cell, Numeral | Formatted):
            text = "".join(map(self._disambiguated, pieces(text)))
        text = with_unit(text, column.unit)
        is_rate = column.rate and text and text.lower() not in self.vocabulary.rate_words
        if is_rate and split_unit(text)[1] not in HERTZ:
            raise InputError(
                f"{quoted(text)} is not a frequency such as 30Hz. Add the unit, or name the column "
                "with --keep if it is another kind of rate"
            )
        return text

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark given, or else the one that all of the table's unambiguous numbers use."""
        if self.options.decimal:
            return self.options.decimal
        numbers = set[str]()
        for _, cells in islice(self.records.rows(), MARK_ROWS):
            for column, cell in zip(self.columns, cells, strict=False):
                if type(cell) is str and column.name and column.name not in self.vocabulary.words:
                    numbers.add(cell)
        marks = set[str]().union(*map(decimal_marks, numbers))
        return marks.pop() if len(marks) == 1 else None

    def _disambiguated(self, text: str) -> str:
        """Rewrite a number such as 1,500 or 1.500 so that it has one reading."""
        if not AMBIGUOUS.match(text):
            return text
        number = leading_number(text)
        if not AMBIGUOUS.fullmatch(number) or text[len(number) :].startswith(("e", "E")):
            return text
        mark = number[-4]
        if mark == self.decimal_mark:
            return text.replace(mark, ".", 1)
        if self.options.decimal:
            return text.replace(mark, "", 1)
        # Where commas mark decimals, spreadsheets put semicolons or tabs between the cells.
        points_usual = self.records.delimiter in (",", " ") or "json" in self.records.form
        if mark == "." and points_usual and not self.decimal_mark:
            if "mark" not in self._notes:
                reading = f"the point in {quoted(text)} is read as a decimal point"
                self.note("mark", f"{reading}; if it marks thousands, give --decimal comma")
                self.assume(Assumed.DECIMAL_POINT.of())
            return text
        raise InputError(f"{quoted(text)} is ambiguous; give --decimal point or --decimal comma")

    def note(self, topic: str, message: str) -> None:
        """Say this once the table has been read, unless the topic has a note already."""
        self._notes.setdefault(topic, message)

    def assume(self, assumption: Assumption) -> None:
        if assumption not in self.assumed:
            self.assumed.append(assumption)

    def unnamed(self, pattern: str = ".*") -> list[int]:
        """The places of the columns with such a title that are neither read nor the user's own."""
        return [
            place
            for place, x in enumerate(self.columns)
            if not (x.name or x.kept or place in self.taken or place in self.used)
            and re.fullmatch(pattern, headers.key(x.title))
        ]

    def take(self, pattern: str) -> list[int]:
        """As `unnamed`, for a caller that deals with those columns, so that they get no note."""
        self.taken.update(places := self.unnamed(pattern))
        return places

    def unread(self) -> list[Column]:
        """The columns that have had a value, are not read, and are not declared the user's own."""
        places = (x for x in self.unnamed() if x in self.filled and x not in self.stand_ins)
        return [replace(self.columns[x], title=self.title(x)) for x in places]

    def title(self, place: int) -> str:
        return self.columns[place].title.strip() or f"column {place + 1}"

    def is_kept(self, name: str) -> bool:
        """Whether the user has declared this column, row or chain to be as it is meant."""
        return self.naming.is_kept(name) or headers.key(name) in self.naming.declared

    def say_notes(self) -> None:
        meanings = self.vocabulary.meanings
        for x in self.columns:
            if x.name and x.name in meanings and x.rank == headers.SPELT:
                note(f"column {quoted(x.title)} is read as {x.name} ({meanings[x.name]})")
        for message in self._notes.values():
            note(message)
        for x in self.unread():
            if x.remark:
                note(f"column {quoted(x.title)} is not read: {x.remark}")
        if self.is_accounted_for:
            return
        if self.records.above and not self.records.headless:
            note("what is above the header is not read")
        if others := [quoted(x.title.strip()) for x in self.unread() if not x.remark]:
            note(f"columns not read: {', '.join(others)}")


@dataclass(slots=True)
class Row:
    table: Table
    line: int
    cells: list[Any]  # one for each column
    surplus: list[Any]
    error: str | None = None  # with `keep_going`, what was wrong with it
    assumed: list[Assumption] = field(default_factory=list)
    stand_ins: set[int] = field(default_factory=set)

    def has(self, place: int) -> bool:
        cell = self.cells[place]
        return cell is not None and str(cell).strip().lower() not in _NOTHING

    def text(self, place: int) -> str:
        """A cell, ready to parse, with its column's unit."""
        if self.surplus:
            self.table.refuse_surplus(self.surplus)
        try:
            return self.table.text(place, self.cells[place])
        except InputError:
            with blame(self.table.columns[place].name or f"column {place + 1}"):
                raise

    def own(self, name: str) -> str:
        """The row's own text under this name, or ""."""
        if (place := self.table.places.get(name)) is None:
            return ""
        if (self.cells[place] != "" or self.surplus) and (text := self.text(place)):
            is_stored_rounded = self.table.is_sheet and name not in self.table.vocabulary.words
            return self._exact(place, text) if is_stored_rounded else text
        for place in self.table.suspects:
            if self.table.columns[place].second_to == name and (text := self.second(place)):
                self.stand_ins.add(place)
                self.table.stand_ins.add(place)
                return text
        return ""

    def second(self, place: int) -> str:
        """The number in a column that gives what another does, or "" if it holds something else."""
        column, cell = self.table.columns[place], plain(str(self.cells[place]))
        is_rate = column.unit in HERTZ or re.search(r"(?i)hz|[fs]ps|\d ?/s", cell)
        if not re.search(r"^(\w+#)?[+-]?[.,]?\d", cell) or (column.rate and not is_rate):
            return ""
        return self._exact(place, self.text(place))

    def _exact(self, place: int, text: str) -> str:
        """A workbook holds 100/3 to 15 digits, and those would give the clocks another pattern."""
        if not self.table.is_sheet:
            return text
        exact = as_fraction(text) if isinstance(self.cells[place], Numeral | Formatted) else text
        if exact == text:
            return text
        self.assumed.append(Assumed.WORKBOOK_FRACTION.of(text, exact))
        self.table.note("fraction", f"{text} is read as {exact}, and any such number likewise")
        return exact

    def with_unit(self, text: str, period: bool = False) -> str:
        """A bare time is in the unit of its own row. Only a period can be a frequency."""
        if "unit" not in self.table.places:
            return text
        if not (name := self.own("unit")) or with_unit(text, name) == text:
            return text
        with blame("unit"):
            unit = unit_named(name)
        return with_unit(text, unit) if period or unit in SECONDS else text

    def gives(self, name: str) -> bool:
        """Whether the row has such a column. In JSON, each object has its own keys."""
        place = self.table.places.get(name)
        return place is not None and not isinstance(self.cells[place], Absent)

    def get(self, name: str) -> str | None:
        return self.own(name) or self.table.options.defaults.get(name)

    def required(self, name: str) -> str:
        if not (text := self.get(name)):
            raise InputError(f"{name}: the cell is empty")
        return text

    def optional(self, name: str, default: str) -> str | None:
        """As `get`, with a note on the first empty cell of a column, which stands for `default`."""
        if not (text := self.get(name)) and name in self.table.places:
            title = self.table.columns[self.table.places[name]].title
            where = f"{quoted(title)}, first on {self.table.place(self.line)}"
            self.table.note(name, f"empty cells of {where}, stand for {default}")
            self.assumed.append(Assumed.EMPTY_CELLS.of(title, default))
        return text

    def refuse_lookalikes(self) -> None:
        """In JSON, one object may misspell a key that the others have."""
        pairs = zip(self.table.columns, self.cells, strict=True)
        present = [x for x, cell in pairs if not isinstance(cell, Absent)]
        for column in present:
            if column.resembles:
                names = [x.name for x in present]
                headers.refuse_lookalike(column, names, self.table.vocabulary.meanings)

    def says_yes(self, name: str) -> bool:
        if (text := (self.get(name) or "").lower()) not in _YES + _NO:
            raise InputError(f"{name}: must be yes or no, not {quoted(text)}")
        return text in _YES

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Hand any InputError that is raised inside to `fail`."""
        try:
            yield
        except InputError as error:
            self.fail(error)

    def fail(self, error: InputError) -> None:
        """Raise the error with the line, and with the column whose name begins its message.

        With `keep_going` the error is said and kept in `error`, and is not raised.
        """
        name, _, rest = str(error).partition(": ")
        place, message = self.table.place(self.line), str(error)
        if column := next((x for x in self.table.columns if x.name == name), None):
            place, message = f"{place}, column {quoted(column.title)}", rest
        elif re.fullmatch(r"column \d+", name):
            place, message = f"{place}, {name}", rest
        if not self.table.options.keep_going:
            raise type(error)(f"{place}: {message}") from None
        self.error = f"{place}: {message}"
        self.table.options.bad_rows.add(self.line)
        note(self.error)


@contextmanager
def open_table(
    path: Path, options: Options, *vocabularies: Vocabulary, results: bool = False
) -> Iterator[Table]:
    """Open a table in the vocabulary that fits it best.

    With `results`, the statistics' columns are read too. What was assumed is said at the end.
    """
    namings = [Naming(x, results, options.keep, options.columns) for x in vocabularies]
    with opened(path, namings, options.encoding, options.decimal, options.sheet) as found:
        table = Table(*found, options)
        yield table
        table.say_notes()
