"""A sheet's rows as they look, where cells are merged."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from aoi_exact.tables.formats.records import Rows


class Merge(NamedTuple):
    """The bounds of a merged cell, counted from 1 and in the order in which openpyxl gives them."""

    left: int
    top: int
    right: int
    bottom: int


def _is_number(value: Any) -> bool:
    return str(value).lstrip("+-")[:1].isdigit()


def _cover(cells: list[Any], merge: Merge, value: Any) -> None:
    """A number counts in each column that it covers. A text is a heading, and stays in one."""
    beside = value if _is_number(value) else ""
    cells += [""] * (merge.right - len(cells))
    cells[merge.left - 1 : merge.right] = [value] + [beside] * (merge.right - merge.left)


def as_they_look(rows: Rows, merges: Iterable[Merge], header_row: int) -> Rows:
    """Yield the rows, with a merged cell's value on each one that it covers.

    A title in the `header_row` is no value of the rows below. A row that has nothing but covered
    cells is the lower half of a tall one, so it is empty.

    >>> rows = [(1, ["a", "10"]), (2, ["b"]), (3, [])]
    >>> list(as_they_look(iter(rows), [Merge(2, 1, 2, 3)], header_row=0))
    [(1, ['a', '10']), (2, ['b', '10']), (3, [])]
    """
    waiting = sorted(merges, key=lambda merge: -merge.top)
    values: dict[Merge, Any] = {}
    for number, cells in rows:
        values = {merge: value for merge, value in values.items() if merge.bottom >= number}
        for merge in values:
            _cover(cells, merge, "")  # some programs store values that the merged cell hides
        has_own_cells = any(cell != "" for cell in cells)
        for merge, value in values.items():
            _cover(cells, merge, value)
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            if merge.top == number and merge.left <= len(cells):
                value = cells[merge.left - 1]
                _cover(cells, merge, value)
                if number != header_row or _is_number(value):
                    values[merge] = value
        while cells and cells[-1] == "":
            cells.pop()
        yield number, cells if has_own_cells else []
