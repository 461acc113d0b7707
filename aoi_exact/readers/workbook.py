"""A workbook, read whole: a sheet for each chain, or sheets of tasks and of their chains."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers.harmless import first_doubtful
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES, TASKS
from aoi_exact.readers.stage_table import read_stage_table
from aoi_exact.readers.task_lists import (
    CHAIN_LISTS,
    ChainLists,
    TaskTable,
    lists_chains,
    unused_tasks,
)
from aoi_exact.readers.whole_chains import WHOLE_CHAINS, read_whole_chains
from aoi_exact.tables.formats.grids import Grid
from aoi_exact.tables.formats.records import Records
from aoi_exact.tables.formats.workbooks import sheets
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.opening import sheet_records
from aoi_exact.tables.reading import Table
from aoi_exact.tables.titles import key, split_title
from aoi_exact.tables.vocabulary import Vocabulary
from aoi_exact.task_set import Leftover, TaskSet, joined

_CONTINUED = re.compile(r"(?i)(?<=\S)[ _(-]+(cont(\.|'?d|inued)?|part ?\d|forts(\.|etzung))\)?$")


class _Sheet(NamedTuple):
    """A sheet with a header that is known."""

    grid: Grid
    records: Records
    naming: Naming

    @property
    def title(self) -> str:
        return f"sheet {quoted(self.grid.sheet)}"

    def has(self, name: str) -> bool:
        return name in map(self.naming.name, self.records.titles)

    def first_cell(self, name: str) -> str:
        place = list(map(self.naming.name, self.records.titles)).index(name)
        column = (cells[place] for _, cells in self.records.rows() if place < len(cells))
        return str(next(column, ""))


def _mappings(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> list[tuple[str, str]]:
    """Return those of --column that are for this sheet."""
    titles = {str(cell) for _, cells in grid.early for cell in cells}
    keys = {*map(key, titles), *(key(split_title(title)[0]) for title in titles)}
    known = Naming(vocabulary).name
    return [
        (name, title) for name, title in reading.table.columns if known(name) and key(title) in keys
    ]


def _as_sheet(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> _Sheet | None:
    """Return the sheet as a table of this vocabulary, or None if its header does not fit."""
    mappings = _mappings(grid, vocabulary, reading)
    naming = Naming(vocabulary, keep=reading.table.keep, columns=mappings)
    with blame(f"sheet {quoted(grid.sheet)}"):
        records = sheet_records(grid, naming)
    return _Sheet(grid, records, naming) if records else None


def _recognised(grid: Grid, reading: Reading) -> _Sheet | None:
    """Return the sheet as a table of stages, of whole chains or of lists of tasks, or None."""
    if sheet := _as_sheet(grid, STAGES, reading):
        return sheet
    sheet = _as_sheet(grid, WHOLE_CHAINS, reading)
    if sheet and sheet.first_cell("stages")[:1].isdigit():  # periods, and not names of tasks
        return sheet
    sheet = _as_sheet(grid, CHAIN_LISTS, reading)
    if sheet and not sheet.has("chain"):
        return sheet if lists_chains(sheet.records.titles, sheet.first_cell("tasks")) else None
    return sheet


def _is_list(grid: Grid, reading: Reading) -> bool:
    sheet = _recognised(grid, reading)
    return sheet is not None and sheet.naming.vocabulary is CHAIN_LISTS


class _Workbook:
    """A workbook's sheets, sorted into those of chains, of tasks, and of lists of tasks."""

    def __init__(self, grids: Sequence[Grid], reading: Reading) -> None:
        self._reading = reading
        self._grids = [grid for grid in grids if grid.early and not self._is_kept(grid)]
        recognised = (_recognised(grid, reading) for grid in self._grids if not grid.is_hidden)
        known = list(filter(None, recognised))
        self._lists = [sheet for sheet in known if sheet.naming.vocabulary is CHAIN_LISTS]
        self.of_chains = [sheet for sheet in known if sheet.naming.vocabulary is not CHAIN_LISTS]
        self._of_tasks: list[_Sheet] = []
        self._tables: list[Table] = []
        if self._lists:
            self._set_tasks_apart()

    def _is_kept(self, grid: Grid) -> bool:
        return self._reading.keeps(f"sheet {grid.sheet}")

    def _set_tasks_apart(self) -> None:
        """Take each sheet of stages that names no chains as the tasks for the lists."""
        for sheet in list(self.of_chains):
            if not sheet.has("chain") and (tasks := _as_sheet(sheet.grid, TASKS, self._reading)):
                self.of_chains.remove(sheet)
                self._of_tasks.append(tasks)
        if not self._of_tasks:
            self._lists = []

    def pick_list(self, name: str) -> bool:
        """Read only the list of chains with this name, and its tasks. Return whether it is one."""
        self._lists = [sheet for sheet in self._lists if sheet.grid.sheet == name]
        self.of_chains = []
        self._grids = [sheet.grid for sheet in self.sheets]
        return bool(self._lists)

    @property
    def sheets(self) -> list[_Sheet]:
        """Those that are read."""
        return [*self.of_chains, *self._of_tasks, *self._lists]

    @contextmanager
    def _table(self, sheet: _Sheet) -> Iterator[Table]:
        """Open the sheet's table. It counts its own bad rows, as all sheets number from 1."""
        options = self._reading.table
        with blame(sheet.title):
            table = Table(sheet.records, sheet.naming, replace(options, bad_rows=set()))
            self._tables.append(table)
            yield table
        first = max(options.bad_rows, default=0)
        options.bad_rows.update(first + line for line in table.options.bad_rows)

    def _refuse_unmapped(self) -> None:
        mapped = {title for sheet in self.sheets for title in sheet.naming.mapped}
        for name, title in self._reading.table.columns:
            if key(title) not in mapped:
                raise InputError(
                    f"--column: no sheet that is read has a column {quoted(title)} that can be "
                    f"{quoted(name)}"
                )

    def _own_chains(self) -> Iterator[TaskSet]:
        """Yield the chains of each sheet that needs no other."""
        for sheet in self.of_chains:
            with self._table(sheet) as table:
                if table.vocabulary is WHOLE_CHAINS:
                    task_set = read_whole_chains(table, self._reading)
                else:
                    name = sheet.grid.sheet if len(self.sheets) > 1 else None
                    task_set = read_stage_table(table, self._reading, name)
            yield task_set

    def _listed_chains(self) -> tuple[list[TaskSet], list[Leftover]]:
        """Return the chains of each list, and the tasks that none of them passes."""
        task_tables, task_sets, listed_names = [], [], set()
        for sheet in self._of_tasks:
            with self._table(sheet) as table:
                task_tables.append(TaskTable(table, sheet.title, self._reading))
        for sheet in self._lists:
            with self._table(sheet) as table:
                lists = ChainLists(table, task_tables, self._reading)
                task_sets.append(lists.task_set())
                listed_names |= lists.listed_names
        leftovers = []
        for sheet, tasks in zip(self._of_tasks, task_tables, strict=True):
            if listed_names.isdisjoint(tasks.rows):
                said = Assumed.SHEET_NOT_USED.of(sheet.grid.sheet)
                leftovers.append(Leftover(f"sheet {sheet.grid.sheet}", said, is_doubt=True))
            else:
                leftovers += unused_tasks(tasks, listed_names, self._reading)
        return task_sets, leftovers

    def _other_sheets(self, task_names: Collection[str]) -> Iterator[Leftover]:
        """Yield a leftover for each sheet that is not read."""
        read = {sheet.grid.sheet for sheet in self.sheets}
        harmless = []
        for grid in (grid for grid in self._grids if grid.sheet not in read):
            if cell := first_doubtful((cells for _, cells in grid.rows_from(0)), task_names):
                said = Assumed.SHEET_IN_DOUBT.of(grid.sheet, cell)
                yield Leftover(f"sheet {grid.sheet}", said, is_doubt=True)
            else:
                harmless.append(grid.sheet)
        said = Assumed.SHEETS_NOT_READ.of(tuple(harmless))
        yield from (Leftover(f"sheet {name}", said) for name in harmless)

    def task_set(self) -> TaskSet:
        self._refuse_unmapped()
        own_chains = list(self._own_chains())
        listed_chains, leftovers = self._listed_chains()
        task_set = joined([*own_chains, *listed_chains])
        names = (_CONTINUED.sub("", str(listed.name)) for listed in task_set.chains)
        for name, count in Counter(names).items():
            if count > 1 and len(self.sheets) > 1:
                raise InputError(
                    f"the chain {quoted(name)} is on {count} sheets, so they may be its parts or "
                    "its variants; put its rows on one, rename it, or pick one with --sheet"
                )
        for table in self._tables:
            table.say_notes()
        leftovers += self._other_sheets({*task_set.tasks(), *task_set.other_tasks})
        return task_set.leaving(leftovers)


def read_workbook(path: Path, reading: Reading) -> TaskSet | None:
    """Return all that the workbook says. None if it has one sheet, or --sheet picks a table."""
    with sheets(path, None) as grids:
        if sum(bool(grid.early) for grid in grids) < 2:
            return None
        picked = reading.table.sheet
        is_list = any(_is_list(grid, reading) for grid in grids if grid.sheet == picked)
        if picked is not None and not is_list:
            return None
        workbook = _Workbook(grids, reading)
        if picked is not None:
            return workbook.task_set() if workbook.pick_list(picked) else None
        if not workbook.sheets:
            _refuse_sheets(grids)
        return workbook.task_set()


def _refuse_sheets(grids: Sequence[Grid]) -> None:
    shown = [grid for grid in grids if grid.early and not grid.is_hidden]
    rows = [max((cells for _, cells in grid.early[:5]), key=len) for grid in shown]
    titles = [str(cell) for cells in rows for cell in cells]
    raise InputError(f"no sheet can be read: {Naming(STAGES).lacking(STAGES.required, titles)}")
