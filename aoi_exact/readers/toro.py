"""The chains in a folder of the TORO tool."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers.columns import NAMES, WORDS
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_rows import StageReader
from aoi_exact.readers.terms import common_deadline
from aoi_exact.readers.threats import covered, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.headers import MAPPED, Vocabulary
from aoi_exact.tables.reading import Row, Table, open_table
from aoi_exact.task_set import ListedChain, Task

_FILES = ("tasks.csv", "chains.csv")
#: These serve TORO to find response times, and get no note.
_SCHEDULING = "priority|resource|[bw]c[er]t"
#: TORO tells by its name that a task has a bounded execution time, and no LET.
_BET = re.compile("BET(?![A-Z])")
_TASKS = replace(STAGES, required=("stage", "period"), advice="", blanks=("n/a", "unknown"))
_CHAINS = Vocabulary(
    {"chain": "chainname", "deadline": "e2edeadline", "members": ""},
    ("chain", "members"),
    words=WORDS,
    verbatim=NAMES,
    blanks=("n/a", "unknown"),
    ragged=True,
)


def _tasks(table: Table) -> dict[str, Row]:
    tasks: dict[str, Row] = {}
    for row in table:
        with blame(table.place(row.line)):
            if tasks.setdefault(name := row.required("stage"), row) is not row:
                raise InputError(f"the task {quoted(name)} is given twice")
    return tasks


def _stage(row: Row, reader: StageReader, let: bool) -> Stage:
    name, table = row.own("stage"), row.table
    mapped = any(x.name == "delay" and x.rank == MAPPED for x in table.columns)
    if row.own("delay") and (mapped or not _BET.match(name)):
        return reader.stage(row)
    if let:
        row.assumed.append(Assumed.LET_OF_PERIOD.of())
    elif not row.own("wcrt"):
        cause = "by its name has no LET" if _BET.match(name) else "has no LET"
        raise InputError(
            f"{cause}, and no wcrt. Response times are needed, from a scheduling analysis. --let "
            "gives it a LET of one period, which makes it another system"
        )
    if row.own("delay").strip("0."):
        row.assumed.append(Assumed.LET_NOT_READ.of(name))
    return reader.stage(row, unread=["delay"])


def _listed(row: Row, tasks: dict[str, Row], reader: StageReader, reading: Reading) -> ListedChain:
    let, unit = reading.let, reading.unit
    cells = row.cells[row.table.places["members"] :] + row.surplus
    names = [unicodedata.normalize("NFC", str(x).strip()) for x in cells]
    names = [x for x in names if x.lower() not in ("", "n/a")]
    stages = []
    for name in names:
        if name not in tasks:
            raise InputError(f"tasks.csv has no task {quoted(name)}")
        with blame(f"task {quoted(name)}"):
            stages.append(_stage(tasks[name], reader, let))
    chain, text = Chain(stages, let=let, unit=unit), row.get("deadline")
    for name, stage in zip(names, chain.stages, strict=True):
        with blame(f"task {quoted(name)}"):
            refuse_threats(tasks[name], covered(stage), chain.unit)
    rows = [tasks[name] for name in names]
    return ListedChain(
        chain,
        tuple(Task.of(stage, let) for stage in stages),
        row.required("chain"),
        common_deadline([text] if text else [], stages, chain, unit),
        "write" if text else None,
        assumed=assumed_in(rows) + assumed_in([row]),
    )


def read_folder(folder: Path, reading: Reading) -> Iterator[ListedChain]:
    options = reading.table
    for name in _FILES:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}; a folder must be in the layout of TORO")
    for_chains = replace(options, columns=())
    with ExitStack() as stack:
        with blame("tasks.csv"):
            listed = stack.enter_context(open_table(folder / "tasks.csv", options, _TASKS))
            listed.take(_SCHEDULING)
            tasks, reader = _tasks(listed), StageReader(listed, reading.let)
        stack.enter_context(blame("chains.csv"))
        table = stack.enter_context(open_table(folder / "chains.csv", for_chains, _CHAINS))
        row = None
        for row in table:
            with row.blamed():
                found = _listed(row, tasks, reader, reading)
            if not row.error:
                yield found
        if row is None:
            raise InputError("the table has no rows")


def is_in_folder(path: Path) -> bool:
    """Whether this is one of TORO's two files, neither of which says enough alone."""
    if path.name not in _FILES or not all(path.with_name(x).is_file() for x in _FILES):
        return False
    with on_disk(path.with_name("chains.csv")) as (_, head):
        return b"members" in head.partition(b"\n")[0].lower()
