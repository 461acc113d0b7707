"""Columns that are not read, though they could make the age larger. Their rows are refused."""

import re

from gmpy2 import mpq

from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.times import Time
from aoi_exact.tables.headers import Threat, keep_flag, mapping_flag, split_title
from aoi_exact.tables.reading import Row

_TIME = "(delay|latency)"
_MOST = "(max|maximum|worst|worst_case|wc|upper|bound|limit|budget|allowed|required|e2e|end_to_end)"
_NOT_WORST = re.compile(r"[ba]c[er]t|best|min|mean|avg|average", re.I)

RESPONSE = Threat(
    r"[wba]crt|resp(onse)?_?time|^response($|_?[(\[])",
    "a task with a response time may publish at any moment until then, which is not modelled",
    within_delay=True,
    as_delay="so it never varies; a task that may finish sooner can give a larger age",
)
EXECUTION = Threat(
    r"[wba]cet|(exec|execution|comput\w*|proc|processing|cpu)_?time|^exec(ution)?($|_?[(\[])",
    "a task takes its execution time, and may also wait for others",
    within_delay=True,
    as_delay="so the task never waits",
)
DURATION = EXECUTION._replace(pattern=r"^(run_?time|duration|(transmission|tx)_?time)")
LIMIT = Threat(
    rf"(^|_){_MOST}_?(\w*_)?{_TIME}|{_TIME}_?[(\[]?{_MOST}",
    "it may be a limit on the chain, or the top of a delay that varies, which is not modelled",
    within_delay=True,
)
LEAST = Threat(
    rf"(^|_)(min|minimum|best)_?(\w*_)?{_TIME}|{_TIME}_?[(\[]?min",
    "a delay that varies is not modelled",
    within_delay=True,
)
WAITING = Threat(
    r"(^|_)(blocking|interference|(wait|waiting|queue|queueing|queuing)_?time)",
    "waiting counts only as a part of the delay",
    within_delay=True,
)
DELAY = Threat(_TIME, "it looks like a delay, and only the columns of delays count", vague=True)
_WORK = (EXECUTION, DURATION)
#: For systems and for stages. The first that fits a title counts.
COMMON = (
    Threat("jitter", "jitter is not modelled: every job starts on time"),
    Threat("drift|skew", "drift is not modelled: every clock is exact"),
    Threat(
        r"retr(y|ies|ansmi)|resend|attempts",
        "retries are not modelled: a message that is sent again comes later",
    ),
    Threat(
        r"trigger|activation|sporadic|inter_?arrival|max\w*_period|period_[(\[]?max",
        "only stages that run once in each period are modelled",
        harmless=r"0|no|false|periodic|cyclic|timer?|time.triggered",
    ),
    RESPONSE,
    EXECUTION,
    WAITING,
    LIMIT,
    LEAST,
)


def _is_harmless(row: Row, place: int, threat: Threat, delay: mpq, unit: str | None) -> bool:
    cell = str(row.cells[place]).strip()
    if re.fullmatch(threat.harmless, cell, re.I) or threat.settled_by in row.table.places:
        return True
    if not threat.within_delay or not delay:
        return False
    try:
        if split_title(row.table.columns[place].title)[1] is not None:
            return bool(Time.read(row.with_unit(row.text(place))).to(unit) <= delay)
    except InputError:
        pass
    return threat in _WORK  # such as one in cycles, which the delay is taken to cover


def _choices(threat: Threat, title: str, of_stages: bool, has_delay: bool) -> list[str]:
    """What the user can do, each with what it assumes."""
    stem, unit = split_title(title)
    delay = "delay" if of_stages else "generation_delay"
    choices = []
    can_map = unit is not None and not has_delay
    if threat in _WORK and can_map and not _NOT_WORST.search(stem):
        choices.append(f"{mapping_flag(delay, stem)}: the task never waits")
    if threat is DELAY and can_map and of_stages:
        choices.append(f"{mapping_flag(delay, stem)}: it is the stage's whole delay, and is fixed")
    if threat is LIMIT and unit is not None:
        choices.append(f"{mapping_flag('deadline', stem)}: it is a limit on the whole chain")
    if threat in (RESPONSE, WAITING, *_WORK) and of_stages and not has_delay:
        choices.append("--let: a task without a delay publishes at the end of its period")
    if threat.within_delay:
        choices.append(f"a column {delay}, no less than it: the output always waits until then")
    if threat in _WORK:
        choices.append("response times, if tasks wait and publish when done: not modelled yet")
    return [*choices, f"{keep_flag(title)}: it adds nothing to the age"]


def _refuse_contradiction(row: Row, place: int) -> None:
    """Two columns that give one thing must agree; a rate and a period, but for rounding."""
    column = row.table.columns[place]
    name = column.second_to or ""
    if not (second := row.second(place)):
        return
    try:
        if name in ("p", "loss", "burst"):
            agree = rational(second) == rational(row.own(name))
        else:
            times = [Time.read(row.with_unit(x)) for x in (row.own(name), second)]
            unit = "s" if any(x.unit for x in times) else None
            first, other = (x.to(unit) for x in times)
            agree = abs(first - other) <= (first / 20 if column.rate else 0)
    except InputError:
        agree = second == row.own(name)
    if not agree:
        title = row.table.columns[row.table.places[name]].title
        raise InputError(
            f"columns {quoted(title)} and {quoted(column.title)} both give {name}, and differ; "
            "name the one that does not count with --keep"
        )


def refuse_threats(row: Row, delay: mpq, unit: str | None) -> None:
    """`delay`, in `unit`, is what the row's stage or system was read to take."""
    columns = row.table.columns
    # The worst case is named first, as the choices are about it.
    for place in sorted(
        row.table.suspects, key=lambda x: bool(_NOT_WORST.search(columns[x].title))
    ):
        column = columns[place]
        if not row.has(place):
            continue
        if column.second_to:
            _refuse_contradiction(row, place)
        elif column.threat and not _is_harmless(row, place, column.threat, delay, unit):
            above = ", and it is above the delay" if column.threat.within_delay and delay else ""
            of_stages = "delay" in row.table.vocabulary.spellings
            choices = _choices(column.threat, column.title, of_stages, bool(delay))
            raise InputError(
                f"column {quoted(column.title)} is not read, but could make the age larger: "
                f"{column.threat.why}{above}. The choices, and what each assumes:\n  "
                + "\n  ".join(choices)
            )
