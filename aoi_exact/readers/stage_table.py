"""The chains that the rows of a table of stages make up."""

from collections.abc import Iterator

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.readers.grouping import Group, grouped
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import POSITION
from aoi_exact.readers.stage_rows import StageReader
from aoi_exact.readers.terms import common_allow, common_deadline, deadline_point
from aoi_exact.readers.threats import covered, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.headers import NAMED, keep_flag, key
from aoi_exact.tables.reading import Row, Table
from aoi_exact.task_set import ListedChain, Task


def _refuse_disorder(rows: list[Row]) -> None:
    """Numbers that say where a stage stands must agree with the rows. A task's id says nothing."""
    table = rows[0].table
    for name in table.places.keys() & {"order", "stage"}:
        title = table.title(table.places[name])
        if name == "order" or key(title) in ("stage", "step", "hop"):
            texts = [row.own(name) for row in rows]
            numbers = [rational(x) for x in texts if x.isascii() and x.isdigit()]
            if len(numbers) == len(rows) and numbers != sorted(numbers):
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
    is_unspecific = table.columns[table.places["deadline"]].rank == NAMED
    if is_unspecific and table.places.keys().isdisjoint({"delay", POSITION}):
        advice = "if it is each task's LET, give --column delay=deadline"
        table.note("deadline", f"the deadline is read as that of the whole chain; {advice}")
        rows[0].assumed.append(Assumed.DEADLINE_OF_CHAIN.of())


def _listed(group: Group, reader: StageReader, reading: Reading) -> ListedChain | None:
    """Return the chain of these rows. With `keep_going`, None if one of them is bad."""
    name, rows = group
    stages, deadlines = _stages(rows, reader)
    if len(stages) < len(rows):
        return None
    if len(deadlines) == len(rows):
        _note_a_deadline_on_each(rows)
    try:
        _refuse_disorder(rows)
        chain = Chain(stages, let=reading.let, unit=reading.unit)
        deadline = common_deadline(deadlines, stages, chain, reading.unit)
        allow = common_allow(rows)
    except InputError as error:
        with rows[error.stage or 0].blamed(), blame(f"chain {quoted(name)}"):
            raise
        return None
    if rows[0].table.suspects or rows[0].table.strangers:
        for row, stage in zip(rows, chain.stages, strict=True):
            with row.blamed():
                refuse_threats(row, covered(stage), chain.unit)
            if row.error:
                return None
    tasks = tuple(Task.of(stage, reading.let) for stage in stages)
    return ListedChain(chain, tasks, name, deadline, deadline_point(rows), allow, assumed_in(rows))


def chains_with_rows(table: Table, reading: Reading) -> Iterator[tuple[ListedChain, list[Row]]]:
    """Yield each chain of the table, and its rows. With `keep_going`, bad ones are left out."""
    reader = StageReader(table, reading.let)
    for group in grouped(table):
        if listed := _listed(group, reader, reading):
            yield listed, group.rows
