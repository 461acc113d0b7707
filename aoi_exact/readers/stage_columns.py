"""The columns of a table of stages."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aoi_exact.chain.settings import EVENT, SETTINGS
from aoi_exact.errors import InputError
from aoi_exact.readers import carried, columns, threats
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.titles import key
from aoi_exact.tables.vocabulary import Threat, Vocabulary

#: The column in which the stages of a JSON object are counted, from 0.
POSITION = "_position_in_the_list"
_DELAY = "(delay|latency)"
_WORST = "(worst|worstcase|wc|max|maximum)"
_CLOCK = Threat(
    r"(^|_)a?sync|^clock($|_?(domain|source|id))|time_?base",
    "the stages share a clock, unless a column clock or free says otherwise",
    harmless_cells="(?!)",
    settled_by="free",
)


def _stage_rows(fields: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """An object with a list of "tasks" or "stages" is a chain. A task's deadline is its LET."""
    listed = next((x for x in fields if key(x) in ("tasks", "stages")), "")
    if not isinstance(fields.get(listed), list):
        yield fields
        return
    chain = {x: value for x, value in fields.items() if x != listed}
    if title := next((x for x in chain if key(x) in ("chain", "id", "name")), None):
        chain["chain"] = chain.pop(title)
    for position, stage in enumerate(fields[listed] or [{}]):
        row = stage if isinstance(stage, dict) else {"period": stage}
        if key(listed) == "tasks":
            if {"deadline", "delay"} <= set(map(key, row)):
                raise InputError("a task's deadline is its LET, so its delay; give one of the two")
            row = {"LET" + x[8:] if key(x).startswith("deadline") else x: row[x] for x in row}
        yield chain | row | {POSITION: Numeral(position)}


STAGES = Vocabulary(
    {
        "chain": r"(event|effect|causeeffect|task|signal|e2e)?chain(name|id|no|nr)?",
        "stage": r"(stage|task|runnable)(name|id)?|name|hop|step",
        **{x.name: x.spellings for x in SETTINGS if x.name != "name"},
        "wcrt": f"{_WORST}?resp(onse)?time|{_WORST}response|responsetime{_WORST}",
        "jitter": f"{_WORST}?(release|activation|start)?jitter",
        "slots": "slot(times|offsets|starts)",
        "min_delay": f"(min|minimum|bestcase){_DELAY}|{_DELAY}min",
        "max_delay": f"{_WORST}{_DELAY}|{_DELAY}max",
        **columns.CHANCES,
        "deadline": columns.DEADLINE,
        "allow": "(allowed|acceptable|max)miss(es|probability|prob|rate)",
        "order": "position|seq|sequence",
        "at": "",
        "deadline_at": "",
        "unit": "",
        POSITION: "",
        **dict.fromkeys(carried.COLUMNS, ""),
    },
    ("period",),
    words=columns.WORDS,
    verbatim=columns.NAMES,
    lists=("slots",),
    unlisted=carried.COLUMNS,
    meanings=columns.MEANINGS,
    rate_words=(EVENT,),
    rates={"period": columns.RATE},
    only_together=frozenset({"min_delay", "max_delay"}),  # the latter alone may be a chain's limit
    hints=columns.CHANCE_HINTS
    | {
        r"offset|phase": ("offset",),
        r"burst": ("burst",),
        r"(^|_)chain(_?(name|id|no|nr))?$": ("chain",),
    },
    unmodelled=columns.UNMODELLED,
    threats=(
        *threats.COMMON,
        threats.DURATION,
        _CLOCK._replace(
            pattern=r"^(is_)?sync(ed|hron\w{3,4})?\??$", harmless_cells=threats.CHECK_MARK
        ),
        _CLOCK._replace(pattern=r"^(is_)?async(hronous)?\??$", harmless_cells="no|n|false|0"),
        _CLOCK,
        threats.OTHER_DELAY,
    ),
    advice=" A table of chains has a row for each stage; aoi-exact analyze takes one of systems.",
    blanks=("n/a", "-", "–"),
    shape=_stage_rows,
)

#: A list of tasks, from which another table makes chains. It has nothing that only a chain has.
TASKS = replace(
    STAGES,
    spellings={
        name: pattern
        for name, pattern in STAGES.spellings.items()
        if name not in ("chain", "deadline", "allow", "order", "at", "deadline_at")
    },
    required=("stage", "period"),
    advice="",
)
