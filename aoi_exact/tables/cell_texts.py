"""The cells of one table as text that has one reading, by their column and the decimal mark."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import AMBIGUOUS, plain
from aoi_exact.exact.times import HERTZ, split_unit
from aoi_exact.tables.cells import decimal_marks, leading_number, pieces, with_unit
from aoi_exact.tables.formats.records import Formatted, Numeral, Records, Unclear
from aoi_exact.tables.formats.writing import unguarded
from aoi_exact.tables.headers import Column
from aoi_exact.tables.vocabulary import Vocabulary

#: How many rows are searched for a number that shows the decimal mark.
MARK_ROWS = 10_000
#: A column repeats a few values, so the texts of this many cells are remembered.
_CACHED_CELLS = 1 << 14
_DATE_OR_TIME_OF_DAY = re.compile(r"\d{4}-\d\d-\d\d|-?\d+:\d\d:\d\d")
_ONE_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")


class CellTexts:
    """Makes a table's cells ready to parse.

    `given_mark` is the decimal mark of --decimal. `on_guess` is called with a number such as
    1.500 whose point is taken for a decimal point only because that is usual in such a file.
    """

    def __init__(
        self,
        records: Records,
        columns: Sequence[Column],
        vocabulary: Vocabulary,
        given_mark: str | None,
        on_guess: Callable[[str], None],
    ) -> None:
        self._records = records
        self._columns = columns
        self._vocabulary = vocabulary
        self._given_mark = given_mark
        self._on_guess = on_guess
        # The cache is typed, since a Numeral equals a str that may have another reading.
        self._cached_text = lru_cache(_CACHED_CELLS, typed=True)(self._text_of_string)

    def text(self, place: int, cell: Any) -> str:
        """Return a cell of this column with the column's unit, or "" if it counts as empty."""
        if isinstance(cell, str):
            return self._cached_text(place, cell)
        if isinstance(cell, dict) and cell.keys() == {"lower", "upper"}:
            return "between {lower} and {upper}".format(**cell)
        if isinstance(cell, list) and self._columns[place].name in self._vocabulary.lists:
            return "+".join(self.text(place, item) for item in cell)
        return self._text_of_string(place, "" if cell is None else str(cell))

    def _text_of_string(self, place: int, cell: str) -> str:
        column, vocabulary = self._columns[place], self._vocabulary
        text = plain(cell).removeprefix("'")
        if not text or text.lower() in vocabulary.blanks:
            return ""
        if column.name in vocabulary.verbatim:
            return unicodedata.normalize("NFC", unguarded(cell.strip()))
        if column.name in vocabulary.words:
            return text
        if type(cell) is str and _ONE_NUMBER.fullmatch(text) and not column.is_rate:
            return self._disambiguated(text) + column.unit  # a short cut for most cells
        self._refuse_spreadsheet_mishaps(cell, text)
        if not isinstance(cell, Numeral | Formatted):
            text = "".join(map(self._disambiguated, pieces(text)))
        text = with_unit(text, column.unit)
        if column.is_rate and text:
            self._require_frequency(text)
        return text

    def _refuse_spreadsheet_mishaps(self, cell: str, text: str) -> None:
        """Refuse a cell that may not hold the number which its author typed or saw."""
        if _DATE_OR_TIME_OF_DAY.match(text):
            raise InputError(f"{quoted(text)} is a date or a time of day; enter the cell as text")
        if text.startswith("=") and self._records.form == "xlsx":
            raise InputError("the formula has no stored value; open the workbook and save it")
        if isinstance(cell, Unclear):
            raise InputError(
                f"the cell holds {quoted(text)}, in a format that may show another number or unit; "
                "format it as General, and put its unit in the header"
            )

    def _require_frequency(self, text: str) -> None:
        if text.lower() in self._vocabulary.rate_words:
            return
        _, unit = split_unit(text)
        if unit not in HERTZ:
            raise InputError(
                f"{quoted(text)} is not a frequency such as 30Hz. Add the unit, or name the column "
                "with --keep if it is another kind of rate"
            )

    @cached_property
    def decimal_mark(self) -> str | None:
        """The mark given, or else the one that all of the table's unambiguous numbers use."""
        if self._given_mark:
            return self._given_mark
        numbers = set[str]()
        for _, cells in islice(self._records.rows(), MARK_ROWS):
            for column, cell in zip(self._columns, cells, strict=False):
                if type(cell) is str and column.name and column.name not in self._vocabulary.words:
                    numbers.add(cell)
        marks = set[str]().union(*map(decimal_marks, numbers))
        return marks.pop() if len(marks) == 1 else None

    def _disambiguated(self, text: str) -> str:
        """Return the text, with a leading number such as 1,500 or 1.500 given one reading."""
        if not AMBIGUOUS.match(text):
            return text
        number = leading_number(text)
        has_exponent = text[len(number) :].startswith(("e", "E"))
        if has_exponent or not AMBIGUOUS.fullmatch(number):
            return text
        mark = number[-4]  # three digits follow it
        if mark == self.decimal_mark:
            return text.replace(mark, ".", 1)
        if self._given_mark:  # so the other one marks thousands
            return text.replace(mark, "", 1)
        # Where commas mark decimals, spreadsheets put semicolons or tabs between the cells.
        points_are_usual = self._records.delimiter in (",", " ") or "json" in self._records.form
        if mark == "." and points_are_usual and not self.decimal_mark:
            self._on_guess(text)
            return text
        raise InputError(f"{quoted(text)} is ambiguous; give --decimal point or --decimal comma")
