"""The chains in a folder of the TORO tool."""

import re
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Stage
from aoi_exact.errors import InputError, blame
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import TASKS
from aoi_exact.readers.stage_rows import StageReader
from aoi_exact.readers.task_lists import CHAIN_LISTS, ChainLists, TaskTable, unused_tasks
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.headers import Rank
from aoi_exact.tables.reading import open_table
from aoi_exact.tables.rows import Row
from aoi_exact.task_set import ListedChain, TaskSet

_FILES = ("tasks.csv", "chains.csv")
#: These serve TORO to find response times, and get no note.
_SCHEDULING = "priority|resource|[bw]c[er]t"
#: TORO tells by its name that a task has a bounded execution time, and no LET.
_BET = re.compile("BET(?![A-Z])")
_TASKS = replace(TASKS, blanks=("n/a", "unknown"))


def _stage(reading: Reading, reader: StageReader, row: Row) -> Stage:
    """Return the stage of a TORO task, whose LET counts unless its name says that it has none."""
    name, table = row.own("stage"), row.table
    mapped = any(column.name == "delay" and column.rank == Rank.MAPPED for column in table.columns)
    has_let = row.own("delay") and (mapped or not _BET.match(name))
    if has_let or reading.change_of(name).sets_duration:
        return reader.stage(row)
    if reading.let:
        row.assumed.append(Assumed.LET_OF_PERIOD.of())
    elif not row.own("wcrt"):
        cause = "by its name has no LET" if _BET.match(name) else "has no LET"
        raise InputError(
            f"{cause}, and no wcrt. Response times are needed, from a scheduling analysis; --set "
            "supplies one. --let gives it a LET of one period, which makes it another system"
        )
    if row.own("delay").strip("0."):
        row.assumed.append(Assumed.LET_NOT_READ.of(name))
    return reader.stage(row, unread=["delay"])


def _held_at_write(listed: ListedChain) -> ListedChain:
    """Return the chain with its deadline as TORO means it: when the last task writes."""
    if listed.deadline is None or listed.deadline_at:
        return listed
    return listed._replace(deadline_at="write")


def read_folder(folder: Path, reading: Reading) -> TaskSet:
    """Return the chains of chains.csv, with their tasks from tasks.csv."""
    options = reading.table
    for name in _FILES:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}; a folder must be in the layout of TORO")
    for_chains = replace(options, columns=())
    with ExitStack() as stack:
        with blame("tasks.csv"):
            table = stack.enter_context(open_table(folder / "tasks.csv", options, _TASKS))
            table.take(_SCHEDULING)
            tasks = TaskTable(table, "tasks.csv", reading, partial(_stage, reading))
        stack.enter_context(blame("chains.csv"))
        table = stack.enter_context(open_table(folder / "chains.csv", for_chains, CHAIN_LISTS))
        lists = ChainLists(table, [tasks], reading)
        task_set = lists.task_set(may_go_down=False)
    task_set = task_set.leaving(unused_tasks(tasks, lists.listed_names, reading))
    return task_set.with_chains(map(_held_at_write, task_set.chains))


def is_in_folder(path: Path) -> bool:
    """Whether this is one of TORO's two files, neither of which says enough alone."""
    if path.name not in _FILES or not all(path.with_name(name).is_file() for name in _FILES):
        return False
    with on_disk(path.with_name("chains.csv")) as (_, head):
        return b"members" in head.partition(b"\n")[0].lower()
