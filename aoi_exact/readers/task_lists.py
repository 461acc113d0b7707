"""Chains that list their tasks by name, from other tables that have a row for each task."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers.columns import NAMES, WORDS
from aoi_exact.readers.grouping import Group, grouped
from aoi_exact.readers.leftovers import Leftovers
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_rows import StageReader
from aoi_exact.readers.stage_table import refuse_disorder
from aoi_exact.readers.terms import common_allow, common_deadline, deadline_point
from aoi_exact.readers.threat_checks import longest_from_start, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import key
from aoi_exact.tables.vocabulary import Vocabulary
from aoi_exact.task_set import Leftover, ListedChain, Task, TaskSet

_MEMBER = r"(task|stage|step|runnable|member|hop)s?(names?|list|ids?)?_?\d*"
_ARROW = re.compile(r"[-–—=]*>|[→⇒⟶➔➝➜]")
_COMMA = re.compile(r"[,;\n]")
#: The columns that say what is asked of a chain.
_TERMS = ("deadline", "allow", "at", "deadline_at", "unit", "order")
CHAIN_LISTS = Vocabulary(
    {name: STAGES.spellings[name] for name in _TERMS}
    | {
        "chain": STAGES.spellings["chain"] + "|name",
        "tasks": _MEMBER + "|(task|data|signal)?(path|flow)|route|tasksequence",
    },
    ("tasks",),
    words=WORDS,
    verbatim=NAMES,
    blanks=("n/a", "unknown", "-", "–"),
    ragged=True,
)


class TaskTable:
    """A table with a row for each task. `title` says where it is."""

    def __init__(
        self,
        table: Table,
        title: str,
        reading: Reading,
        read_stage: Callable[[StageReader, Row], Stage] = StageReader.stage,
    ) -> None:
        self.title, self._read_stage = title, read_stage
        self._reader = StageReader(table, reading)
        self.rows: dict[str, Row] = {}
        for row in table:
            with blame(table.place(row.line)):
                name = row.required("stage")
                if name in self.rows:
                    raise InputError(f"the task {quoted(name)} is given twice")
            self.rows[name] = row
        self.leftovers = Leftovers(table, list(self.rows.values()))

    def stage(self, name: str) -> Stage:
        return self._read_stage(self._reader, self.rows[name])


class _Member(NamedTuple):
    """A task that a chain can list, and the table that has its row."""

    name: str
    table: TaskTable

    @property
    def row(self) -> Row:
        return self.table.rows[self.name]

    @property
    def place(self) -> str:
        return (
            f"task {quoted(self.name)} ({self.table.title}, {self.row.table.place(self.row.line)})"
        )


def _all_tasks(task_tables: Sequence[TaskTable]) -> dict[str, _Member]:
    members: dict[str, _Member] = {}
    for table in task_tables:
        for name in table.rows:
            first = members.setdefault(name, _Member(name, table))
            if first.table is not table:
                raise InputError(
                    f"the task {quoted(name)} is in {first.table.title} and in {table.title}; "
                    "give it once, or name the sheet that does not count with --keep"
                )
    return members


def _member_places(table: Table) -> list[int]:
    """Return the columns that name tasks: those with such a title, and untitled ones after them."""
    places = [table.places["tasks"]]
    for place in table.unnamed():
        title = key(table.columns[place].title)
        if re.fullmatch(_MEMBER, title) or (not title and place - 1 in places):
            places.append(place)
    return sorted(places)


def lists_chains(titles: Sequence[str], first_names: str) -> bool:
    """Whether a table that names no chains has one in each row, and not just facts about a task."""
    columns = sum(bool(re.fullmatch(_MEMBER, key(title))) for title in titles)
    return columns > 1 or bool(_ARROW.search(first_names) or _COMMA.search(first_names))


class ChainLists:
    """A table of chains, each of which names its tasks: in one cell, across a row, or downwards."""

    def __init__(self, table: Table, task_tables: Sequence[TaskTable], reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._tasks = _all_tasks(task_tables)
        rows = list(table)
        if not rows:
            raise InputError("the table has no rows")
        self._rows = rows
        self._places = _member_places(table)
        table.used_places.update(self._places)
        self._leftovers = Leftovers(table, rows)
        #: The tasks that some chain lists.
        self.listed_names = {name for row in rows for name in self._names(row)}

    def _names(self, row: Row) -> Iterator[str]:
        """Yield the names of the tasks that the row lists."""
        for cell in [*(row.cells[place] for place in self._places), *row.surplus]:
            text = unicodedata.normalize("NFC", str(cell).strip())
            joint = _ARROW if _ARROW.search(text) else _COMMA
            names = [text] if text in self._tasks else map(str.strip, joint.split(text))
            for name in names:
                if name and name.lower() not in self._table.vocabulary.blanks:
                    yield name

    def _member(self, name: str) -> _Member:
        if name not in self._tasks:
            nearest = get_close_matches(name[:200], self._tasks, n=1, cutoff=0)
            hint = f"; the nearest is {quoted(nearest[0])}" if nearest else ""
            raise InputError(f"there is no task {quoted(name)}{hint}")
        return self._tasks[name]

    def _groups(self, may_go_down: bool) -> tuple[list[Group], list[Leftover]]:
        """Return each chain's rows, and doubts on that. See `task_set` for `may_go_down`."""
        if may_go_down and all(len(list(self._names(row))) == 1 for row in self._rows):
            return grouped(self._table, self._rows)
        groups: dict[str, Group] = {}
        for number, row in enumerate(self._rows, 1):
            with blame(self._table.place(row.line)):
                has_names = "chain" in self._table.places
                name = row.required("chain") if has_names else f"chain {number}"
                if name in groups:
                    raise InputError(f"the chain {quoted(name)} is given twice")
            groups[name] = Group(name, [row])
        return list(groups.values()), []

    def _listed(self, name: str, rows: list[Row]) -> ListedChain:
        let, unit = self._reading.let, self._reading.unit
        refuse_disorder(rows)
        members = [self._member(task) for row in rows for task in self._names(row)]
        stages = []
        for member in members:
            with blame(member.place):
                stages.append(member.table.stage(member.name))
        chain = Chain(stages, let=let, unit=unit)
        assumed = list(assumed_in(rows))
        leftovers = self._leftovers.of(rows)
        own_names = {member.name for member in members}
        leftovers += self._leftovers.unlisted_tasks(
            rows, is_missing=lambda task: task in self._tasks and task not in own_names
        )
        tasks = []
        for member, given, stage in zip(members, stages, chain.stages, strict=True):
            with blame(member.place):
                refuse_threats(member.row, longest_from_start(stage), chain.unit)
            of_task_table = member.table.leftovers
            assumed += assumed_in([member.row])
            leftovers += of_task_table.of([member.row], [stage], chain.unit)
            tasks.append(Task.of(given, let, of_task_table.own_cells(member.row)))
        for table in dict.fromkeys(member.table for member in members):
            own_rows = [member.row for member in members if member.table is table]
            assumed += table.leftovers.clock_hints(own_rows, chain)
        deadlines = [row.with_unit(text) for row in rows if (text := row.own("deadline"))]
        return ListedChain(
            chain,
            tuple(tasks),
            name,
            deadline=common_deadline(deadlines, stages, chain, unit),
            deadline_at=deadline_point(rows),
            allow=common_allow(rows),
            assumed=tuple(dict.fromkeys(assumed)),
            leftovers=tuple(dict.fromkeys(leftovers)),
            own=self._leftovers.own_cells(rows[0]),
        )

    def task_set(self, may_go_down: bool = True) -> TaskSet:
        """Return the chains that are wanted. Unless they `may_go_down`, each has one row."""
        groups, doubts = self._groups(may_go_down)
        chains = []
        for name, rows in groups:
            if self._reading.wants(name):
                with rows[0].blamed(), blame(f"chain {quoted(name)}"):
                    chains.append(self._listed(name, rows))
        others = [name for name, _ in groups if not self._reading.wants(name)]
        return TaskSet(chains, others, self._tasks.keys()).leaving(doubts)


def unused_tasks(table: TaskTable, listed_names: set[str], reading: Reading) -> list[Leftover]:
    """Return the tasks that no chain lists, as one leftover. They cannot make a chain longer."""
    unused = tuple(name for name in table.rows if name not in listed_names)
    if not unused or reading.keeps("unused tasks"):
        return []
    return [Leftover("unused tasks", Assumed.TASKS_NOT_USED.of(unused))]
