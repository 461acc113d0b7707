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
    harmless_cells="(?!)",  # none
    settled_by="free",
)


def _with_let(task: dict[str, Any]) -> dict[str, Any]:
    """Return the task with its key "deadline" as "LET", which keeps any unit after it."""
    if {"deadline", "delay"} <= set(map(key, task)):
        raise InputError("a task's deadline is its LET, so its delay; give one of the two")
    return {
        "LET" + title[len("deadline") :] if key(title).startswith("deadline") else title: value
        for title, value in task.items()
    }


def _stage_rows(fields: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield a row for each of a JSON object's "tasks" or "stages", or else the object itself."""
    list_title = next((title for title in fields if key(title) in ("tasks", "stages")), "")
    if not isinstance(fields.get(list_title), list):
        yield fields
        return
    chain = {title: value for title, value in fields.items() if title != list_title}
    name_title = next((title for title in chain if key(title) in ("chain", "id", "name")), None)
    if name_title:
        chain["chain"] = chain.pop(name_title)
    are_tasks = key(list_title) == "tasks"
    for position, stage in enumerate(fields[list_title] or [{}]):
        row = stage if isinstance(stage, dict) else {"period": stage}
        if are_tasks:
            row = _with_let(row)
        yield chain | row | {POSITION: Numeral(position)}


STAGES = Vocabulary(
    {
        "chain": r"(event|effect|causeeffect|task|signal|e2e)?chain(name|id|no|nr)?",
        "stage": r"(stage|task|runnable)(name|id)?|name|hop|step",
        **{setting.name: setting.spellings for setting in SETTINGS if setting.name != "name"},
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
