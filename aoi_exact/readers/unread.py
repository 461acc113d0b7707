"""What reading some rows of a table has assumed."""

from collections.abc import Iterator, Sequence

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row


def _of_mapped_columns(table: Table) -> Iterator[Assumption]:
    """Yield what it assumes to read a threat's column under the name that --column gives."""
    for place, column in enumerate(table.columns):
        if column.name and column.threat:
            for ending, kind in column.threat.assumed_if_mapped:
                if column.name.endswith(ending):
                    yield kind.of(table.title(place))


def _unread_titles(rows: Sequence[Row]) -> Iterator[str]:
    """Yield the title of each column in which these rows have a value that was not read."""
    table = rows[0].table
    for place, column in enumerate(table.columns):
        is_own = (column.is_kept or place in table.taken_places) and not column.is_risky
        passed_over = (row.has_value(place) and place not in row.fallback_places for row in rows)
        if not column.name and not is_own and any(passed_over):
            yield table.title(place)


def assumed_in(rows: Sequence[Row]) -> tuple[Assumption, ...]:
    """Return what was assumed in reading these rows of one table, each thing once.

    That includes the columns that were not read, unless they are accounted for as leftovers.
    """
    table = rows[0].table
    assumed = [*table.assumed, *(each for row in rows for each in row.assumed)]
    assumed += _of_mapped_columns(table)
    if unread := tuple(_unread_titles(rows)):
        place = table.places.get("deadline")
        has_other_deadline = any("deadline" in title.lower() for title in unread)
        has_deadline = any(row.own("deadline") for row in rows)
        if has_other_deadline and place is not None and not has_deadline:
            assumed.append(Assumed.NO_END_TO_END_DEADLINE.of(table.title(place)))
        if not table.is_accounted_for:
            assumed.append(Assumed.COLUMNS_NOT_READ.of(unread))
    return tuple(dict.fromkeys(assumed))
