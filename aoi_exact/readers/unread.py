"""What reading some rows of a table has assumed, and which of their columns it has not read."""

from collections.abc import Iterator, Sequence

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.tables.reading import Row, Table


def _of_mapped_columns(table: Table) -> Iterator[Assumption]:
    for place, column in enumerate(table.columns):
        if column.name and column.threat:
            for ending, kind in column.threat.if_mapped:
                if column.name.endswith(ending):
                    yield kind.of(table.title(place))


def _unread_titles(rows: Sequence[Row]) -> Iterator[str]:
    table = rows[0].table
    for place, column in enumerate(table.columns):
        is_own = (column.kept or place in table.taken) and not (column.threat or column.second_to)
        passed_over = (row.has(place) and place not in row.stand_ins for row in rows)
        if not column.name and not is_own and any(passed_over):
            yield table.title(place)


def assumed_in(rows: Sequence[Row]) -> tuple[Assumption, ...]:
    """Return what was assumed in reading these rows of one table, each thing once."""
    table = rows[0].table
    assumed = [*table.assumed, *(each for row in rows for each in row.assumed)]
    assumed += _of_mapped_columns(table)
    if unread := tuple(_unread_titles(rows)):
        has_other_deadline = any("deadline" in title.lower() for title in unread)
        place = table.places.get("deadline")
        if (
            has_other_deadline
            and place is not None
            and not any(row.own("deadline") for row in rows)
        ):
            assumed.append(Assumed.NO_END_TO_END_DEADLINE.of(table.title(place)))
        assumed.append(Assumed.COLUMNS_NOT_READ.of(unread))
    return tuple(dict.fromkeys(assumed))
