"""Columns that are not read, though they could make the age larger. Their rows are refused."""

import re
from collections.abc import Collection
from contextlib import suppress

from gmpy2 import mpq

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Stage
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import plain, rational
from aoi_exact.exact.times import SECONDS, Time, known_unit
from aoi_exact.system import DELAYS
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import keep_flag, mapping_flag, split_title
from aoi_exact.tables.vocabulary import Threat

_TIME = "(delay|latency)"
_MOST = "(max|maximum|worst|worst_case|wc|upper|bound|limit|budget|allowed|required|e2e|end_to_end)"
_NOT_WORST = re.compile(r"[ba]c[er]t|best|min|mean|avg|average", re.I)
#: The harmless cells of a column that is ticked, in which an empty cell may mean no.
TICKED = "yes|y|true|1|x"
_PERIODIC = r"(periodic|cyclic|timer?|tt)(al)?(ly)?([ _-]+(periodic|timer|task|triggered|driven))*"
NOT_PERIODIC = re.compile(
    r"(sporadic|aperiodic|acyclic|no[nt].?periodic|(event|data|interrupt).?(triggered|driven)).*"
    r"|event|interrupt|isr|on.?(event|change|demand|request)|sporadisch|ereignis\w*",
    re.I,
)
_BY_DATA = re.compile(r"(on.?)?(event|data)(.?(triggered|driven))?", re.I)
_NUMBER_AND_WORD = re.compile(r"(?:\w+#|\W*)\d[\d.,/ –-]*([^\W\d]+)\b")

RESPONSE = Threat(
    r"[wba]crt|resp(onse)?_?time|^(r|response)($|_?[(\[])",
    "a task with a response time may publish at any moment until then",
    can_be_within_delay=True,
    assumed_if_mapped=(("delay", Assumed.DELAY_NEVER_VARIES),),
)
EXECUTION = Threat(
    r"[wba]cet|(exec|execution|comput\w*|proc|processing|cpu)_?time|^exec(ution)?($|_?[(\[])",
    "a task takes its execution time, and may also wait for others",
    can_be_within_delay=True,
    assumed_if_mapped=(("delay", Assumed.DELAY_NEVER_WAITS), ("wcrt", Assumed.WCRT_NEVER_WAITS)),
)
DURATION = EXECUTION._replace(
    pattern=r"^(run_?time|duration|(transmission|tx)_?time|(c|processing)($|_?[(\[]))"
)
LIMIT = Threat(
    rf"(^|_){_MOST}_?(\w*_)?{_TIME}|{_TIME}_?[(\[]?{_MOST}",
    "it may be a limit on the chain, or the top of a delay that varies",
    can_be_within_delay=True,
)
LEAST = Threat(
    rf"(^|_)(min|minimum|best|mean|avg|average)_?(\w*_)?{_TIME}|{_TIME}_?[(\[]?(min|mean|avg)",
    "a delay that varies can be longer than that",
    can_be_within_delay=True,
)
WAITING = Threat(
    r"(^|_)(blocking|interference|(wait|waiting|queue|queueing|queuing)_?time)",
    "waiting counts only as a part of the delay",
    can_be_within_delay=True,
)
DELAY = Threat(
    _TIME, "it looks like a delay, and only the columns of delays count", may_be_lookalike=True
)
ANY_TIME = Threat("", "it holds a time, and no delay is given")
TRIGGER = Threat(
    r"trigger|activation|sporadic|inter_?arrival|max\w*_period|period_[(\[]?max",
    "it does not plainly agree with the period, and sporadic stages are not modelled",
    harmless_cells=f"0|no|false|{_PERIODIC}",
)
JITTER = Threat(r"jitter|^j($|_?[(\[])", "a job that starts late publishes late")
SLOTS = Threat("^slots", "a stage of a system starts once in each period", harmless_cells="[^+]*")
_WORK = (EXECUTION, DURATION)
#: For systems and for stages. The first that fits a title counts.
COMMON = (
    JITTER,
    Threat("drift|skew", "drift is not modelled: every clock is exact"),
    Threat(
        r"retr(y|ies|ansmi)|resend|attempts",
        "retries are not modelled: a message that is sent again comes later",
    ),
    Threat(r"^(is_)?(periodic|cyclic|time_?triggered)\??$", TRIGGER.why, harmless_cells=TICKED),
    TRIGGER,
    RESPONSE,
    EXECUTION,
    WAITING,
    LIMIT,
    LEAST,
)


def says_event(row: Row) -> bool:
    """Whether a column on triggers says that the stage runs when data arrives."""
    places = (x for x in row.table.risky_places if row.table.columns[x].threat is TRIGGER)
    return any(_BY_DATA.fullmatch(plain(str(row.cells[x]))) for x in places)


def covered(stage: Stage) -> mpq:
    """The longest time that a stage of a Chain takes from its start."""
    return longest_delay(stage) - (stage.jitter or 0)


def _shown_by_cell(row: Row, place: int, delay: mpq) -> Threat | None:
    """The threat of a column whose title is not known."""
    cell = plain(str(row.cells[place]))[:200]
    if NOT_PERIODIC.fullmatch(cell):
        return TRIGGER
    if (
        delay
        or not re.search("[1-9]", cell)
        or any(map(row.get, ("delay", "wcrt", "max_delay", *DELAYS)))
    ):
        return None
    match = _NUMBER_AND_WORD.match(cell)
    units = (split_title(row.table.title(place))[1], match and known_unit(match[1]))
    return ANY_TIME if any(x in SECONDS for x in units) else None


def _restates_period(row: Row, cell: str, unit: str | None) -> bool:
    """As "periodic (40 ms)" does, if that is the row's period."""
    if match := re.fullmatch(rf"{_PERIODIC}[ ,:(]+(?P<time>\d[^()]*)\)?", cell[:200], re.I):
        with suppress(InputError):
            times = (row.with_unit(x, is_period=True) for x in (match["time"], row.own("period")))
            return len({Time.read(x).to(unit) for x in times}) == 1
    return False


def _objection(row: Row, place: int, threat: Threat, delay: mpq, unit: str | None) -> str | None:
    """Why the cell could make the age larger, or None if it cannot."""
    cell, title = plain(str(row.cells[place])), row.table.title(place)
    if (
        threat is TRIGGER
        and "period" in row.table.places
        and row.own("period").lower() in ("", EVENT)
    ):
        return None if _BY_DATA.fullmatch(cell) or cell.lower() in ("0", "no") else threat.why
    if re.fullmatch(threat.harmless_cells, cell, re.I) or threat.settled_by in row.table.places:
        return None
    if threat is TRIGGER and _restates_period(row, cell, unit):
        return None
    if not threat.can_be_within_delay or not delay:
        return threat.why
    if threat in _WORK and re.search("(?i)cycles|instructions", title + cell):
        return None  # no time, so the delay is taken to cover it
    if split_title(title)[1] is None:
        return f"{threat.why}, and its unit is unknown"
    try:
        time = Time.read(row.with_unit(row.text(place))).to(unit)
    except InputError:
        return f"{threat.why}, and {quoted(cell)} is no plain time to compare with the delay"
    return f"{threat.why}, and it is above the delay" if time > delay else None


def _choices(threat: Threat, title: str, names: Collection[str], has_delay: bool) -> list[str]:
    """What the user can do, each with what it assumes. `names` are the vocabulary's."""
    of_stages = "delay" in names
    stem, unit = split_title(title)
    delay = "delay" if of_stages else "generation_delay"
    choices = []
    can_map = unit is not None and not has_delay and not _NOT_WORST.search(stem)
    if threat in _WORK and can_map:
        choices.append(f"{mapping_flag(delay, stem)}: the task never waits")
    if threat in (DELAY, ANY_TIME) and can_map and of_stages:
        choices.append(f"{mapping_flag(delay, stem)}: it is the stage's whole delay, and is fixed")
    if threat is LIMIT and can_map and of_stages:
        choices.append(f"{mapping_flag('max_delay', stem)}: the stage takes anything up to it")
    if threat is RESPONSE and can_map and of_stages:
        choices.append(f"{mapping_flag('wcrt', stem)}: no job of the task takes longer")
    if threat is JITTER and unit is not None and of_stages and not _NOT_WORST.search(stem):
        choices.append(f"{mapping_flag('jitter', stem)}: no job starts later than by that")
    if threat is TRIGGER and of_stages:
        choices.append("the word event as its period: it runs whenever the stage before delivers")
    if threat in (LIMIT, ANY_TIME) and unit is not None:
        choices.append(f"{mapping_flag('deadline', stem)}: it is a limit on the whole chain")
    if threat in (RESPONSE, WAITING, ANY_TIME, *_WORK) and of_stages and not has_delay:
        choices.append("--let: a task without a delay publishes at the end of its period")
    if threat.can_be_within_delay or (threat is ANY_TIME and "stages" not in names):
        choices.append(f"a column {delay}, no less than it: the output always waits until then")
    if threat in (RESPONSE, *_WORK) and of_stages:
        choices.append(
            "a column wcrt: if tasks wait for others and publish when done, their worst response "
            "times are needed, from a scheduling analysis"
        )
    if threat in (RESPONSE, JITTER, SLOTS, LIMIT, LEAST, TRIGGER, *_WORK) and "source" in names:
        choices.append(
            "aoi-exact chain: it takes response times, jitter, delays that vary, events and slots"
        )
    return [*choices, f"{keep_flag(title)}: it adds nothing to the age"]


def _refuse_contradiction(row: Row, place: int) -> None:
    """Two columns that give one thing must agree; a rate and a period, but for rounding."""
    column = row.table.columns[place]
    name = column.duplicate_of or ""
    cell = str(row.cells[place]).strip()
    if not (second := row.duplicate_text(place)) and (column.is_rate or not re.search(r"\d", cell)):
        return
    try:
        if name in ("p", "loss", "burst"):
            agree = rational(second) == rational(row.own(name))
        else:
            times = [Time.read(row.with_unit(x)) for x in (row.own(name), second)]
            unit = "s" if any(x.unit for x in times) else None
            first, other = (x.to(unit) for x in times)
            agree = abs(first - other) <= (first / 20 if column.is_rate else 0)
    except InputError:
        agree = (second or cell) == row.own(name)
    if not agree:
        title = row.table.column(name).title
        raise InputError(
            f"columns {quoted(title)} and {quoted(column.title)} both give {name}, and differ; "
            "name the one that does not count with --keep"
        )


def refuse_threats(row: Row, delay: mpq, unit: str | None) -> None:
    """`delay`, in `unit`, is what the row's stage or system was read to take."""
    table, columns = row.table, row.table.columns
    if not table.risky_places and not table.unknown_places:
        return
    # The worst case is named first, as the choices are about it.
    suspects = sorted(
        table.risky_places,
        key=lambda x: (bool(_NOT_WORST.search(columns[x].title)), columns[x].threat in _WORK),
    )
    for place in suspects + table.unknown_places:
        column, title = columns[place], table.title(place)
        is_ticked = (
            column.threat
            and column.threat.harmless_cells == TICKED
            and place in table.filled_places
        )
        if not (row.has_value(place) or is_ticked):
            continue
        if column.duplicate_of:
            _refuse_contradiction(row, place)
        elif not (threat := column.threat or _shown_by_cell(row, place, delay)):
            continue
        elif column.is_kept:
            if not table.is_accounted_for:
                row.assumed.append(Assumed.COLUMNS_NOT_READ.of((title,)))
        elif why := _objection(row, place, threat, delay, unit):
            choices = _choices(threat, title, table.vocabulary.spellings, bool(delay))
            raise InputError(
                f"column {quoted(title)} is not read, but could make the age larger: "
                f"{why}. The choices, and what each assumes:\n  " + "\n  ".join(choices)
            )
