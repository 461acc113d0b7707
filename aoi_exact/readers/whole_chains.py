"""A table with a whole chain in each row, as `chain --output` writes it."""

import re
from collections.abc import Iterator

from aoi_exact.chain import Chain, Stage
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.readers.stage_rows import STAGES, unmeasured
from aoi_exact.readers.stage_table import Entry, common_allow, common_deadline, deadline_point
from aoi_exact.readers.threats import covered, refuse_threats
from aoi_exact.tables.headers import WORDS, Naming, Vocabulary, keep_flag
from aoi_exact.tables.reading import Row, Table

WHOLE_CHAINS = Vocabulary(
    {"chain": STAGES.spellings["chain"] + "|name|id", "stages": ""}
    | {name: STAGES.spellings[name] for name in ("deadline", "allow", "at", "deadline_at", "unit")},
    ("stages",),
    blanks=STAGES.blanks,
    # There is no column of delays that a flag could fill, so no time is within one.
    threats=tuple(x._replace(within_delay=False, why="the stages say all") for x in STAGES.threats),
)


def _refuse_settings(table: Table) -> None:
    naming = Naming(STAGES)
    for title in map(table.title, table.unnamed()):
        if naming.name(title) not in (None, "order", "deadline", *set(WORDS) - {"free"}):
            raise InputError(
                f"column {quoted(title)} would not be read, as the stages say all about a chain. "
                f"Write it into the column stages, or give {keep_flag(title)}"
            )


def _entry(row: Row, name: str, let: bool, unit: str | None) -> Entry:
    text, own_unit = unmeasured(row, row.required("stages")), row.own("unit") or unit
    if re.fullmatch(r"[\d,]+", text) and not row.gives("at"):
        raise InputError(
            f"stages: {quoted(text)} may be a count or a list. Put spaces between stages, and "
            "write a chain of one stage with a unit or a setting, as in 10:delay=0"
        )
    words = text.split()
    with blame("stages"):
        chain = Chain(words, let=let, unit=own_unit)
        if unit and unit != own_unit:
            chain = Chain(chain.words(), unit=unit)
    refuse_threats(row, max(map(covered, chain.stages)), chain.unit)
    stages = list(map(Stage.parse, words))
    deadline = row.with_unit(row.own("deadline")) or row.get("deadline")
    return Entry(
        name,
        chain,
        common_deadline([deadline] if deadline else [], stages, chain, own_unit),
        deadline_point([row]),
        row.assumptions,
        offsets_given=any(x.offset for x in stages),
        delays_given=any(x.delay or x.wcrt for x in stages),
        allow=common_allow([row]),
    )


def entries(table: Table, let: bool, unit: str | None) -> Iterator[Entry]:
    _refuse_settings(table)
    number = 0
    for number, row in enumerate(table, 1):
        with row.blamed():
            found = _entry(row, row.own("chain") or f"chain {number}", let, unit)
        if not row.error:
            yield found
    if not number:
        raise InputError("the table has no rows")
