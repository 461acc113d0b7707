"""Which rows of a table of stages are one chain."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.chain import MAX_STAGES
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.parsing import plain
from aoi_exact.readers.stage_columns import POSITION
from aoi_exact.tables.headers import Rank, refuse_lookalike
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.titles import keep_flag, mapping_flag
from aoi_exact.task_set import Leftover

#: Each doubt goes with every chain. Once these are settled, the next are named.
_MOST_DOUBTS = 20
_ENDING = re.compile(r"(e|e?s|ed|ing)$")


class Group(NamedTuple):
    """The rows of one chain, and the name that they have, if any."""

    name: str
    rows: list[Row]


def _refuse_near_names(names: Iterable[str]) -> None:
    """Refuse two names of chains that differ only in case or spacing."""
    seen: dict[str, str] = {}
    for name in names:
        letters = re.sub(r"[\s\u00ad\u200b-\u200f\ufeff]", "", plain(name).casefold())
        other = seen.setdefault(letters, name)
        if other != name:
            raise InputError(
                f"the names {quoted(other)} and {quoted(name)} differ only in case or spacing, so "
                "they may be one chain or two; write them alike, or rename one"
            )


def _refuse_lone_rows(table: Table, groups: list[Group]) -> None:
    """Refuse names that show that the column does not group the rows as it seems to."""
    lone = [name for name, rows in groups if len(rows) == 1 and not table.is_kept(name)]
    if not lone or len(groups) == 1:
        return
    column = table.column("chain")
    names = {group.name for group in groups}
    for name in lone:
        if any(part.strip() in names and part != name for part in re.split("[,;/+&|]", name)):
            raise InputError(
                f"{quoted(name)} may name several chains; give the stage a row in each"
            )
    if len(lone) == len(groups) and column.rank < Rank.MAPPED:
        raise InputError(
            f"no name is twice in column {quoted(column.title)}. If each row is a chain of one "
            f"stage, give {mapping_flag('chain', column.title)}; if all are one chain, "
            f"{keep_flag(column.title)}"
        )


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", name.casefold()[:200])


def _is_one_slip(name: str, other: str) -> bool:
    """Whether two names differ by a slip within a word, and not by a number or a last letter.

    >>> others = "Break L1", "Braking L1", "Brake R1", "Brake L2"
    >>> [_is_one_slip("Brake L1", other) for other in others]
    [True, True, False, False]
    """
    words, others = _words(name), _words(other)
    pairs = [pair for pair in zip(words, others, strict=False) if pair[0] != pair[1]]
    if len(words) != len(others) or len(pairs) != 1:
        return False
    word, slip = pairs[0]
    if len(word) > 3 and _ENDING.sub("", word) == _ENDING.sub("", slip):
        return True
    if not (word + slip).isalpha() or max(len(word), len(slip)) < 4 or word[:-1] == slip[:-1]:
        return False
    letters, slipped = Counter(word), Counter(slip)
    return (letters - slipped).total() <= 1 and (slipped - letters).total() <= 1


def _deadlines(group: Group) -> set[str]:
    return {row.own("deadline") for row in group.rows} - {""}


def _may_be_part(part: Group, whole: Group) -> bool:
    """Return whether the rows of `part` may belong to `whole`, under a mistyped name."""
    if len(whole.rows) == 1:  # that one is the doubt
        return False
    is_enclosed = (
        whole.rows[0].line < part.rows[0].line and part.rows[-1].line < whole.rows[-1].line
    )
    if not is_enclosed and not _is_one_slip(part.name, whole.name):
        return False
    deadlines = _deadlines(part)
    is_on_each_row = all(row.own("deadline") for row in [*part.rows, *whole.rows])
    return not deadlines or (is_on_each_row and deadlines == _deadlines(whole))


def _doubts_on_names(table: Table, groups: list[Group]) -> Iterator[Leftover]:
    """Yield a doubt for rows that a slip in the name may have taken from another chain."""
    if len(groups) == 1:
        return
    is_mapped = table.column("chain").rank == Rank.MAPPED
    if is_mapped and all(len(group.rows) == 1 for group in groups):
        return
    for index, group in enumerate(groups):
        name, place = group.name, table.place(group.rows[0].line)
        if table.is_kept(name or place):
            continue
        neighbours = groups[max(index - 1, 0) : index] + groups[index + 1 : index + 2]
        if not name:
            yield Leftover(place, Assumed.UNNAMED_ROWS.of(place), is_doubt=True)
        elif len(group.rows) == 1:
            yield Leftover(name, Assumed.LONE_ROW.of(place, name), is_doubt=True)
        elif whole := next((other for other in neighbours if _may_be_part(group, other)), None):
            yield Leftover(name, Assumed.NEAR_NAME.of(place, name, whole.name), is_doubt=True)


def _refuse_paths(table: Table, rows: list[Row]) -> None:
    """Refuse a column such as "path" if it groups the rows, and not by their source files."""
    for place in table.unnamed(r"(.*_)?(path|flow)(_?(name|id|no|nr))?"):
        cells = [str(row.cells[place]) if row.has_value(place) else "" for row in rows]
        names = {
            cell for cell in cells if cell and not re.search(r"[/\\]|\.(c|cc|cpp|py|rs)$", cell)
        }
        if 1 < len(names) < len(cells):
            refuse_lookalike(replace(table.columns[place], resembles=("chain",)), table.places, {})


def _by_name(table: Table, rows: Sequence[Row]) -> list[Group]:
    """Group the rows. One with no name belongs to the chain above it."""
    groups: dict[tuple[str, int], Group] = {}
    is_json = POSITION in table.places
    name = ""
    object_number = 0
    for row in rows:
        if row.surplus and is_json:  # a line of JSON, so a whole chain
            with row.blamed():
                table.refuse_surplus(row.surplus)
            continue
        if row.surplus:  # which chain it belongs to is not known, so none can be trusted
            with blame(table.place(row.line)):
                table.refuse_surplus(row.surplus)
        if is_json and row.own(POSITION) == "0":  # two objects may have one name
            name = ""
            object_number += 1
        name = row.own("chain") or name
        if (name, object_number) not in groups:
            groups[name, object_number] = Group(name, [])
        groups[name, object_number].rows.append(row)
    return list(groups.values())


def grouped(
    table: Table, rows: Sequence[Row], default_name: str | None = None
) -> tuple[list[Group], list[Leftover]]:
    """Return each chain's name and rows, in the order in which they end, and doubts on that."""
    groups = _by_name(table, rows)
    if not groups:
        raise InputError("the table has no rows")
    if max(len(group.rows) for group in groups) > MAX_STAGES:
        raise LimitError(
            f"a chain may have {MAX_STAGES:,} stages; the column chain tells them apart"
        )
    may_name_chains = any(not column.is_risky for column in table.unread())
    if may_name_chains and table.places.keys().isdisjoint({"chain", POSITION}):
        _refuse_paths(table, groups[0].rows)
        advice = "--column chain=TITLE splits the rows into chains"
        table.note("chain", "all rows are read as one chain", advice)
        table.assume(Assumed.ONE_CHAIN.of())
    if POSITION in table.places and any(column.title.startswith("LET") for column in table.columns):
        table.note("LET", "each task's deadline is read as its LET, the time from read to write")
        table.assume(Assumed.DEADLINE_AS_LET.of())
    doubts: list[Leftover] = []
    if POSITION not in table.places:
        _refuse_near_names(group.name for group in groups)
        _refuse_lone_rows(table, groups)
        doubts += islice(_doubts_on_names(table, groups), _MOST_DOUBTS)
    named = (
        Group(group.name or default_name or f"chain {number}", group.rows)
        for number, group in enumerate(groups, 1)
    )
    return sorted(named, key=lambda group: group.rows[-1].line), doubts
