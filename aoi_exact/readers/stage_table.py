"""The chains that the rows of a table of stages make up."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import MAX_STAGES, Chain, Stage
from aoi_exact.chain.validation import times_of
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import plain, rational
from aoi_exact.exact.times import Time
from aoi_exact.readers.columns import refuse_bare_deadline
from aoi_exact.readers.stage_rows import POSITION, TAKES, stage_of
from aoi_exact.readers.threats import covered, refuse_threats
from aoi_exact.tables.headers import MAPPED, NAMED, keep_flag, key, mapping_flag, refuse_lookalike
from aoi_exact.tables.reading import Row, Table


class Entry(NamedTuple):
    """A chain as a file gives it."""

    name: str
    chain: Chain
    deadline: mpq | None  # in the chain's unit
    at: str | None  # the point at which the deadline applies, if the file says
    assumptions: tuple[str, ...] = ()  # what the reading assumed, in whole sentences
    #: Whether the file has such values, or a column for them.
    offsets_given: bool = False
    delays_given: bool = False
    allow: mpq | None = None  # the miss probability that is acceptable
    #: How many jobs of each stage the data may need, if the file shows that one is not enough.
    jobs: tuple[int, ...] = ()


def common_deadline(
    texts: list[str], stages: list[Stage], chain: Chain, unit: str | None
) -> mpq | None:
    times = {
        f"1{x.unit or ''}" for stage in stages if texts for x in times_of(stage).all().values()
    }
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


def common_allow(rows: list[Row]) -> mpq | None:
    with blame("allow"):
        values = {rational(text) for row in rows if (text := row.own("allow"))}
        if len(values) > 1:
            raise InputError("differs between the stages, but is that of the whole chain")
    return values.pop() if values else None


def _refuse_near_names(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        letters = re.sub(r"[\s\u00ad\u200b-\u200f\ufeff]", "", plain(name).casefold())
        if (other := seen.setdefault(letters, name)) != name:
            raise InputError(
                f"the names {quoted(other)} and {quoted(name)} differ only in case or spacing, so "
                "they may be one chain or two; write them alike, or rename one"
            )


def _check_lone_rows(table: Table, sizes: Counter[tuple[str, int]]) -> None:
    """A chain of one row may be a stage that was cut off from another, which is then too short."""
    lone = [name for (name, _), size in sizes.items() if size == 1]
    if not lone or len(sizes) == 1:
        return
    column, names = table.columns[table.places["chain"]], {name for name, _ in sizes}
    for name in lone:
        if (names - {name}) & {x.strip() for x in re.split("[,;/+&|]", name)}:
            raise InputError(
                f"{quoted(name)} may name several chains; give the stage a row in each"
            )
    if len(lone) == len(sizes) and column.rank < MAPPED:
        raise InputError(
            f"no name is twice in column {quoted(column.title)}. If each row is a chain of one "
            f"stage, give {mapping_flag('chain', column.title)}; if all are one chain, "
            f"{keep_flag(column.title)}"
        )
    which = quoted(lone[0]) + (f" and {len(lone) - 1:,} more" if lone[1:] else "")
    said = f"name with one row in {quoted(column.title)} is a chain of one stage: {which}"
    table.note("lone", f"a {said}")
    table.assume(f"A {said}.")


def _refuse_paths(table: Table) -> None:
    """A column such as "path" may name chains if it groups the rows, and not by their files."""
    for place in table.unnamed(r"(.*_)?(path|flow)(_?(name|id|no|nr))?"):
        cells = [str(row.cells[place]) if row.has(place) else "" for row in table]
        names = {x for x in cells if x and not re.search(r"[/\\]|\.(c|cc|cpp|py|rs)$", x)}
        if 1 < len(names) < len(cells):
            refuse_lookalike(replace(table.columns[place], resembles=("chain",)), table.places)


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
    may_name_chains = any(not (x.threat or x.second_to) for x in table.unread())
    if may_name_chains and table.places.keys().isdisjoint({"chain", POSITION}):
        _refuse_paths(table)
        table.note("chain", "all rows are read as one chain; --column chain=TITLE splits them")
        table.assume("All rows are read as one chain.")
    if POSITION in table.places and any(x.title.startswith("LET") for x in table.columns):
        table.note("LET", "each task's deadline is read as its LET, the time from read to write")
        table.assume("Each task's deadline is taken as its LET, the time from read to write.")
    if POSITION not in table.places:
        _refuse_near_names(name for name, _ in sizes)
        _check_lone_rows(table, sizes)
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
            if deadline := row.with_unit(row.own("deadline")):
                deadlines.append(deadline)
            stages.append(stage_of(row, let))
    return stages, deadlines


def _refuse_disorder(rows: list[Row]) -> None:
    """Numbers that say where a stage stands must agree with the rows. A task's id says nothing."""
    table = rows[0].table
    for name in table.places.keys() & {"order", "stage"}:
        title = table.title(table.places[name])
        texts = [row.own(name) for row in rows]
        if name == "order" or key(title) in ("stage", "step", "hop"):
            numbers = [rational(x) for x in texts if x.isascii() and x.isdigit()]
            if len(numbers) == len(rows) and numbers != sorted(numbers):
                raise InputError(
                    f"column {quoted(title)} numbers the stages in another order than their rows. "
                    f"If the data flows by those numbers, sort them; if by the rows, give "
                    f"{keep_flag(title)}"
                )


def deadline_point(rows: list[Row]) -> str | None:
    points = (row.own(x).lower() for x in ("deadline_at", "at") for row in rows)
    return next(filter(None, points), None)


def entry(name: str, rows: list[Row], let: bool, unit: str | None) -> Entry | None:
    """The chain of these rows. With `keep_going`, None if one of them is bad."""
    table, (stages, deadlines) = rows[0].table, _stages(rows, let)
    if len(stages) < len(rows):
        return None
    unspecific = any(x.name == "deadline" and x.rank == NAMED for x in table.columns)
    on_each = unspecific and len(deadlines) == len(rows)
    if on_each and table.places.keys().isdisjoint({"delay", POSITION}):
        advice = "if it is each task's LET, give --column delay=deadline"
        table.note("deadline", f"the deadline is read as that of the whole chain; {advice}")
        rows[0].assumed.append(
            "The deadline is taken as that of the whole chain, not of each task."
        )
    if not deadlines and "deadline" in table.options.defaults:
        deadlines = [table.options.defaults["deadline"]]
    try:
        _refuse_disorder(rows)
        chain = Chain(stages, let=let, unit=unit)
        deadline = common_deadline(deadlines, stages, chain, unit)
        allow = common_allow(rows)
    except InputError as error:
        with rows[error.stage or 0].blamed(), blame(f"chain {quoted(name)}"):
            raise
        return None
    for row, stage in zip(rows, chain.stages, strict=True):
        with row.blamed():
            refuse_threats(row, covered(stage), chain.unit)
        if row.error:
            return None
    return Entry(
        name,
        chain,
        deadline,
        deadline_point(rows),
        table.assumptions(rows),
        offsets_given=any(row.own("offset") for row in rows),
        delays_given=any(row.own(x) for row in rows for x in TAKES),
        allow=allow,
    )
