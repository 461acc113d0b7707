"""The columns of a stage, and the stage that a row gives."""

from collections.abc import Iterator
from typing import Any

from aoi_exact.chain import Stage
from aoi_exact.chain.settings import SETTINGS, Setting
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.times import SECONDS, unit_named
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.headers import Vocabulary, key
from aoi_exact.tables.reading import Row
from aoi_exact.tables.subjects import shared

#: The column in which the stages of a JSON object are counted, from 0.
POSITION = "_position_in_the_list"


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
        "chain": r"(effect|causeeffect)?chain(name|id)?",
        "stage": r"(stage|task|runnable)(name|id)?|name|hop|step",
        **{x.name: x.spellings for x in SETTINGS if x.name != "name"},
        **shared.CHANCES,
        "deadline": shared.DEADLINE,
        "at": "",
        "deadline_at": "",
        "unit": "",
        POSITION: "",
    },
    ("period",),
    rates={"period": shared.RATE},
    hints=shared.CHANCE_HINTS
    | {r"offset|phase": ("offset",), r"delay|latency": ("delay",), r"burst": ("burst",)},
    unmodelled=shared.UNMODELLED
    | {
        r"^(order|position|seq|sequence)$": "the stages are taken in the order of their rows",
        r"sync|clock": "the stages share a clock, except where the column free says yes",
    },
    advice=" A table of chains has a row for each stage; aoi-exact analyze takes one of systems.",
    blanks=("n/a", "-", "–"),
    shape=_stage_rows,
)


def time_in(row: Row, text: str | None, period: bool = False) -> str | None:
    """A bare number is in the unit of its own row. Only a period can be a frequency."""
    if not text or not (name := row.own("unit")) or not text[-1].isdigit():
        return text
    with blame("unit"):
        unit = unit_named(name)
    return text + unit if period or unit in SECONDS else text


def _value(row: Row, setting: Setting, let: bool) -> Any:
    """What the row gives for a setting, or None."""
    match setting.name, setting.kind:
        case "period", _:
            return time_in(row, row.required("period"), period=True)
        case "p", _:
            return shared.success_of(row)
        case "name", _:
            return row.own("stage") or None
        case "delay", _:
            return time_in(row, row.optional("delay", "the period" if let else "0"))
        case name, "time":
            return time_in(row, row.optional(name, str(setting.default or 0)))
        case name, "switch":
            return row.says_yes(name)
        case name, _:
            return row.get(name)


def stage_of(row: Row, let: bool) -> Stage:
    row.refuse_lookalikes()
    values = {setting.name: _value(row, setting, let) for setting in SETTINGS}
    return Stage(**{name: value for name, value in values.items() if value is not None})
