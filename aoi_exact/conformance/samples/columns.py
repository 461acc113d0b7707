"""Which columns of a table hold the samples."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import islice, pairwise
from typing import Any

from gmpy2 import mpq

from aoi_exact.conformance.samples.cells import Field, filled_down
from aoi_exact.conformance.samples.traces import Layout
from aoi_exact.errors import InputError, quoted
from aoi_exact.tables.reading import Table
from aoi_exact.tables.titles import key, mapping_flag

_MOST_ROWS_TO_GUESS = 10_000
_RUN = (
    r"((sim|simulation|random|rng|mc)_?)?"
    r"(run|seed|rep|repl|replica|replicate|replication|repetition|trial|episode|experiment"
    r"|iter|iteration|sim|simulation)"
    r"(_?(id|no|nr|num|number|idx|index))?"
)


def _second_column(table: Table) -> str | None:
    """What a table of samples gives beside the age."""
    names = [name for name in ("count", "time", "index") if name in table.places]
    if "count" in names and "time" in names:
        raise InputError("a histogram has counts and a trace has times; name one with --keep")
    return names[0] if names else None


def _refuse_unread_counts(table: Table, runs: Collection[int]) -> None:
    """A histogram whose counts go by an unknown title must not pass for a short trace."""

    def run_of(cells: Sequence[Any]) -> tuple[str, ...]:
        return tuple(cells[i] for i in runs)

    rows = [cells for _, cells in islice(filled_down(table.raw(), runs), _MOST_ROWS_TO_GUESS)]
    if len(rows) < 2 or len({(run_of(x), str(x[table.places["age"]])) for x in rows}) < len(rows):
        return
    rows.sort(key=run_of)
    for place in table.unnamed():
        cells, title = [str(x[place]).strip() for x in rows], table.columns[place].title
        if not all(re.fullmatch(r"[0-9]{1,99}([.,]0*)?", x) for x in cells):
            continue
        numbers = (int(re.split("[.,]", x)[0]) for x in cells)
        # A column that numbers the rows may start over with each run.
        steps = zip(pairwise(numbers), pairwise(map(run_of, rows)), strict=True)
        if any(y != x + 1 and run == next_run for (x, y), (run, next_run) in steps):
            raise InputError(
                f"no age is there twice, and column {quoted(title)} has whole numbers. If they "
                f"are a histogram's counts, give {mapping_flag('count', title)}; if not, name it "
                "with --keep"
            )


def layout_of(table: Table, origin: mpq) -> Layout:
    mark = table.decimal_mark or ("." if table.records.delimiter == "," else None)

    def field(name: str) -> Field:
        place = table.places[name]
        unit = table.columns[place].unit or None
        return Field(place, partial(table.text, place), unit, reads_points=mark == ".")

    runs = {place: key(table.columns[place].title) for place in table.take(_RUN)}
    second = _second_column(table)
    if table.unnamed() and second in (None, "index"):
        _refuse_unread_counts(table, runs)
    return Layout(field("age"), second, field(second or "age"), origin, runs)
