"""The stage that a row of a table gives, with each value parsed once."""

import re
from collections.abc import Callable, Collection
from functools import lru_cache, partial
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Delay, Stage
from aoi_exact.chain.settings import EVENT, SETTINGS, Setting
from aoi_exact.chain.validation import exact_value
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.readers import columns
from aoi_exact.readers.changes import NO_CHANGE
from aoi_exact.readers.request import Reading
from aoi_exact.readers.threat_checks import is_triggered_by_data
from aoi_exact.system import refuse_bare
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row

#: Returns what a row gives for one setting, or None.
CellReader: TypeAlias = Callable[[Row], Any]

#: The columns that can say how long a stage takes.
_DURATION_NAMES = ("delay", "wcrt", "max_delay")
#: The columns that give a setting under another name than its own.
_COLUMNS = {"name": ("stage",), "p": ("p", "loss")}
_UNPARSED = {setting.name for setting in SETTINGS if setting.kind == "text"}
_NO_CLOCK = re.compile(
    r"(?i)(a|un)sync\w*|free([ _-]?running)?|own|local|internal|independent|none|no|yes|various"
    r"|tb[dc]|todo|unknown|\?+"
)
_WHICH_COUNTS = "name the column that does not count with --keep"
_parsed = lru_cache(1 << 14)(exact_value)  # a table repeats a few values


def measured_as_range(row: Row, text: str) -> str:
    """Return a measured delay as its range, since our results list no more of a long one."""
    if ":measured" in text:
        row.assumed.append(Assumed.MEASURED_AS_RANGE.of())
    return text.replace(":measured", "")


def _time(name: str, row: Row) -> str | None:
    return row.with_unit(row.own(name)) or None


def _period(row: Row) -> str:
    if period := row.own("period"):
        return row.with_unit(period, is_period=True)
    if not is_triggered_by_data(row):
        raise InputError("period: the cell is empty")
    row.assumed.append(Assumed.TRIGGERED_AS_EVENT.of())
    return EVENT


def _slots(row: Row) -> str | None:
    text = _time("slots", row)
    if text and "+" not in text:
        if "," in text and row.table.options.decimal != ",":
            raise InputError("slots: join the times as in 0+70; for one, give --decimal comma")
        if text[-1].isdigit():
            row.assumed.append(Assumed.SLOT_AS_START.of())
    return text


def _clock(row: Row) -> str | None:
    name, column = row.own("clock"), row.table.column("clock")
    if name and (column.unit or re.fullmatch(r"(?i)[\d.,]+ ?([kmg]?hz|[munµ]?s)", name)):
        raise InputError(
            f"clock: {quoted(name)} is a speed, not a name, and two clocks of one speed are still "
            "two; name each clock, or name the column with --keep"
        )
    if _NO_CLOCK.fullmatch(name):
        raise InputError(
            f"clock: {quoted(name)} names no clock, and tasks with one name are taken to share "
            "it; give each task that runs by itself a name of its own"
        )
    return name or None


def _delay(row: Row) -> str | None:
    return measured_as_range(row, _time("delay", row) or "") or None


def _offset(row: Row) -> str | None:
    return row.with_unit(row.get_or_assume("offset", "0") or "") or None


def _cell_reader(setting: Setting) -> CellReader:
    """Return the function that reads this setting from a row."""
    match setting.name, setting.kind:
        case "period", _:
            return _period
        case "p", _:
            return columns.success_of
        case "name", _:
            return lambda row: row.own("stage") or None
        case "clock", _:
            return _clock
        case "slots", _:
            return _slots
        case "delay", _:
            return _delay
        case "offset", _:
            return _offset
        case name, "time":
            return partial(_time, name)
        case name, "switch":
            return lambda row: row.says_yes(name)
        case name, _:
            return lambda row: row.own(name) or None


def _lengths(times: dict[str, Time]) -> list[mpq]:
    """Return the times in one unit."""
    unit = "s" if any(time.unit for time in times.values()) else None
    if unit:
        refuse_bare(times)
    return [time.to(unit) for time in times.values()]


def _range(row: Row) -> Delay | None:
    """Return the range that a row's min delay and max delay give, if any."""
    least, most = _time("min_delay", row), _time("max_delay", row)
    if not most:
        if least:
            raise InputError("min_delay: needs a max delay beside it")
        return None
    with blame("max_delay"):
        ends = {"the min": Time.read(least or 0), "the max": Time.read(most)}
        _lengths(ends)  # or one would take the other's unit
    if not least:
        row.assumed.append(Assumed.RANGE_FROM_ZERO.of())
    return Delay(ends["the min"], ends["the max"])


def _refuse_above(name: str, time: Time, what: str, limit: Time | Delay, advice: str) -> None:
    """Refuse a time that is not read, unless it lies within the fixed one that is."""
    with blame(name):
        if isinstance(limit, Delay):
            raise InputError("cannot stand beside a delay that varies; name one with --keep")
        length, most = _lengths({"this time": time, what: limit})
        if length > most:
            raise InputError(f"is above {what}, so the stage cannot publish by then; {advice}")


class StageReader:
    """Reads the stages of one table. It looks only for the settings that have a column there."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._reading, self._let = reading, reading.let
        self._timing_columns = [name for name in _DURATION_NAMES if name in table.places]
        self._has_ranges = not table.places.keys().isdisjoint(("min_delay", "max_delay"))
        self._has_lookalikes = any(column.resembles for column in table.columns)
        self._cell_readers = {
            setting.name: _cell_reader(setting)
            for setting in SETTINGS
            if any(name in table.places for name in _COLUMNS.get(setting.name, [setting.name]))
        }

    def stage(self, row: Row, unread: Collection[str] = ()) -> Stage:
        """Return the row's stage, without the settings in `unread` and as --set changes it."""
        if self._has_lookalikes:
            row.refuse_lookalikes()
        change = self._reading.change_of(row.own("stage")) if self._reading.changes else NO_CHANGE
        values = dict(change.values)
        if values:
            unread = change.replaced.union(unread)
        for name, read in self._cell_readers.items():
            if name not in unread and (text := read(row)) is not None:
                values[name] = text if name in _UNPARSED else _parsed(name, text)
        if self._has_ranges and not change.sets_duration:
            self._settle_range(row, values)
        self._settle_response_time(row, values)
        return Stage(**values)

    def _settle_range(self, row: Row, values: dict[str, Any]) -> None:
        """Make the min and max delay the delay, unless there is a fixed one that covers them."""
        if not (ends := _range(row)):
            return
        if "delay" in values:
            _refuse_above("max_delay", ends.most, "the delay", values["delay"], _WHICH_COUNTS)
            row.assumed.append(Assumed.DELAY_BEFORE_RANGE.of())
        else:
            values["delay"] = ends

    def _settle_response_time(self, row: Row, values: dict[str, Any]) -> None:
        """Leave the stage a delay or a response time, not both. A LET goes before the latter."""
        is_let = self._let and values["period"] != EVENT
        if "wcrt" in values and "delay" in values:
            _refuse_above("wcrt", values.pop("wcrt"), "the delay", values["delay"], _WHICH_COUNTS)
            row.assumed.append(Assumed.DELAY_BEFORE_WCRT.of())
        elif "wcrt" in values and is_let:
            wcrt = values.pop("wcrt")
            _refuse_above("wcrt", wcrt, "the period", values["period"], "leave out --let")
            row.assumed.append(Assumed.LET_BEFORE_WCRT.of())
        elif "wcrt" not in values and "delay" not in values:
            if "wcrt" in self._timing_columns and not self._let:
                raise InputError(
                    "wcrt: is empty. Write 0 if it takes no time or gets --delays, or give --set"
                )
            for name in self._timing_columns:
                row.get_or_assume(name, "the period" if is_let else "0")
