"""A table of the delays that were measured at one stage: a trace or a histogram."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain.delays import MAX_VALUES, Delay
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import AMBIGUOUS, rational
from aoi_exact.exact.times import Time
from aoi_exact.readers.columns import LINK
from aoi_exact.readers.samples import SAMPLES
from aoi_exact.tables.formats.records import Numeral
from aoi_exact.tables.headers import Rank
from aoi_exact.tables.reading import Options, Table, open_table
from aoi_exact.tables.titles import keep_flag, key, mapping_flag, split_title
from aoi_exact.tables.vocabulary import Vocabulary

_DELAY = "(delays?|latency|latencies)"
_UPPER_EDGE = f"(bin|{_DELAY})?(to|upper|high|right|below)(edge|bound)?|bin(end|max)"
_MISSING = re.compile(r"|[-–]|n/?a|#n/a|nan|none|null|[+-]?inf(inity)?|lost|dropped|timeout", re.I)
_FAILED = re.compile(r"\s*(lost|loss|drop(ped)?|time(d.?)?out|fail(ed|ure)?)\s*", re.I)
_BATCH = 100_000
DELAYS = Vocabulary(
    {
        "delay": f"(measured|oneway|{LINK})?{_DELAY}|responsetimes?|duration|{_UPPER_EDGE}",
        "count": SAMPLES.spellings["count"] + "|probability|prob|pmf|share|weight|percent(age)?",
        "from": f"(bin|{_DELAY})?(from|lower|low|left)(edge|bound)?|bin(start|min)",
        "time": SAMPLES.spellings["time"],
        "index": SAMPLES.spellings["index"] + "|seq|sequence|id",
    },
    ("delay",),
    is_missing=lambda cell: bool(_MISSING.fullmatch(cell)),
    guess_titles=lambda rows: ["delay"] if len(rows[0]) == 1 else None,
)


class Measured(NamedTuple):
    delay: Delay
    source: str  # what was read, as in "the 3 samples in the column 'delay' of 'bus.csv'"
    assumed: tuple[Assumption, ...]


def _read_delay(table: Table, cell: Any) -> mpq | str:
    """Return a number in the column's unit, or else the text, if it has another unit."""
    place = table.places["delay"]
    text = table.text(place, cell)
    if _MISSING.fullmatch(text):
        raise InputError(
            f"{quoted(text) if text else 'the empty cell'} is no delay. If such rows are losses, "
            "take them out, and give their share as the stage's loss"
        )
    time = Time.read(text)
    if time.amount < 0:
        raise InputError("cannot be negative")
    return time.amount if (time.unit or "") == table.columns[place].unit else text


def _read_count(table: Table, cell: Any) -> str:
    text = table.text(table.places["count"], cell)
    if rational(text) < 0:
        raise InputError("cannot be negative")
    return text


def _column(table: Table, name: str, read: Callable[[Table, Any], Any]) -> Iterator[Any]:
    """Yield what `read` makes of each cell in the column of this name."""
    place, mark = table.places[name], table.decimal_mark
    is_plain = re.compile(rf"\d{{1,40}}(\{mark or '.'}\d{{1,40}})?", re.ASCII).fullmatch
    is_settled = bool(mark)  # whether 1.500 is known to be a decimal
    for line, cells in table.raw():
        cell = cells[place]
        if name == "delay" and type(cell) in (str, Numeral) and is_plain(cell):  # a short cut
            if is_settled or type(cell) is Numeral or not AMBIGUOUS.fullmatch(cell):
                yield mpq(cell.replace(",", "."))
                continue
            is_settled = True  # or it is refused below
        try:
            yield read(table, cell)
        except InputError:
            with blame(f"{table.place(line)}, column {quoted(table.title(place))}"):
                raise


def _refuse_unread_counts(table: Table) -> None:
    """Refuse what seems a short trace, but may be a histogram whose counts have an odd title."""
    rows = [cells for _, cells in islice(table.raw(), 1000)]
    for place in table.unnamed():
        title = table.title(place)
        cells = [str(row[place]).strip() for row in rows]
        if any(cells) and all(re.fullmatch(r"(\.?\d[\d.,eE+/ %-]*)?", cell) for cell in cells):
            raise InputError(
                f"no delay is there twice, and column {quoted(title)} has numbers. If they are a "
                f"histogram's counts, give {mapping_flag('count', title)}; if not, "
                f"{keep_flag(title)}"
            )


def _refuse_other_meanings(table: Table) -> None:
    """Refuse an unread column which says that a row is no sample of the delay."""
    for place in table.unnamed():
        title = table.title(place)
        if re.search("percentile|quantile|cdf|cumul", title, re.I):
            raise InputError(
                f"column {quoted(title)} makes this a table of quantiles, not a distribution; "
                "give the samples, a histogram, or a range up to the largest delay"
            )
        for line, cells in table.raw():
            cell = cells[place]
            if type(cell) is str and _FAILED.fullmatch(cell):
                raise InputError(
                    f"{table.place(line)} says {quoted(cell)}. If such rows are losses, take them "
                    f"out, and give their share as the stage's loss; if not, {keep_flag(title)}"
                )


def _trace(table: Table) -> Counter[Any]:
    """Return how often each delay occurs in a table with a row for each sample."""
    counts = Counter[Any]()
    delays = _column(table, "delay", _read_delay)
    while batch := list(islice(delays, _BATCH)):
        counts.update(batch)
        if len(counts) > MAX_VALUES:
            raise LimitError(f"may have {MAX_VALUES:,} different delays; round them up")
    if counts.total() == len(counts):
        _refuse_unread_counts(table)
    return counts


def _histogram(table: Table) -> dict[Any, str]:
    """Return the weight of each delay in a table with a column of counts."""
    delays = list(islice(_column(table, "delay", _read_delay), MAX_VALUES + 1))
    weights = dict(zip(delays, _column(table, "count", _read_count), strict=False))
    column = table.column("count")
    if len(weights) < len(delays) or "time" in table.places:
        raise InputError(
            f"column {quoted(column.title)} looks like counts, but a histogram has each delay once "
            f"and no times. For a trace, give {keep_flag(column.title)}"
        )
    steps = (rational(below) - rational(above) for above, below in pairwise(weights.values()))
    if len(weights) > 3 and column.rank < Rank.MAPPED and all(step == 1 for step in steps):
        raise InputError(
            f"column {quoted(column.title)} may just number the rows; then give "
            f"{keep_flag(column.title)}, and otherwise {mapping_flag('count', column.title)}"
        )
    return weights


def _skipped_rows(table: Table) -> int:
    """Return the number of a workbook's empty rows, which it does not store."""
    lines = (line for line, _ in table.raw()) if table.records.form == "xlsx" else ()
    return sum(below - above - 1 for above, below in pairwise(lines))


def _measured(table: Table, name: str, unit: str | None) -> Measured:
    column = table.column("delay")
    title = quoted(column.title)
    stem = key(split_title(column.title)[0]).replace("_", "")
    for other in table.columns:
        if other.duplicate_of and not other.is_kept:
            raise InputError(
                f"two columns could give the {other.duplicate_of}; choose with --column "
                f"{other.duplicate_of}=TITLE"
            )
    if unit and column.unit not in ("", unit):
        raise InputError(f"column {title} is in {column.unit}, not in {unit}")
    _refuse_other_meanings(table)
    is_edge = re.fullmatch(_UPPER_EDGE, stem)
    weights: dict[Any, Any]
    if "count" in table.places:
        weights = _histogram(table)
        total = sum(map(rational, weights.values()))
        what = f"{len(weights):,} bins"
        table.assume(Assumed.WEIGHTS.of(table.title(table.places["count"]), total))
        if is_edge:
            table.assume(Assumed.UPPER_EDGES.of())
        elif "from" in table.places and column.rank < Rank.MAPPED:
            raise InputError("name the column of the bins' upper edges with --column delay=TITLE")
    elif is_edge:
        raise InputError(f"column {title} has the edges of bins; give --column count=TITLE too")
    else:
        weights = _trace(table)
        what = f"{weights.total():,} samples"
    if not weights:
        raise InputError("the table has no rows")
    if empty := table.empty_rows or _skipped_rows(table):
        table.assume(Assumed.EMPTY_ROWS.of(empty))
    if unread := tuple(column.title for column in table.unread()):
        table.assume(Assumed.NOT_READ_FROM.of(name, unread))
    place = "the first column" if table.records.headless and stem == "delay" else f"column {title}"
    with blame("delay"):
        delay = Delay.measured(weights, column.unit or unit)
    return Measured(delay, f"the {what} in {place} of {quoted(name)}", tuple(table.assumed))


def read_delays(path: Path, options: Options, unit: str | None = None) -> Measured:
    """Return the delays in this file. `unit` is for bare numbers, if their column names none."""
    with open_table(path, options, DELAYS) as table:
        return _measured(table, str(path), unit)
