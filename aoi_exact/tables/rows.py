"""One row of a table: its values, what reading them assumed, and where an error in it lies."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import plain
from aoi_exact.exact.times import HERTZ, SECONDS, unit_named
from aoi_exact.tables.cells import with_unit
from aoi_exact.tables.formats.records import Absent, Formatted, Numeral, note
from aoi_exact.tables.formats.sheet_numbers import as_fraction
from aoi_exact.tables.headers import refuse_lookalike

if TYPE_CHECKING:
    from aoi_exact.tables.reading import Table

_YES = ("yes", "y", "true", "1", "x", "free")
_NO = ("no", "n", "false", "0", "")
_NO_VALUE = ("", "n/a", "-", "–", "unknown")
_STARTS_WITH_NUMBER = re.compile(r"(\w+#)?[+-]?[.,]?\d")
_FREQUENCY_UNIT = re.compile(r"(?i)hz|[fs]ps|\d ?/s")


@dataclass(slots=True)
class Row:
    """A row of a table. Readers ask it for text by name, and parse that themselves.

    The ways to ask differ only in what happens if the row has no value under that name:

        own(name)                   ""
        get(name)                   the default of the options, or else None
        required(name)              the default of the options, or else an InputError
        get_or_assume(name, what)   as `get`, and records that an empty cell stands for `what`

    Reading a value records what it took for granted, in `assumed` and `fallback_places` and in the
    table's notes. So read all of a row's values before you collect those.
    """

    table: "Table"
    line: int
    #: One for each column.
    cells: list[Any]
    #: The cells past the header's last column.
    surplus: list[Any]
    #: With `keep_going`, what was wrong with it.
    error: str | None = None
    assumed: list[Assumption] = field(default_factory=list)
    #: The duplicate columns that have given a value in place of an empty cell.
    fallback_places: set[int] = field(default_factory=set)

    # Values by name.

    def own(self, name: str) -> str:
        """Return the row's own text under this name, or else that of a duplicate column, or ""."""
        table = self.table
        place = table.places.get(name)
        if place is None:
            return ""
        # An empty cell needs no reading, unless there is a surplus for `text` to refuse.
        text = self.text(place) if self.cells[place] != "" or self.surplus else ""
        if not text:
            return self._fall_back_on_duplicate(name) if table.risky_places else ""
        if table.is_sheet and name not in table.vocabulary.words:
            return self._restore_fraction(place, text)
        return text

    def get(self, name: str) -> str | None:
        """Return the row's own text under this name, or else the default of the options."""
        return self.own(name) or self.table.options.defaults.get(name)

    def required(self, name: str) -> str:
        """Return what `get` does, and refuse the row if that is nothing."""
        text = self.get(name)
        if not text:
            raise InputError(f"{name}: the cell is empty")
        return text

    def get_or_assume(self, name: str, what: str) -> str | None:
        """Return what `get` does. If the cell is empty, record that it stands for `what`.

        `what` is for the user to read, as in "one slot". The caller supplies the value itself.
        """
        text = self.get(name)
        if not text and name in self.table.places:
            title = self.table.column(name).title
            where = f"{quoted(title)}, first on {self.table.place(self.line)}"
            self.table.note(name, f"empty cells of {where}, stand for {what}")
            self.assumed.append(Assumed.EMPTY_CELLS.of(title, what))
        return text

    def says_yes(self, name: str) -> bool:
        """Return whether the switch of this name is on. An empty cell means no."""
        text = (self.get(name) or "").lower()
        if text not in _YES + _NO:
            raise InputError(f"{name}: must be yes or no, not {quoted(text)}")
        return text in _YES

    def has_column(self, name: str) -> bool:
        """Return whether the row has such a column. In JSON, each object has its own keys."""
        place = self.table.places.get(name)
        return place is not None and not isinstance(self.cells[place], Absent)

    def with_unit(self, text: str, is_period: bool = False) -> str:
        """Return a bare time with the unit in the row's column "unit", and other text as it is.

        Only a period takes a unit of frequency.
        """
        if "unit" not in self.table.places:
            return text
        unit_name = self.own("unit")
        is_bare = unit_name and with_unit(text, unit_name) != text
        if not is_bare:
            return text
        with blame("unit"):
            unit = unit_named(unit_name)
        return with_unit(text, unit) if is_period or unit in SECONDS else text

    # Cells by place, which also serves for columns without a name.

    def has_value(self, place: int) -> bool:
        """Return whether the cell holds anything but a word such as "n/a"."""
        cell = self.cells[place]
        return cell is not None and str(cell).strip().lower() not in _NO_VALUE

    def text(self, place: int) -> str:
        """Return the cell ready to parse, with its column's unit."""
        if self.surplus:
            self.table.refuse_surplus(self.surplus)
        try:
            return self.table.text(place, self.cells[place])
        except InputError:
            with blame(self.table.columns[place].name or f"column {place + 1}"):
                raise

    def duplicate_text(self, place: int) -> str:
        """Return the number in a duplicate column, or "" if the cell holds something else."""
        column = self.table.columns[place]
        cell = plain(str(self.cells[place]))
        if not _STARTS_WITH_NUMBER.match(cell):
            return ""
        is_frequency = column.unit in HERTZ or _FREQUENCY_UNIT.search(cell)
        if column.is_rate and not is_frequency:
            return ""
        text = self.text(place)
        return self._restore_fraction(place, text) if self.table.is_sheet else text

    def _fall_back_on_duplicate(self, name: str) -> str:
        """Return the first number that a duplicate of this name has, and record its use."""
        for place in self.table.risky_places:
            if self.table.columns[place].duplicate_of != name:
                continue
            if text := self.duplicate_text(place):
                self.fallback_places.add(place)
                self.table.fallback_places.add(place)
                return text
        return ""

    def _restore_fraction(self, place: int, text: str) -> str:
        """Return a workbook's number as the short fraction that it rounds, if any, and record that.

        A workbook holds 100/3 to 15 digits, and those would give the clocks another pattern.
        """
        if not isinstance(self.cells[place], Numeral | Formatted):
            return text
        exact = as_fraction(text)
        if exact == text:
            return text
        self.assumed.append(Assumed.WORKBOOK_FRACTION.of(text, exact))
        self.table.note("fraction", f"{text} is read as {exact}, and any such number likewise")
        return exact

    # Errors.

    def refuse_lookalikes(self) -> None:
        """Refuse a key that this JSON object may misspell, even if the others have it right."""
        present = [
            column
            for column, cell in zip(self.table.columns, self.cells, strict=True)
            if not isinstance(cell, Absent)
        ]
        for column in present:
            if column.resembles:
                names = [other.name for other in present]
                refuse_lookalike(column, names, self.table.vocabulary.meanings)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Hand any InputError that is raised inside to `fail`."""
        try:
            yield
        except InputError as error:
            self.fail(error)

    def fail(self, error: InputError) -> None:
        """Raise the error with its position in the table.

        With `keep_going` the error is said and kept in `error`, and is not raised.
        """
        message = self._with_position(str(error))
        if not self.table.options.keep_going:
            raise type(error)(message) from None
        self.error = message
        self.table.options.bad_rows.add(self.line)
        note(message)

    def _with_position(self, message: str) -> str:
        """Return the message with the line, and with the column whose name or number begins it."""
        line = self.table.place(self.line)
        subject, _, complaint = message.partition(": ")
        for column in self.table.columns:
            if column.name == subject:
                return f"{line}, column {quoted(column.title)}: {complaint}"
        if re.fullmatch(r"column \d+", subject):
            return f"{line}, {subject}: {complaint}"
        return f"{line}: {message}"
