"""The columns of a stage, and the stage that a row gives."""

from collections.abc import Iterator
from typing import Any

from aoi_exact.chain import Stage
from aoi_exact.chain.settings import SETTINGS, Setting
from aoi_exact.errors import InputError
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.headers import Threat, Vocabulary, key
from aoi_exact.tables.reading import Row
from aoi_exact.tables.subjects import shared, threats

#: The column in which the stages of a JSON object are counted, from 0.
POSITION = "_position_in_the_list"
_CLOCK = Threat(
    r"(^|_)a?sync|^clock($|_?(domain|source|id))|time_?base",
    "the stages share a clock, except where a column free says yes",
    harmless="(?!)",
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
        **shared.CHANCES,
        "deadline": shared.DEADLINE,
        "order": "position|seq|sequence",
        "at": "",
        "deadline_at": "",
        "unit": "",
        POSITION: "",
    },
    ("period",),
    rates={"period": shared.RATE},
    hints=shared.CHANCE_HINTS
    | {
        r"offset|phase": ("offset",),
        r"burst": ("burst",),
        r"(^|_)chain(_?(name|id|no|nr))?$": ("chain",),
    },
    unmodelled=shared.UNMODELLED,
    threats=(
        *threats.COMMON,
        threats.DURATION,
        _CLOCK._replace(pattern=r"^(is_)?sync(ed|hron\w{3,4})?\??$", harmless=threats.TICKED),
        _CLOCK._replace(pattern=r"^(is_)?async(hronous)?\??$", harmless="no|n|false|0"),
        _CLOCK,
        threats.DELAY,
    ),
    advice=" A table of chains has a row for each stage; aoi-exact analyze takes one of systems.",
    blanks=("n/a", "-", "–"),
    shape=_stage_rows,
)


def _time(row: Row, text: str | None) -> str | None:
    return text and row.with_unit(text)


def _value(row: Row, setting: Setting, let: bool) -> Any:
    """What the row gives for a setting, or None."""
    match setting.name, setting.kind:
        case "period", _:
            return row.with_unit(row.required("period"), period=True)
        case "p", _:
            return shared.success_of(row)
        case "name", _:
            return row.own("stage") or None
        case "delay", _:
            return _time(row, row.optional("delay", "the period" if let else "0"))
        case name, "time":
            return _time(row, row.optional(name, str(setting.default or 0)))
        case name, "switch":
            return row.says_yes(name)
        case name, _:
            return row.get(name)


def stage_of(row: Row, let: bool) -> Stage:
    row.refuse_lookalikes()
    values = {setting.name: _value(row, setting, let) for setting in SETTINGS}
    return Stage(**{name: value for name, value in values.items() if value is not None})
