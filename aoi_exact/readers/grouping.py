"""Which rows of a table of stages are one chain."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.chain import MAX_STAGES
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import plain
from aoi_exact.readers.stage_columns import POSITION
from aoi_exact.tables.headers import MAPPED, keep_flag, mapping_flag, refuse_lookalike
from aoi_exact.tables.reading import Row, Table


class Group(NamedTuple):
    """The rows of one chain, and the name that they have, if any."""

    name: str
    rows: list[Row]


def _refuse_near_names(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        letters = re.sub(r"[\s\u00ad\u200b-\u200f\ufeff]", "", plain(name).casefold())
        if (other := seen.setdefault(letters, name)) != name:
            raise InputError(
                f"the names {quoted(other)} and {quoted(name)} differ only in case or spacing, so "
                "they may be one chain or two; write them alike, or rename one"
            )


def _check_lone_rows(table: Table, groups: list[Group]) -> None:
    """A chain of one row may be a stage that was cut off from another, which is then too short."""
    lone = [name for name, rows in groups if len(rows) == 1]
    if not lone or len(groups) == 1:
        return
    column, names = table.columns[table.places["chain"]], {group.name for group in groups}
    for name in lone:
        if (names - {name}) & {x.strip() for x in re.split("[,;/+&|]", name)}:
            raise InputError(
                f"{quoted(name)} may name several chains; give the stage a row in each"
            )
    if len(lone) == len(groups) and column.rank < MAPPED:
        raise InputError(
            f"no name is twice in column {quoted(column.title)}. If each row is a chain of one "
            f"stage, give {mapping_flag('chain', column.title)}; if all are one chain, "
            f"{keep_flag(column.title)}"
        )
    which = quoted(lone[0]) + (f" and {len(lone) - 1:,} more" if lone[1:] else "")
    said = f"name with one row in {quoted(column.title)} is a chain of one stage: {which}"
    table.note("lone", f"a {said}")
    table.assume(Assumed.LONE_ROWS.of(column.title, lone[0], len(lone) - 1))


def _refuse_paths(table: Table, rows: list[Row]) -> None:
    """A column such as "path" may name chains if it groups the rows, and not by their files."""
    for place in table.unnamed(r"(.*_)?(path|flow)(_?(name|id|no|nr))?"):
        cells = [str(row.cells[place]) if row.has(place) else "" for row in rows]
        names = {x for x in cells if x and not re.search(r"[/\\]|\.(c|cc|cpp|py|rs)$", x)}
        if 1 < len(names) < len(cells):
            refuse_lookalike(replace(table.columns[place], resembles=("chain",)), table.places, {})


def _by_name(table: Table) -> list[Group]:
    """Group the rows. One with no name belongs to the chain above it."""
    groups: dict[tuple[str, int], Group] = {}
    is_json, name, objects = POSITION in table.places, "", 0
    for row in table:
        if row.surplus and is_json:  # a line of JSON, so a whole chain
            with row.blamed():
                table.refuse_surplus(row.surplus)
            continue
        if row.surplus:  # which chain it belongs to is not known, so none can be trusted
            with blame(table.place(row.line)):
                table.refuse_surplus(row.surplus)
        if is_json and row.own(POSITION) == "0":  # two objects may have one name
            name = ""
            objects += 1
        name = row.own("chain") or name
        if (name, objects) not in groups:
            groups[name, objects] = Group(name, [])
        groups[name, objects].rows.append(row)
    return list(groups.values())


def grouped(table: Table) -> list[Group]:
    """Return each chain's name and rows, in the order in which the chains end."""
    if not (groups := _by_name(table)):
        raise InputError("the table has no rows")
    if max(len(group.rows) for group in groups) > MAX_STAGES:
        raise LimitError(
            f"a chain may have {MAX_STAGES:,} stages; the column chain tells them apart"
        )
    may_name_chains = any(not (x.threat or x.second_to) for x in table.unread())
    if may_name_chains and table.places.keys().isdisjoint({"chain", POSITION}):
        _refuse_paths(table, groups[0].rows)
        table.note("chain", "all rows are read as one chain; --column chain=TITLE splits them")
        table.assume(Assumed.ONE_CHAIN.of())
    if POSITION in table.places and any(x.title.startswith("LET") for x in table.columns):
        table.note("LET", "each task's deadline is read as its LET, the time from read to write")
        table.assume(Assumed.DEADLINE_AS_LET.of())
    if POSITION not in table.places:
        _refuse_near_names(group.name for group in groups)
        _check_lone_rows(table, groups)
    named = (Group(name or f"chain {n}", rows) for n, (name, rows) in enumerate(groups, 1))
    return sorted(named, key=lambda group: group.rows[-1].line)
