"""A table with a whole chain in each row, as `chain --output` writes it."""

import re
from collections.abc import Iterator

from aoi_exact.chain import Chain, as_stages
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers.columns import NAMES, WORDS
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_rows import unmeasured
from aoi_exact.readers.terms import common_allow, common_deadline, deadline_point
from aoi_exact.readers.threats import covered, refuse_threats
from aoi_exact.readers.unread import assumed_in
from aoi_exact.tables.headers import Naming, Vocabulary, keep_flag
from aoi_exact.tables.reading import Row, Table
from aoi_exact.task_set import ListedChain, Task

WHOLE_CHAINS = Vocabulary(
    {"chain": STAGES.spellings["chain"] + "|name|id", "stages": ""}
    | {name: STAGES.spellings[name] for name in ("deadline", "allow", "at", "deadline_at", "unit")},
    ("stages",),
    words=WORDS,
    verbatim=NAMES,
    blanks=STAGES.blanks,
    # There is no column of delays that a flag could fill, so no time is within one.
    threats=tuple(x._replace(within_delay=False, why="the stages say all") for x in STAGES.threats),
)


def _refuse_settings(table: Table) -> None:
    naming = Naming(STAGES)
    for title in map(table.title, table.unnamed()):
        if naming.name(title) not in (None, "order", "deadline", *WORDS - {"free"}):
            raise InputError(
                f"column {quoted(title)} would not be read, as the stages say all about a chain. "
                f"Write it into the column stages, or give {keep_flag(title)}"
            )


def _listed(row: Row, name: str, reading: Reading) -> ListedChain:
    text = unmeasured(row, row.required("stages"))
    own_unit = row.own("unit") or reading.unit
    if re.fullmatch(r"[\d,]+", text) and not row.gives("at"):
        raise InputError(
            f"stages: {quoted(text)} may be a count or a list. Put spaces between stages, and "
            "write a chain of one stage with a unit or a setting, as in 10:delay=0"
        )
    with blame("stages"):
        stages = as_stages(text)
        chain = Chain(stages, let=reading.let, unit=own_unit)
        if reading.unit:
            chain = chain.in_unit(reading.unit)
    refuse_threats(row, max(map(covered, chain.stages)), chain.unit)
    deadline = row.with_unit(row.own("deadline"))
    return ListedChain(
        chain,
        tuple(Task.of(stage, reading.let) for stage in stages),
        name,
        common_deadline([deadline] if deadline else [], stages, chain, own_unit),
        deadline_point([row]),
        common_allow([row]),
        assumed_in([row]),
    )


def read_whole_chains(table: Table, reading: Reading) -> Iterator[ListedChain]:
    _refuse_settings(table)
    number = 0
    for number, row in enumerate(table, 1):
        with row.blamed():
            listed = _listed(row, row.own("chain") or f"chain {number}", reading)
        if not row.error:
            yield listed
    if not number:
        raise InputError("the table has no rows")
