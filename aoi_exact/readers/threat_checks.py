"""Refusing a row whose unread cells could make the age larger, or contradict those that are read.

`threats` lists the kinds of column that could.
"""

import re
from contextlib import suppress

from gmpy2 import mpq

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Stage
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import plain, rational
from aoi_exact.exact.times import SECONDS, Time, known_unit
from aoi_exact.readers.threat_choices import choices
from aoi_exact.readers.threats import (
    CHECK_MARK,
    NOT_PERIODIC,
    NOT_WORST_CASE,
    PERIODIC,
    TRIGGER,
    UNKNOWN_TIME,
    WORKING_TIMES,
)
from aoi_exact.system import DELAYS
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import MATCHED_LENGTH, split_title
from aoi_exact.tables.vocabulary import Threat

_TRIGGERED_BY_DATA = re.compile(r"(on.?)?(event|data)(.?(triggered|driven))?", re.I)
_PERIODIC_WITH_TIME = re.compile(rf"{PERIODIC}[ ,:(]+(?P<time>\d[^()]*)\)?", re.I)
#: The start of "15 ms or so", or of "T#20ms".
_NUMBER_AND_WORD = re.compile(r"(?:\w+#|\W*)\d[\d.,/ –-]*(?P<word>[^\W\d]+)\b")
#: The columns that can say how long a stage or a system takes.
_DELAY_NAMES = ("delay", "wcrt", "max_delay", *DELAYS)
#: A rate may differ from the period beside it by this share, as 30 Hz does from 33 ms.
_RATE_TOLERANCE = mpq(1, 20)


def refuse_threats(row: Row, delay: mpq, unit: str | None) -> None:
    """Refuse the row if a cell that is not read could make the age larger than we say.

    `delay`, in `unit`, is what the row's stage or system was read to take. A threat that the user
    has named with --keep is not refused, but is recorded as an assumption of the row.
    """
    table = row.table
    if not table.risky_places and not table.unknown_places:
        return
    for place in _worst_cases_first(table) + table.unknown_places:
        if not _says_something(row, place):
            continue
        column = table.columns[place]
        if column.duplicate_of:
            _refuse_contradiction(row, place, column.duplicate_of)
            continue
        threat = column.threat or _threat_in_cell(row, place, delay)
        if not threat:
            continue
        title = table.title(place)
        if column.is_kept:
            if not table.is_accounted_for:
                row.assumed.append(Assumed.COLUMNS_NOT_READ.of((title,)))
        elif why := _objection(row, place, threat, delay, unit):
            options = choices(threat, title, table.vocabulary.spellings, has_delay=bool(delay))
            raise InputError(
                f"column {quoted(title)} is not read, but could make the age larger: "
                f"{why}. The choices, and what each assumes:\n  " + "\n  ".join(options)
            )


def longest_from_start(stage: Stage) -> mpq:
    """Return the longest time that a stage of a Chain takes from its start, so without jitter."""
    return longest_delay(stage) - (stage.jitter or 0)


def is_triggered_by_data(row: Row) -> bool:
    """Return whether a column on triggers says that the stage runs when data arrives."""
    table = row.table
    places = (place for place in table.risky_places if table.columns[place].threat is TRIGGER)
    return any(_TRIGGERED_BY_DATA.fullmatch(_cell(row, place)) for place in places)


def _cell(row: Row, place: int) -> str:
    return plain(str(row.cells[place]))


def _worst_cases_first(table: Table) -> list[int]:
    """Return the risky places in the order in which to refuse them.

    The choices are about the worst case, so that is named first, and a WCRT before a WCET.
    """

    def order(place: int) -> tuple[bool, bool]:
        column = table.columns[place]
        return bool(NOT_WORST_CASE.search(column.title)), column.threat in WORKING_TIMES

    return sorted(table.risky_places, key=order)


def _says_something(row: Row, place: int) -> bool:
    """Return whether the cell has a value, or lacks a check mark that some row has."""
    if row.has_value(place):
        return True
    threat = row.table.columns[place].threat
    has_check_marks = threat is not None and threat.harmless_cells == CHECK_MARK
    return has_check_marks and place in row.table.filled_places


def _threat_in_cell(row: Row, place: int, delay: mpq) -> Threat | None:
    """Return the threat that a cell shows in a column whose title is not known, or None."""
    cell = _cell(row, place)[:MATCHED_LENGTH]
    if NOT_PERIODIC.fullmatch(cell):
        return TRIGGER
    if delay or not re.search("[1-9]", cell):
        return None
    if any(map(row.get, _DELAY_NAMES)):  # a cell has text, so a delay of 0 was given
        return None
    _, title_unit = split_title(row.table.title(place))
    match = _NUMBER_AND_WORD.match(cell)
    cell_unit = known_unit(match["word"]) if match else None
    return UNKNOWN_TIME if title_unit in SECONDS or cell_unit in SECONDS else None


def _objection(row: Row, place: int, threat: Threat, delay: mpq, unit: str | None) -> str | None:
    """Return why the cell could make the age larger, or None if it cannot."""
    cell = _cell(row, place)
    if threat is TRIGGER and _has_no_period(row):
        agrees = _TRIGGERED_BY_DATA.fullmatch(cell) or cell.lower() in ("0", "no")
        return None if agrees else threat.why
    if re.fullmatch(threat.harmless_cells, cell, re.I) or threat.settled_by in row.table.places:
        return None
    if threat is TRIGGER and _restates_period(row, cell, unit):
        return None
    if not threat.can_be_within_delay or not delay:
        return threat.why

    title = row.table.title(place)
    if threat in WORKING_TIMES and re.search("(?i)cycles|instructions", title + cell):
        return None  # no time, so the delay is taken to cover it
    _, title_unit = split_title(title)
    if title_unit is None:
        return f"{threat.why}, and its unit is unknown"
    try:
        time = Time.read(row.with_unit(row.text(place))).to(unit)
    except InputError:
        return f"{threat.why}, and {quoted(cell)} is no plain time to compare with the delay"
    return f"{threat.why}, and it is above the delay" if time > delay else None


def _has_no_period(row: Row) -> bool:
    """Return whether the row is a stage that an event starts."""
    return "period" in row.table.places and row.own("period").lower() in ("", EVENT)


def _restates_period(row: Row, cell: str, unit: str | None) -> bool:
    """Return whether the cell is like "periodic (40 ms)", with the row's own period."""
    match = _PERIODIC_WITH_TIME.fullmatch(cell[:MATCHED_LENGTH])
    if not match:
        return False
    with suppress(InputError):
        stated, period = (
            Time.read(row.with_unit(text, is_period=True)).to(unit)
            for text in (match["time"], row.own("period"))
        )
        return bool(stated == period)
    return False


def _refuse_contradiction(row: Row, place: int, name: str) -> None:
    """Refuse a cell of a duplicate column that differs from the row's value under this name."""
    column = row.table.columns[place]
    cell = str(row.cells[place]).strip()
    duplicate = row.duplicate_text(place)
    if not duplicate and (column.is_rate or not re.search(r"\d", cell)):
        return  # it gives no value of that kind
    try:
        if name in ("p", "loss", "burst"):
            agree = rational(duplicate) == rational(row.own(name))
        else:
            tolerance = _RATE_TOLERANCE if column.is_rate else 0
            agree = _times_agree(row, row.own(name), duplicate, tolerance)
    except InputError:
        agree = (duplicate or cell) == row.own(name)
    if not agree:
        title = row.table.column(name).title
        raise InputError(
            f"columns {quoted(title)} and {quoted(column.title)} both give {name}, and differ; "
            "name the one that does not count with --keep"
        )


def _times_agree(row: Row, text: str, other_text: str, tolerance: mpq) -> bool:
    """Return whether two of the row's times differ by at most this share of the first."""
    time = Time.read(row.with_unit(text))
    other = Time.read(row.with_unit(other_text))
    unit = "s" if time.unit or other.unit else None
    length = time.to(unit)
    return bool(abs(length - other.to(unit)) <= length * tolerance)
