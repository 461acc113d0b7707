"""The chains that the rows of a table of stages make up."""

import re
from collections.abc import Iterator

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.readers.carried import JOBS, job_count, with_carried
from aoi_exact.readers.grouping import grouped
from aoi_exact.readers.leftovers import Leftovers
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import POSITION
from aoi_exact.readers.stage_rows import StageReader
from aoi_exact.readers.terms import common_allow, common_deadline, deadline_point
from aoi_exact.readers.threat_checks import longest_from_start, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.headers import Rank
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import keep_flag, key
from aoi_exact.task_set import ListedChain, Task, TaskSet

_POSITION_NUMBER = re.compile(r"[0-9]+(\.0*)?")


def refuse_disorder(rows: list[Row]) -> None:
    """Refuse stages whose numbers disagree with the order of the rows. An id is no number."""
    table = rows[0].table
    for name in (name for name in ("order", "stage") if name in table.places):
        title = table.title(table.places[name])
        if name == "order" or key(title) in ("stage", "step", "hop"):
            texts = [row.own(name) for row in rows]
            numbers = [rational(text) for text in texts if _POSITION_NUMBER.fullmatch(text)]
            if numbers != sorted(numbers):
                raise InputError(
                    f"column {quoted(title)} numbers the stages in another order than their rows. "
                    f"If the data flows by those numbers, sort them; if by the rows, give "
                    f"{keep_flag(title)}"
                )


def _stages(rows: list[Row], reader: StageReader) -> tuple[list[Stage], list[str]]:
    """Return the stages of these rows, less any that are bad, and the deadlines that they give."""
    stages, deadlines = [], []
    for row in rows:
        try:
            if deadline := row.own("deadline"):
                deadlines.append(row.with_unit(deadline))
            stages.append(reader.stage(row))
        except InputError as error:
            row.fail(error)
    return stages, deadlines


def _note_a_deadline_on_each(rows: list[Row]) -> None:
    """Say how a deadline on every row is read, if it could be the tasks' own."""
    table = rows[0].table
    is_unspecific = table.column("deadline").rank == Rank.NAME_ITSELF
    if is_unspecific and table.places.keys().isdisjoint({"delay", POSITION}):
        advice = "if the deadline is each task's LET, give --column delay=deadline"
        table.note("deadline", "the deadline is read as that of the whole chain", advice)
        rows[0].assumed.append(Assumed.DEADLINE_OF_CHAIN.of())


def _advice_on_deadlines(table: Table) -> str:
    """Say what deadlines that differ within a chain can mean."""
    titles = [quoted(column.title) for column in table.unread()]
    if titles and "chain" not in table.places:
        return (
            f"Which column names the chains: {' or '.join(titles[:10])}? Give --column chain=TITLE"
        )
    if not table.places.keys().isdisjoint(("delay", "wcrt")):
        return "If it is each task's own, name the column with --keep, and give --deadline"
    return "If it is each task's LET, give --column delay=deadline"


class _ChainReader:
    """Makes the chains of one table from their rows."""

    def __init__(self, table: Table, rows: list[Row], reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._stages = StageReader(table, reading)
        self._leftovers = Leftovers(table, rows)
        self._advice = _advice_on_deadlines(table)

    def _task(self, row: Row, stage: Stage) -> Task:
        task = Task.of(stage, self._reading.let, self._leftovers.own_cells(row))
        if JOBS in self._table.places:
            return task._replace(jobs=job_count(row.own(JOBS)))
        return task

    def listed(self, name: str, rows: list[Row]) -> ListedChain | None:
        """Return the chain of these rows. With `keep_going`, None if one of them is bad."""
        table, reading = self._table, self._reading
        stages, deadlines = _stages(rows, self._stages)
        if len(stages) < len(rows):
            return None
        if len(deadlines) == len(rows):
            _note_a_deadline_on_each(rows)
        try:
            refuse_disorder(rows)
            chain = Chain(stages, let=reading.let, unit=reading.unit)
            deadline = common_deadline(deadlines, stages, chain, reading.unit, self._advice)
            allow = common_allow(rows)
            tasks = tuple(map(self._task, rows, stages))
        except InputError as error:
            with rows[error.stage or 0].blamed(), blame(f"chain {quoted(name)}"):
                raise
            return None
        if table.risky_places or table.unknown_places:
            for row, stage in zip(rows, chain.stages, strict=True):
                with row.blamed():
                    refuse_threats(row, longest_from_start(stage), chain.unit)
                if row.error:
                    return None
        assumed = (*assumed_in(rows), *self._leftovers.clock_hints(rows, chain))
        leftovers = tuple(self._leftovers.of(rows, chain.stages, chain.unit))
        point = deadline_point(rows)
        listed = ListedChain(chain, tasks, name, deadline, point, allow, assumed, leftovers)
        return with_carried(listed, rows)


def chains_with_rows(table: Table, reading: Reading) -> Iterator[tuple[ListedChain, list[Row]]]:
    """Yield each chain of the table, and its rows. With `keep_going`, bad ones are left out."""
    rows = list(table)
    groups, doubts = grouped(table, rows)
    reader = _ChainReader(table, rows, reading)
    table.is_accounted_for = False  # the caller shows no leftovers
    for group in groups:
        if listed := reader.listed(*group):
            yield listed.leaving(*doubts), group.rows


def read_stage_table(table: Table, reading: Reading, default_name: str | None = None) -> TaskSet:
    """Return the chains that are wanted. `default_name` is for one that its rows do not name."""
    rows = list(table)
    groups, doubts = grouped(table, rows, default_name)
    reader = _ChainReader(table, rows, reading)
    chains = [reader.listed(*group) for group in groups if reading.wants(group.name)]
    others = [group for group in groups if not reading.wants(group.name)]
    other_tasks = {row.own("stage") for group in others for row in group.rows}
    task_set = TaskSet(list(filter(None, chains)), [group.name for group in others], other_tasks)
    return task_set.leaving(doubts)
