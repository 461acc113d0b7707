"""Chains from a table of stages, from JSON with lists of tasks, or from a folder of TORO."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import MAX_STAGES, Chain, Stage
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.times import SECONDS, Time, unit_named
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.headers import Vocabulary
from aoi_exact.tables.reading import Options, Row, Table, open_table, refuse_bare_deadline
from aoi_exact.tables.vocabularies import POSITION, STAGES

_TORO_FILES = ("tasks.csv", "chains.csv")
#: These serve TORO to find response times, which do not matter under LET.
_TORO_UNUSED = ("priority", "bcet", "wcet", "resource", "bcrt", "wcrt")
_TORO_TASKS = replace(STAGES, required=("stage", "period"), advice="", blanks=("n/a", "unknown"))
_TORO_CHAINS = Vocabulary(
    {"chain": "chainname", "deadline": "e2edeadline", "members": ""},
    ("chain", "members"),
    blanks=("n/a", "unknown"),
    ragged=True,
)


class Entry(NamedTuple):
    """A chain as a file gives it."""

    name: str
    chain: Chain
    deadline: mpq | None  # in the chain's unit
    at: str | None  # the point at which the deadline applies, if the file says


def _time(row: Row, text: str | None, period: bool = False) -> str | None:
    """A bare number is in the unit of its own row. Only a period can be a frequency."""
    if not text or not (name := row.own("unit")) or not text[-1].isdigit():
        return text
    with blame("unit"):
        unit = unit_named(name)
    return text + unit if period or unit in SECONDS else text


def _stage(row: Row, let: bool) -> Stage:
    row.refuse_lookalikes()
    return Stage(
        _time(row, row.required("period"), period=True),
        _time(row, row.optional("offset", "0")) or 0,
        _time(row, row.optional("delay", "the period" if let else "0")),
        row.p(),
        row.get("burst"),
        row.own("stage") or None,
        row.says_yes("free"),
    )


def _deadline(texts: list[str], stages: list[Stage], chain: Chain, unit: str | None) -> mpq | None:
    times = [x for stage in stages for x in (stage.period, stage.offset, stage.delay) if x]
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
            if deadline := _time(row, row.own("deadline")):
                deadlines.append(deadline)
            stages.append(_stage(row, let))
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
        deadline = _deadline(deadlines, stages, chain, unit)
        return Entry(name, chain, deadline, next(filter(None, points), None))
    except InputError as error:
        stage = re.match(r"stage (\d+)", str(error))
        with rows[int(stage[1]) - 1 if stage else 0].blamed(), blame(f"chain {quoted(name)}"):
            raise
    return None


def _toro_tasks(table: Table) -> dict[str, Row]:
    tasks: dict[str, Row] = {}
    for row in table:
        with blame(table.place(row.line)):
            if tasks.setdefault(name := row.required("stage"), row) is not row:
                raise InputError(f"the task {quoted(name)} is given twice")
    return tasks


def _toro_stage(name: str, tasks: dict[str, Row], let: bool) -> Stage:
    if name not in tasks:
        raise InputError(f"tasks.csv has no task {quoted(name)}")
    row = tasks[name]
    with blame(f"task {quoted(name)}"):
        if not row.own("delay") and not let:
            raise InputError(
                "has no LET, and a response time that varies is not modelled. Give it one, or "
                "--let for a LET of one period; either makes it another system"
            )
        return _stage(row, let)


def _toro(folder: Path, options: Options, let: bool, unit: str | None) -> Iterator[Entry]:
    for name in _TORO_FILES:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}; a folder must be in the layout of TORO")
    for_tasks = replace(options, keep=(*options.keep, *_TORO_UNUSED))
    for_chains = replace(options, columns=())
    with ExitStack() as stack:
        with blame("tasks.csv"):
            listed = stack.enter_context(open_table(folder / "tasks.csv", for_tasks, _TORO_TASKS))
            tasks = _toro_tasks(listed)
        stack.enter_context(blame("chains.csv"))
        table = stack.enter_context(open_table(folder / "chains.csv", for_chains, _TORO_CHAINS))
        row = None
        for row in table:
            found = None
            with row.blamed():
                members = (
                    str(x).strip() for x in row.cells[table.places["members"] :] + row.surplus
                )
                stages = [_toro_stage(name, tasks, let) for name in members if name]
                chain, text = Chain(stages, let=let, unit=unit), row.get("deadline")
                deadline = _deadline([text] if text else [], stages, chain, unit)
                found = Entry(row.required("chain"), chain, deadline, "write")
            if found:
                yield found
        if row is None:
            raise InputError("the table has no rows")


def _in_toro_folder(path: Path) -> bool:
    """Whether this is one of TORO's two files, neither of which says enough alone."""
    if path.name not in _TORO_FILES or not all(path.with_name(x).is_file() for x in _TORO_FILES):
        return False
    with on_disk(path.with_name("chains.csv")) as (_, head):
        return b"members" in head.partition(b"\n")[0].lower()


def read_chains(
    path: Path, options: Options, let: bool = False, unit: str | None = None
) -> Iterator[Entry]:
    """Each chain of a file or folder. `let` and `unit` are as for Chain.

    A deadline in `options.defaults` is for the chains that have none.
    """
    if path.is_dir() or _in_toro_folder(path):
        yield from _toro(path if path.is_dir() else path.parent, options, let, unit)
        return
    with open_table(path, options, STAGES) as table:
        for name, rows in grouped(table):
            if found := entry(name, rows, let, unit):
                yield found
