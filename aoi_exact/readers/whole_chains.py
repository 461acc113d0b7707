"""A table with a whole chain in each row, as `chain --output` writes it."""

import re
from dataclasses import replace

from aoi_exact.chain import Chain, Stage, as_stages
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers import carried
from aoi_exact.readers.columns import NAMES, WORDS
from aoi_exact.readers.leftovers import Leftovers
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_rows import measured_as_range
from aoi_exact.readers.terms import common_allow, common_deadline, deadline_point
from aoi_exact.readers.threat_checks import longest_from_start, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.cells import items_of
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import keep_flag
from aoi_exact.tables.vocabulary import Vocabulary
from aoi_exact.task_set import ListedChain, Task, TaskSet

WHOLE_CHAINS = Vocabulary(
    {"chain": STAGES.spellings["chain"] + "|name|id", "stages": "", "tasks": ""}
    | dict.fromkeys(carried.COLUMNS, "")
    | {name: STAGES.spellings[name] for name in ("deadline", "allow", "at", "deadline_at", "unit")},
    ("stages",),
    words=WORDS,
    verbatim=NAMES,
    unlisted=carried.COLUMNS,
    blanks=STAGES.blanks,
    # There is no column of delays that a flag could fill, so no time is within one.
    threats=tuple(
        threat._replace(can_be_within_delay=False, why="the stages say all")
        for threat in STAGES.threats
    ),
)


def _refuse_settings(table: Table) -> None:
    """Refuse a column that a table of stages would read as a setting, as this one does not."""
    naming = Naming(STAGES)
    for title in map(table.title, table.unnamed()):
        if naming.name(title) not in (None, "order", "deadline", *WORDS - {"free", "clock"}):
            raise InputError(
                f"column {quoted(title)} would not be read, as the stages say all about a chain. "
                f"Write it into the column stages, or give {keep_flag(title)}"
            )


def _for_each_stage(row: Row, name: str, count: int) -> list[str]:
    """Return the items of a cell that has one for each stage, or else empty texts."""
    if not (items := items_of(row.own(name))):
        return [""] * count
    if len(items) != count:
        raise InputError(f"{name}: lists {len(items):,}, and there are {count:,} stages")
    return items


def _stages(row: Row, reading: Reading) -> list[Stage]:
    """Return the row's stages, with the names of its tasks, and as --set changes them."""
    text = measured_as_range(row, row.required("stages"))
    if (
        re.fullmatch(r"[\d,]+", text)
        and not row.has_column("deadline_at")
        and not row.has_column("at")
    ):
        raise InputError(
            f"stages: {quoted(text)} may be a count or a list. Put spaces between stages, and "
            "write a chain of one stage with a unit or a setting, as in 10:delay=0"
        )
    with blame("stages"):
        stages = as_stages(text)
    names = _for_each_stage(row, "tasks", len(stages))
    named = (
        replace(stage, name=name or stage.name) for stage, name in zip(stages, names, strict=True)
    )
    return [reading.change_of(stage.name).applied_to(stage) for stage in named]


def _listed(row: Row, name: str, reading: Reading, leftovers: Leftovers) -> ListedChain:
    stages = _stages(row, reading)
    own_unit = row.own("unit") or reading.unit
    with blame("stages"):
        chain = Chain(stages, let=reading.let, unit=own_unit)
        if reading.unit:
            chain = chain.in_unit(reading.unit)
    refuse_threats(row, max(map(longest_from_start, chain.stages)), chain.unit)
    deadline = row.with_unit(row.own("deadline"))
    job_counts = map(carried.job_count, _for_each_stage(row, carried.JOBS, len(stages)))
    tasks = (
        Task.of(stage, reading.let)._replace(jobs=jobs)
        for stage, jobs in zip(stages, job_counts, strict=True)
    )
    listed = ListedChain(
        chain,
        tuple(tasks),
        name,
        deadline=common_deadline([deadline] if deadline else [], stages, chain, own_unit),
        deadline_at=deadline_point([row]),
        allow=common_allow([row]),
        assumed=assumed_in([row]),
        leftovers=tuple(leftovers.of([row])),
        own=leftovers.own_cells(row),
    )
    return carried.with_carried(listed, [row])


def read_whole_chains(table: Table, reading: Reading) -> TaskSet:
    """Return the chains that are wanted, one from each row."""
    _refuse_settings(table)
    rows = list(table)
    if not rows:
        raise InputError("the table has no rows")
    leftovers = Leftovers(table, rows)
    chains, other_chains, other_tasks = [], [], set()
    for number, row in enumerate(rows, 1):
        with row.blamed():
            name = row.own("chain") or f"chain {number}"
            if reading.wants(name):
                chains.append(_listed(row, name, reading, leftovers))
            else:
                other_chains.append(name)
                other_tasks.update(items_of(row.own("tasks")))
    return TaskSet(chains, other_chains, other_tasks)
