"""The columns of a stage, and the stage that a row gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from aoi_exact.chain import Stage
from aoi_exact.chain.delays import varying
from aoi_exact.chain.settings import EVENT, SETTINGS, Setting
from aoi_exact.chain.validation import times_of
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.times import Time
from aoi_exact.readers import columns, threats
from aoi_exact.system import refuse_bare, success
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.headers import Threat, Vocabulary, key
from aoi_exact.tables.reading import Row

#: The column in which the stages of a JSON object are counted, from 0.
POSITION = "_position_in_the_list"
_DELAY = "(delay|latency)"
_WORST = "(worst|worstcase|wc|max|maximum)"
#: The columns that can say how long a stage takes.
TAKES = ("delay", "wcrt", "max_delay")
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
    },
    ("period",),
    rates={"period": columns.RATE},
    together=frozenset({"min_delay", "max_delay"}),  # the latter alone may be a chain's limit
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
        _CLOCK._replace(pattern=r"^(is_)?sync(ed|hron\w{3,4})?\??$", harmless=threats.TICKED),
        _CLOCK._replace(pattern=r"^(is_)?async(hronous)?\??$", harmless="no|n|false|0"),
        _CLOCK,
        threats.DELAY,
    ),
    advice=" A table of chains has a row for each stage; aoi-exact analyze takes one of systems.",
    blanks=("n/a", "-", "–"),
    shape=_stage_rows,
)


def unmeasured(row: Row, text: str) -> str:
    """Our results list no more than the ends of a long measurement."""
    if ":measured" in text:
        row.assumed.append("Of a measured delay, the table has only the range; see --delays.")
    return text.replace(":measured", "")


def _time(row: Row, name: str) -> str | None:
    return row.with_unit(row.get(name) or "") or None


def _period(row: Row) -> str:
    if not row.get("period") and threats.says_event(row):
        row.assumed.append("A stage that an event triggers runs whenever the one before delivers.")
        return EVENT
    return row.with_unit(row.required("period"), period=True)


def _slots(row: Row) -> str | None:
    if (text := _time(row, "slots")) and "+" not in text:
        if "," in text and row.table.options.decimal != ",":
            raise InputError("slots: join the times as in 0+70; for one, give --decimal comma")
        if text[-1].isdigit():
            row.assumed.append("A single number under slots is a start time, and not a count.")
    return text


def _value(row: Row, setting: Setting) -> Any:
    """What the row gives for a setting, or None."""
    match setting.name, setting.kind:
        case "period", _:
            return _period(row)
        case "p", _:
            return columns.success_of(row)
        case "name", _:
            return row.own("stage") or None
        case "slots", _:
            return _slots(row)
        case "offset", _:
            return row.with_unit(row.optional("offset", "0") or "") or None
        case name, "time":
            return _time(row, name)
        case name, "switch":
            return row.says_yes(name)
        case name, _:
            return row.get(name)


def _lengths(texts: dict[str, str]) -> list[mpq]:
    """In one unit."""
    times = {name: Time.read(text) for name, text in texts.items()}
    if unit := ("s" if any(x.unit for x in times.values()) else None):
        refuse_bare(times)
    return [time.to(unit) for time in times.values()]


def _range(row: Row) -> str | None:
    least, most = _time(row, "min_delay"), _time(row, "max_delay")
    if not most:
        if least:
            raise InputError("min_delay: needs a max delay beside it")
        return None
    with blame("max_delay"):  # or one would take the other's unit
        _lengths({"the min": least or "0", "the max": most})
    if not least:
        row.assumed.append("A delay with only a maximum is taken to be anything from 0 to that.")
    return f"{least or 0}..{most}"


def _refuse_above(name: str, text: str, what: str, delay: str, advice: str) -> None:
    """A time that is not read must lie within the fixed delay that is."""
    with blame(name):
        if varying(delay):
            raise InputError("cannot stand beside a delay that varies; name one with --keep")
        time, limit = _lengths({"this time": text, what: delay})
        if time > limit:
            raise InputError(f"is above {what}, so the stage cannot publish by then; {advice}")


def _timed(row: Row, stage: Stage, let: bool) -> Stage:
    """Settle which of the delay, its range and the response time counts."""
    delay, ends = stage.delay, _range(row)
    advice = "name the column that does not count with --keep"
    if delay and ends:
        _refuse_above("max_delay", ends.partition("..")[2], "the delay", delay, advice)
        row.assumed.append("Where a fixed delay covers the min and max delay, it is taken.")
    delay = delay or ends
    if stage.wcrt and delay:
        _refuse_above("wcrt", stage.wcrt, "the delay", delay, advice)
        row.assumed.append(
            "A task with a delay and a response time within it publishes after that delay (LET)."
        )
    elif stage.wcrt and let and not stage.is_event:
        _refuse_above("wcrt", stage.wcrt, "the period", stage.period, "leave out --let")
        row.assumed.append(
            "With --let, a task publishes at the end of its period, not within its response time."
        )
    elif stage.wcrt:
        return replace(stage, delay=None)
    elif not delay:
        if "wcrt" in row.table.places and not let:
            raise InputError("wcrt: is empty. If it takes no time or gets --delays, write 0")
        for name in filter(row.table.places.__contains__, TAKES):
            row.optional(name, "the period" if let and not stage.is_event else "0")
    return replace(stage, delay=delay, wcrt=None)


def stage_of(row: Row, let: bool, takes_delay: bool = True) -> Stage:
    row.refuse_lookalikes()
    values = {x.name: _value(row, x) for x in SETTINGS if takes_delay or x.name != "delay"}
    if values.get("delay"):
        values["delay"] = unmeasured(row, values["delay"])
    stage = Stage(**{name: x for name, x in values.items() if x is not None})
    times_of(stage)
    success(stage.p)
    return _timed(row, stage, let)
