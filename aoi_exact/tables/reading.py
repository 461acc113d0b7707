"""An open table: its columns, its rows, and what has become of each column.

The rows are read one at a time, so memory stays flat. The package's docstring defines the words
used here.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.tables.cell_texts import CellTexts
from aoi_exact.tables.cells import items_of
from aoi_exact.tables.formats.records import Damaged, Records, Rows, note
from aoi_exact.tables.formats.writing import unguarded
from aoi_exact.tables.headers import Column, Naming, Rank, refuse_lookalike
from aoi_exact.tables.opening import opened
from aoi_exact.tables.result_titles import KEPT
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import key
from aoi_exact.tables.vocabulary import Vocabulary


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


def _is_filled(cell: Any) -> bool:
    return cell is not None and bool(str(cell).strip())


def _kept_by_table(records: Records) -> set[str]:
    """Return the keys of all that a table which we wrote lists as the user's own."""
    if KEPT not in records.titles:
        return set()
    place = records.titles.index(KEPT)
    cells = {str(row[place] or "") for _, row in records.rows() if place < len(row)}
    return {key(item) for cell in cells for item in items_of(unguarded(cell))}


class Table:
    """A table whose header has been read. Iterate over it for its rows, as often as needed.

    No value is passed over in silence. So the table keeps track of the columns that have held one
    and of those that a reader has dealt with, and `say_notes` names the rest at the end.
    """

    def __init__(self, records: Records, naming: Naming, options: Options) -> None:
        self.records = records
        self.naming = naming
        self.options = options
        self.vocabulary = naming.vocabulary
        self.is_sheet = records.form == "xlsx"

        # What the header says.
        naming.kept_by_table = _kept_by_table(records)
        self.columns = naming.columns(records.titles)
        #: The place of each name.
        self.places = {
            column.name: place
            for place, column in enumerate(self.columns)
            if column.name and not column.rounded
        }
        #: The threats and duplicates, whose cells may stand against a row's result.
        self.risky_places = [
            place
            for place, column in enumerate(self.columns)
            if column.is_risky and not (column.name or column.is_kept)
        ]
        #: The columns whose titles say nothing to us, so that only a cell can show a threat.
        self.unknown_places = [
            place for place, column in enumerate(self.columns) if self._is_unknown(column)
        ]
        self._refuse_missing_columns()

        self._texts = CellTexts(
            records, self.columns, self.vocabulary, options.decimal, self._assume_decimal_point
        )
        #: `text(place, cell)` returns a cell ready to parse, with its column's unit.
        self.text = self._texts.text

        # What reading the rows adds to.
        #: The columns that have had a value so far.
        self.filled_places: set[int] = set()
        #: The columns without a name that a reader has set aside with `take`.
        self.taken_places: set[int] = set()
        #: The columns without a name whose values a reader uses all the same.
        self.used_places: set[int] = set()
        #: The duplicate columns that have given a value in place of an empty cell.
        self.fallback_places: set[int] = set()
        #: How many empty rows `raw` has passed over.
        self.empty_rows = 0
        #: Whether a reader has put all that is not read into its result, so that it needs no note.
        self.is_accounted_for = False
        #: What is assumed of every row.
        self.assumed: list[Assumption] = []
        self._notes_by_topic: dict[str, tuple[str, str]] = {}

    # The columns.

    def _is_unknown(self, column: Column) -> bool:
        if self.naming.results:  # beside results, such columns describe the run
            return False
        if not column.title.strip() or column.threat or self.naming.name(column.title):
            return False
        # One that --keep names still counts, so that a threat in it is listed as an assumption.
        # Our own results, and what the table itself lists as kept, do not.
        return not column.is_kept or self.naming.is_kept(column.title)

    def _refuse_missing_columns(self) -> None:
        """Refuse a header that lacks a required name, or that has a lookalike of a missing one."""
        missing = [
            name
            for name in self.vocabulary.required
            if name not in self.places and name not in self.options.defaults
        ]
        present = [column.name for column in self.columns]
        for column in self.columns:
            # A required name that is missing goes before a lookalike of any other.
            if not missing or any(name in missing for name in column.resembles):
                refuse_lookalike(column, present, self.vocabulary.meanings)
        if missing and self.records.headless:
            flags = [f"--column {name}={number}" for number, name in enumerate(missing, 1)]
            raise InputError(
                "the table has no header. Add one, or give each column's number, as in "
                f"{' '.join(flags)}; the names are {', '.join(self.vocabulary.offered_names())}"
            )
        if missing:
            raise InputError(self.naming.lacking(missing, self.records.titles))

    def column(self, name: str) -> Column:
        """Return the column with this name, which must be in `places`."""
        return self.columns[self.places[name]]

    def title(self, place: int) -> str:
        """Return the column's title for a message: its number, if it has none."""
        return self.columns[place].title.strip() or f"column {place + 1}"

    def unnamed(self, pattern: str = ".*") -> list[int]:
        """Return the places of the columns that nobody has dealt with, and whose keys match."""
        return [
            place
            for place, column in enumerate(self.columns)
            if not (column.name or column.is_kept)
            and not (place in self.taken_places or place in self.used_places)
            and re.fullmatch(pattern, key(column.title))
        ]

    def take(self, pattern: str) -> list[int]:
        """Set aside the `unnamed` columns that match, so they get no note. Return their places."""
        places = self.unnamed(pattern)
        self.taken_places.update(places)
        return places

    def unread(self) -> list[Column]:
        """Return the `unnamed` columns that have had a value so far, with titles for a message."""
        return [
            replace(self.columns[place], title=self.title(place))
            for place in self.unnamed()
            if place in self.filled_places and place not in self.fallback_places
        ]

    def is_kept(self, name: str) -> bool:
        """Return whether the user has declared this column, row or chain to be as it is meant."""
        return self.naming.is_kept(name) or key(name) in self.naming.kept_by_table

    # The rows.

    def __iter__(self) -> Iterator[Row]:
        """Yield the rows that are not empty, less those that an earlier pass has found bad."""
        width = len(self.columns)
        bad_lines = set(self.options.bad_rows)
        for line, cells in self.records.rows():
            if line in bad_lines or not any(map(_is_filled, cells)):
                continue
            if len(self.filled_places) < width:
                self.filled_places.update(compress(range(width), map(_is_filled, cells)))
            padding = [""] * (width - len(cells))
            yield Row(self, line, cells[:width] + padding, surplus=cells[width:])

    def raw(self) -> Rows:
        """Yield each row's number and cells, for `text`. That is several times as fast as a Row.

        It counts `empty_rows` anew, and takes each column with a title to be filled.
        """
        width = len(self.columns)
        self.empty_rows = 0
        self.filled_places.update(
            place for place, column in enumerate(self.columns) if column.title.strip()
        )
        for line, cells in self.records.rows():
            if len(cells) != width:
                with blame(self.place(line)):
                    self.refuse_surplus(cells[width:])
                cells = cells[:width] + [""] * (width - len(cells))
            if any(cells):
                yield line, cells
            else:
                self.empty_rows += 1

    def refuse_surplus(self, surplus: list[Any]) -> None:
        """Refuse a row by its cells past the last column: if they hold a value, or show damage."""
        if surplus and isinstance(surplus[0], Damaged):
            raise InputError(surplus[0])
        if self.vocabulary.ragged:
            return
        if any(str(cell).strip().lower() not in ("", "n/a") for cell in surplus):
            delimiter = self.records.delimiter
            advice = f"; quote any value that holds a {delimiter!r}" if delimiter else ""
            raise InputError(
                f"column {len(self.columns) + 1}: the row has more cells than the header{advice}"
            )

    def place(self, line: int) -> str:
        """Return a row's position for a message, such as "line 3", or "row 3" in a workbook."""
        return f"{self.records.counted} {line}"

    @property
    def decimal_mark(self) -> str | None:
        """The mark given, or else the one that all of the table's unambiguous numbers use."""
        return self._texts.decimal_mark

    # What the user is told.

    def note(self, topic: str, assumed: str, advice: str = "") -> None:
        """Say this once the table has been read, unless the topic has a note already.

        Where the report will say what is `assumed`, the note has only the advice.
        """
        self._notes_by_topic.setdefault(topic, (assumed, advice))

    def assume(self, assumption: Assumption) -> None:
        """Record an assumption that holds for every row."""
        if assumption not in self.assumed:
            self.assumed.append(assumption)

    def _assume_decimal_point(self, number: str) -> None:
        if "mark" not in self._notes_by_topic:
            reading = f"the point in {quoted(number)} is read as a decimal point"
            self.note("mark", reading, "if a point marks thousands, give --decimal comma")
            self.assume(Assumed.DECIMAL_POINT.of())

    def say_notes(self) -> None:
        """Say how the doubtful titles and cells were read, and what was not read."""
        meanings = self.vocabulary.meanings
        for column in self.columns:
            name = column.name
            if name and name in meanings and column.rank == Rank.SYNONYM:
                note(f"column {quoted(column.title)} is read as {name} ({meanings[name]})")
        for assumed, advice in self._notes_by_topic.values():
            said = [advice] if self.is_accounted_for else [assumed, advice]
            if any(said):
                note("; ".join(filter(None, said)))
        unread = self.unread()
        for column in unread:
            if column.why_unread:
                note(f"column {quoted(column.title)} is not read: {column.why_unread}")
        if self.is_accounted_for:
            return
        if self.records.above and not self.records.headless:
            note("what is above the header is not read")
        unexplained = [quoted(column.title) for column in unread if not column.why_unread]
        if unexplained:
            note(f"columns not read: {', '.join(unexplained)}")


@contextmanager
def open_table(
    path: Path, options: Options, *vocabularies: Vocabulary, results: bool = False
) -> Iterator[Table]:
    """Open a table in the vocabulary that fits it best.

    With `results`, the statistics' columns are read too. What was assumed is said at the end.
    """
    namings = [
        Naming(vocabulary, results, options.keep, options.columns) for vocabulary in vocabularies
    ]
    opening = opened(path, namings, options.encoding, options.decimal, options.sheet)
    with opening as (records, naming):
        table = Table(records, naming, options)
        yield table
        table.say_notes()
