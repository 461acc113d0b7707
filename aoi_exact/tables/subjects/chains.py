"""The chains that the rows of a table of stages make up."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import MAX_STAGES, Chain, Stage
from aoi_exact.chain.settings import STAGE_TIMES
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.tables.reading import Row, Table
from aoi_exact.tables.subjects.shared import refuse_bare_deadline
from aoi_exact.tables.subjects.stages import POSITION, stage_of, time_in


class Entry(NamedTuple):
    """A chain as a file gives it."""

    name: str
    chain: Chain
    deadline: mpq | None  # in the chain's unit
    at: str | None  # the point at which the deadline applies, if the file says


def common_deadline(
    texts: list[str], stages: list[Stage], chain: Chain, unit: str | None
) -> mpq | None:
    times = [getattr(stage, name) or None for stage in stages for name in STAGE_TIMES]
    values = set()
    for text in texts:
        if not unit:
            refuse_bare_deadline(text, times)
        with blame("deadline"):
            values.add(Time.read(text).to(chain.unit))
    if len(values) > 1:
        raise InputError(
            "deadline: differs between the stages, but is that of the whole chain. If it is each "
            "task's LET, give --column delay=deadline"
        )
    return values.pop() if values else None


def grouped(table: Table) -> Iterator[tuple[str, list[Row]]]:
    """Each chain's name and rows. A row with no name belongs to the chain above it."""

    def keyed() -> Iterator[tuple[tuple[str, int], Row]]:
        name, listed = "", 0
        for row in table:
            if row.surplus and POSITION in table.places:  # a line of JSON, so a whole chain
                with row.blamed():
                    table.refuse_surplus(row.surplus)
                continue
            if row.surplus:  # which chain it belongs to is not known, so none can be trusted
                with blame(table.place(row.line)):
                    table.refuse_surplus(row.surplus)
            if row.own(POSITION) == "0":  # two objects may have one name
                name, listed = "", listed + 1
            name = row.own("chain") or name
            yield (name, listed), row

    sizes = Counter(chain for chain, _ in keyed())
    if not sizes:
        raise InputError("the table has no rows")
    if max(sizes.values()) > MAX_STAGES:
        raise LimitError(
            f"a chain may have {MAX_STAGES:,} stages; the column chain tells them apart"
        )
    if "chain" not in table.places and POSITION not in table.places and table.unread():
        table.note("chain", "all rows are read as one chain; --column chain=TITLE splits them")
    if POSITION in table.places and any(x.title.startswith("LET") for x in table.columns):
        table.note("LET", "each task's deadline is read as its LET, the time from read to write")
    if len({name.casefold() for name, _ in sizes}) < len({name for name, _ in sizes}):
        table.note("case", "names that differ only in case are read as different chains")
    numbers = {chain: number for number, chain in enumerate(sizes, 1)}
    waiting: dict[tuple[str, int], list[Row]] = {}
    for chain, row in keyed():
        waiting.setdefault(chain, []).append(row)
        if len(waiting[chain]) == sizes[chain]:
            yield chain[0] or f"chain {numbers[chain]}", waiting.pop(chain)


def _stages(rows: list[Row], let: bool) -> tuple[list[Stage], list[str]]:
    """The stages of these rows, less any that are bad, and the deadlines that they give."""
    stages, deadlines = [], []
    for row in rows:
        with row.blamed():
            if deadline := time_in(row, row.own("deadline")):
                deadlines.append(deadline)
            stages.append(stage_of(row, let))
    return stages, deadlines


def _refuse_disorder(names: list[str]) -> None:
    counted = [str(number) for number in range(len(names) + 1)]
    for in_order in (counted[:-1], counted[1:]):
        if names != in_order and set(names) == set(in_order):
            raise InputError("its stages are numbered in another order than their rows; sort them")


def entry(name: str, rows: list[Row], let: bool, unit: str | None) -> Entry | None:
    """The chain of these rows. With `keep_going`, None if one of them is bad."""
    table, (stages, deadlines) = rows[0].table, _stages(rows, let)
    if len(stages) < len(rows):
        return None
    if len(deadlines) == len(rows) and table.places.keys().isdisjoint({"delay", POSITION}):
        advice = "if it is each task's LET, give --column delay=deadline"
        table.note("deadline", f"the deadline is read as that of the whole chain; {advice}")
    if not deadlines and "deadline" in table.options.defaults:
        deadlines = [table.options.defaults["deadline"]]
    try:
        _refuse_disorder([stage.name or "" for stage in stages])
        chain = Chain(stages, let=let, unit=unit)
        points = (row.own(x).lower() for x in ("deadline_at", "at") for row in rows)
        deadline = common_deadline(deadlines, stages, chain, unit)
        return Entry(name, chain, deadline, next(filter(None, points), None))
    except InputError as error:
        with rows[error.stage or 0].blamed(), blame(f"chain {quoted(name)}"):
            raise
    return None
