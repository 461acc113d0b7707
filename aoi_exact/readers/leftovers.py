"""What a table holds and no reader uses: its other columns, and the rows above its header."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, product, zip_longest
from typing import Any

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.errors import InputError
from aoi_exact.exact.times import Time
from aoi_exact.readers.harmless import first_doubtful, is_harmless, names_in
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import key, mapping_flag, split_title
from aoi_exact.task_set import Leftover, OwnCell

_DEVICE = re.compile(r"(ecu|node|controller|control_unit|device|host|steuergerät)(_?(name|id))?")
_TASK_DEADLINE = re.compile(r"((task|relative)_?)?deadline")
_SETTINGS = {setting.name for setting in SETTINGS}


def _numbers_the_rows(rows: Sequence[Row], place: int) -> bool:
    """Return whether the column just counts the rows, from 0 or 1."""
    cells = [str(row.cells[place]).strip() for row in rows]
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    counts_up = all(int(below) == int(above) + 1 for above, below in pairwise(cells))
    return cells[0] in ("0", "1") and counts_up


class Leftovers:
    """Accounts for all of a table that is not read. `rows` are all of its rows, in order."""

    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        table.is_accounted_for = True
        self._table = table
        #: The user's own columns: those that have values, and that no reader uses.
        self._own_places = [
            place
            for place, column in enumerate(table.columns)
            if place in table.filled_places
            and not (column.name or column.is_our_result or place in table.used_places)
        ]
        self._above = list(self._rows_above())
        #: Those of them that the result lists as not read.
        self._mentioned = [place for place in self._own_places if self._is_mentioned(place, rows)]
        #: Those that no other check has seen. A threat is refused as its row is read.
        self._unknown = [
            place
            for place in table.unnamed()
            if place in self._own_places
            and not table.columns[place].is_risky
            and not (self._is_untitled(place) and _numbers_the_rows(rows, place))
        ]
        naming = Naming(STAGES)
        #: The unknown columns that a table of stages would read as a setting.
        self._settings = {
            place for place in self._unknown if naming.name(table.title(place)) in _SETTINGS
        }
        #: The unknown columns that say on which device a task runs.
        self._devices = [
            place for place in self._unknown if _DEVICE.fullmatch(key(table.title(place)))
        ]

    def _is_untitled(self, place: int) -> bool:
        """Return whether the column has no title, or the one that pandas gives to an index."""
        return key(self._table.columns[place].title) in ("", "unnamed:_0")

    def _is_mentioned(self, place: int, rows: Sequence[Row]) -> bool:
        """Return whether to list the column. One that is kept is listed if it may matter."""
        column = self._table.columns[place]
        if column.is_risky or not (column.is_kept or place in self._table.taken_places):
            return True
        is_by_flag = self._table.naming.is_kept(column.title)
        return is_by_flag and not all(is_harmless(column.title, row.cells[place]) for row in rows)

    def _rows_above(self) -> Iterator[Leftover]:
        """Yield a leftover for each row above the header."""
        table, above = self._table, self._table.records.above
        rows = [(table.place(line), cells) for line, cells in above]
        rows = [(place, cells) for place, cells in rows if not table.is_kept(place)]
        titles: list[Any] = []  # a row's numbers may have theirs in the row before
        for place, cells in rows:
            cell = first_doubtful([titles, cells])
            titles = [text if is_harmless("", text) else "" for text in cells]
            if cell:
                yield Leftover(place, Assumed.ROW_IN_DOUBT.of(place, cell), is_doubt=True)
            else:
                yield Leftover(place, Assumed.ROWS_NOT_READ.of())

    def _is_own_deadline(self, row: Row, place: int, stage: Stage, unit: str | None) -> bool:
        """Whether the cell is the task's own deadline, by its title and its size."""
        stem, title_unit = split_title(self._table.title(place))
        if stage.is_event or not _TASK_DEADLINE.fullmatch(key(stem)):
            return False
        with suppress(InputError):
            time = Time.read(row.with_unit(row.text(place)))
            length = Time(time.amount, time.unit or title_unit or None).to(unit)
            return bool(0 < longest_delay(stage) <= length <= stage.period)
        return False

    def _is_doubt(self, place: int, row: Row, stage: Stage | None, unit: str | None) -> bool:
        if place in self._settings:
            return row.has_value(place)
        if is_harmless(self._table.title(place), row.cells[place]):
            return False
        return stage is None or not self._is_own_deadline(row, place, stage, unit)

    def of(
        self, rows: Sequence[Row], stages: Sequence[Stage] = (), unit: str | None = None
    ) -> list[Leftover]:
        """Return what bears on these rows. They may be those of a Chain's `stages`, in `unit`."""
        table, leftovers = self._table, list(self._above)
        if not self._own_places:
            return leftovers
        pairs = list(zip_longest(rows, stages))
        doubtful = [
            place
            for place in self._unknown
            if any(self._is_doubt(place, row, stage, unit) for row, stage in pairs)
        ]
        unread = [place for place in self._mentioned if place not in table.fallback_places]
        said = Assumed.COLUMNS_NOT_READ.of(tuple(map(table.title, unread)))
        for place in unread:
            if place not in doubtful:
                handle = "" if table.columns[place].is_kept else table.title(place)
                leftovers.append(Leftover(handle, said))
        for title in map(table.title, doubtful):
            leftovers.append(Leftover(title, Assumed.COLUMN_IN_DOUBT.of(title), is_doubt=True))
        return leftovers

    def unlisted_tasks(
        self, rows: Sequence[Row], is_missing: Callable[[str], bool]
    ) -> Iterator[Leftover]:
        """Yield a doubt for each unread cell that names a task which its chain does not list."""
        for place, row in product(self._unknown, rows):
            title = self._table.title(place)
            for name in filter(is_missing, names_in(row.cells[place])):
                yield Leftover(title, Assumed.TASK_BESIDE_LIST.of(title, name), is_doubt=True)

    def clock_hints(self, rows: Sequence[Row], chain: Chain) -> Iterator[Assumption]:
        """Yield a hint if the chain passes several devices, and is taken to have one clock."""
        if chain.has_free_clock:
            return
        for place in self._devices:
            if len({str(row.cells[place]) for row in rows if row.has_value(place)}) > 1:
                title = self._table.title(place)
                yield Assumed.CLOCK_HINT.of(title, mapping_flag("clock", title))

    def own_cells(self, row: Row) -> tuple[OwnCell, ...]:
        """Return the row's cells in the columns that are not read."""
        table, cells = self._table, []
        for place in self._own_places:
            column = table.columns[place]
            is_kept = bool(column.is_kept or column.duplicate_of) or self._is_untitled(place)
            cells.append(OwnCell(table.title(place), row.cells[place], is_kept))
        return tuple(cells)
