"""The one writer of tables of results."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.errors import InputError
from aoi_exact.exact.interval import Enclosure
from aoi_exact.exact.parsing import AMBIGUOUS
from aoi_exact.exact.printing import short
from aoi_exact.reports.values import Reported, Withheld, decimal_text, exact_text, for_json
from aoi_exact.tables.formats.records import Numeral, Ratio, note
from aoi_exact.tables.formats.writing import MAX_CELL, write_rows


class ResultRow(NamedTuple):
    """Exact values by title, between cells that are written as they are, each with its title."""

    before: Iterable[tuple[str, Any]]
    values: Mapping[str, "Reported | str"]
    after: Mapping[str, Any]


@dataclass
class Writer:
    """Writes the values of a row: each exactly, and then each as a decimal."""

    form: str
    decimals_only: bool = False
    mark: str = "."
    delimiter: str = ","
    bom: bool = False
    can_be_added: bool = False  # write 223/2 as 111.5
    _too_long: bool = False

    def write(self, target: Path | None, rows: Iterable[ResultRow]) -> None:
        """Every row has the titles of the first."""
        write_rows(target, self._lines(rows), self.form, self.delimiter, self.bom)

    def titles(self, names: Sequence[str]) -> list[str]:
        decimals = [f"{name}_decimal" for name in names]
        return decimals if self.decimals_only else [*names, *decimals]

    def _lines(self, rows: Iterable[ResultRow]) -> Iterator[list[Any]]:
        for number, (before, values, after) in enumerate(rows):
            first = list(before)
            if not number:
                yield [*(title for title, _ in first), *self.titles(list(values)), *after]
            exact = [] if self.decimals_only else map(self._exact, values.values())
            decimals = map(self._decimal, values.values())
            yield [*(cell for _, cell in first), *exact, *decimals, *after.values()]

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
        if self.can_be_added and isinstance(value, mpq) and len(text) < 30:
            return number_cell(value)
        if text[0] == "-" and "/" not in short(value):  # -1/2 would be guarded as a formula
            return Numeral(short(value))
        return Numeral(text) if text.isdigit() else text

    def _decimal(self, value: "Reported | str") -> Any:
        if isinstance(value, Withheld | str):
            return self._exact(value)
        if text := decimal_text(value):
            return Numeral(text) if self.mark == "." else text.replace(".", self.mark)
        return self._exact(value) if self.decimals_only else None  # it settles no digit


def number_cell(value: mpq | None) -> str | None:
    """Return the exact value as a cell that a spreadsheet can add, as far as it can be one."""
    if value is None:
        return None
    if "/" in (text := short(value)):
        return Ratio(text)
    return Numeral(text + "0" if AMBIGUOUS.fullmatch(text) else text)


def refuse_overwriting(source: Path | None, target: Path | None) -> None:
    if source and target and target.exists() and source.exists():
        inputs = [source / "tasks.csv", source / "chains.csv"] if source.is_dir() else [source]
        if any(x.exists() and target.samefile(x) for x in inputs):
            raise InputError(f"{target} is the input; write the results to another file")
