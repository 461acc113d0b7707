"""The task set of what the library is given: a path, rows, one chain, or chains by name."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from numbers import Integral, Rational, Real
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import InputError, quoted
from aoi_exact.readers.files import read_task_set
from aoi_exact.readers.request import Reading
from aoi_exact.system import System
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import ListedChain, TaskSet

#: The rows can also be a pandas DataFrame.
Given: TypeAlias = str | PathLike[str] | Chain | Mapping[str, Chain] | Iterable[Mapping[str, Any]]


def _rows_of_frame(frame: Any) -> list[dict[Any, Any]]:
    """Return a DataFrame's rows, without importing pandas. An index with a name is a column."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind not in "iu" and len(frame):
        raise InputError(
            "the DataFrame's index has values but no name, as when rows are longer than the "
            "header; name it, or drop it"
        )
    if twice := list(frame.columns[frame.columns.duplicated()]):
        raise InputError(f"two columns have the title {quoted(twice[0])}")
    # Unlike to_dict, this keeps a float32 as short as it prints.
    columns = [frame[title].array for title in frame.columns]
    return [dict(zip(frame.columns, cells, strict=True)) for cells in zip(*columns, strict=True)]


def _for_json(cell: Any) -> Any:
    """Return a cell as JSON can hold it: a float as it prints, and a missing value as None."""
    if cell is None or isinstance(cell, str | bool):
        return cell
    if isinstance(cell, Mapping):
        return {str(title): _for_json(value) for title, value in cell.items()}
    if isinstance(cell, list | tuple):
        return list(map(_for_json, cell))
    if isinstance(cell, timedelta):
        microseconds = cell // timedelta(microseconds=1)
        return f"{microseconds * 1000 + getattr(cell, 'nanoseconds', 0)}e-6 ms"
    if str(cell).lower() in ("nan", "<na>", "nat"):
        return None
    if hasattr(cell, "dtype") and cell.dtype.kind == "m":  # NumPy's timedelta counts as an integer
        return str(cell)
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real) and not isinstance(cell, Rational) and math.isfinite(cell):
        number = float(str(cell))
        # One empty cell makes floats of a column of whole numbers.
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    return str(cell)


def _read_rows(rows: Iterable[Any], reading: Reading) -> TaskSet:
    """Read them as the JSON file that they would make, so that the same rules hold."""
    listed = list(rows)
    if others := [row for row in listed if not isinstance(row, Mapping)]:
        raise InputError(f"a row must be a dict, not {quoted(others[0])}; give chains by name")
    with TemporaryDirectory() as folder:
        path = Path(folder, "rows.json")
        path.write_text(json.dumps(_for_json(listed)), "utf-8")
        return read_task_set(path, reading)


def task_set_of(
    given: Given,
    let: bool,
    unit: str | None,
    columns: Mapping[str, str] | None,
    keep: Sequence[str],
    paths: Sequence[str],
) -> TaskSet:
    """Return the chains. The other arguments do as the flags of those names do."""
    keep, paths = ([words] if isinstance(words, str) else words for words in (keep, paths))
    options = Options(keep=keep, columns=list((columns or {}).items()))
    reading = Reading(options, let, unit, paths=paths)
    if isinstance(given, str | PathLike):
        return read_task_set(Path(given), reading)
    if hasattr(given, "reset_index") and hasattr(given, "columns"):
        return _read_rows(_rows_of_frame(given), reading)
    if isinstance(given, Iterable) and not isinstance(given, Mapping):
        return _read_rows(given, reading)
    if let or unit or columns or keep or paths:
        raise InputError("let, unit, columns, keep and paths are for reading a file or rows")
    if isinstance(given, Mapping) and not all(
        isinstance(x, Chain | System) for x in given.values()
    ):
        raise InputError("a dict gives a Chain for each name; give a table as rows, or as a path")
    named = given.items() if isinstance(given, Mapping) else [(None, given)]
    return TaskSet([ListedChain.of(as_chain(chain), name) for name, chain in named])
