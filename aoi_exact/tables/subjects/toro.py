"""The chains in a folder of the TORO tool."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.headers import Vocabulary
from aoi_exact.tables.reading import Options, Row, Table, open_table
from aoi_exact.tables.subjects.chains import Entry, common_deadline
from aoi_exact.tables.subjects.stages import STAGES, stage_of

_FILES = ("tasks.csv", "chains.csv")
#: These serve TORO to find response times, which do not matter under LET.
_UNUSED = ("priority", "bcet", "wcet", "resource", "bcrt", "wcrt")
_TASKS = replace(STAGES, required=("stage", "period"), advice="", blanks=("n/a", "unknown"))
_CHAINS = Vocabulary(
    {"chain": "chainname", "deadline": "e2edeadline", "members": ""},
    ("chain", "members"),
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


def _stage(name: str, tasks: dict[str, Row], let: bool) -> Stage:
    if name not in tasks:
        raise InputError(f"tasks.csv has no task {quoted(name)}")
    row = tasks[name]
    with blame(f"task {quoted(name)}"):
        if not row.own("delay") and not let:
            raise InputError(
                "has no LET, and a response time that varies is not modelled. Give it one, or "
                "--let for a LET of one period; either makes it another system"
            )
        return stage_of(row, let)


def read_folder(folder: Path, options: Options, let: bool, unit: str | None) -> Iterator[Entry]:
    for name in _FILES:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}; a folder must be in the layout of TORO")
    for_tasks = replace(options, keep=(*options.keep, *_UNUSED))
    for_chains = replace(options, columns=())
    with ExitStack() as stack:
        with blame("tasks.csv"):
            listed = stack.enter_context(open_table(folder / "tasks.csv", for_tasks, _TASKS))
            tasks = _tasks(listed)
        stack.enter_context(blame("chains.csv"))
        table = stack.enter_context(open_table(folder / "chains.csv", for_chains, _CHAINS))
        row = None
        for row in table:
            found = None
            with row.blamed():
                members = (
                    str(x).strip() for x in row.cells[table.places["members"] :] + row.surplus
                )
                stages = [_stage(name, tasks, let) for name in members if name]
                chain, text = Chain(stages, let=let, unit=unit), row.get("deadline")
                deadline = common_deadline([text] if text else [], stages, chain, unit)
                found = Entry(row.required("chain"), chain, deadline, "write")
            if found:
                yield found
        if row is None:
            raise InputError("the table has no rows")


def is_in_folder(path: Path) -> bool:
    """Whether this is one of TORO's two files, neither of which says enough alone."""
    if path.name not in _FILES or not all(path.with_name(x).is_file() for x in _FILES):
        return False
    with on_disk(path.with_name("chains.csv")) as (_, head):
        return b"members" in head.partition(b"\n")[0].lower()
