"""JSON Lines of unnamed tasks in whole numbers, as benchmarks write them by the thousand.

The table reader says what the first line means. The others differ from it only in their numbers.
"""

import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import MAX_STAGES, Chain
from aoi_exact.chain.plain import Plain
from aoi_exact.readers.request import Reading
from aoi_exact.tables.formats.decoding import MAX_LINE
from aoi_exact.task_set import ListedChain, TaskSet

_NAMES = ("ID", "id", "name", "chain")
_TIMES = (("period",), ("offset", "phase"), ("delay", "deadline"))


class _Line(NamedTuple):
    name: str
    plain: Plain
    deadline: int | None


def _texts(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        for line in iter(partial(file.readline, MAX_LINE), b""):
            if not line.isspace():
                yield line.decode().removeprefix("\ufeff")


def _lines(path: Path, let: bool) -> Iterator[_Line]:
    """Raises ValueError, TypeError or LookupError at a line that is not like that."""
    first = json.loads(next(_texts(path), ""))
    name_key = next((x for x in _NAMES if x in first), None)
    has_deadline = "deadline" in first
    keys = [next((x for x in names if x in first["tasks"][0]), None) for names in _TIMES]
    get_period, get_offset, get_delay = (key and itemgetter(key) for key in ["period", *keys[1:]])
    assert get_period
    own_keys, task_keys = 1 + bool(name_key) + has_deadline, 3 - keys[1:].count(None)
    for number, text in enumerate(_texts(path), 1):
        fields = json.loads(text)
        tasks = fields["tasks"]
        periods, zeros = tuple(map(get_period, tasks)), (0,) * len(tasks)
        offsets = tuple(map(get_offset, tasks)) if get_offset else zeros
        delays = tuple(map(get_delay, tasks)) if get_delay else periods if let else zeros
        plain = Plain.of_numbers(periods, offsets, delays)
        name = fields[name_key] if name_key else f"chain {number}"
        deadline = fields["deadline"] if has_deadline else None
        # By the count of colons, no key is there twice, and none that is not read.
        is_alike = text.count(":") == own_keys + task_keys * len(tasks)
        is_named = (type(name) is int and name >= 0) or (type(name) is str and _is_simple(name))
        is_timed = type(deadline) is int or not has_deadline
        if not (plain and is_alike and is_named and is_timed and len(tasks) <= MAX_STAGES):
            raise ValueError
        yield _Line(str(name), plain, deadline)


def _is_simple(name: str) -> bool:
    """Whether the table reader takes it as it is."""
    return name.isascii() and name[:1].isalnum() and name == name.strip() and name.lower() != "n/a"


def read_plain_lines(
    path: Path, reading: Reading, read_table: Callable[[Path], TaskSet]
) -> list[ListedChain] | None:
    """Return the chains, or None if the file is of another kind."""
    options = reading.table
    if any((options.columns, options.keep, options.sheet, options.encoding)):
        return None
    try:
        lines = list(_lines(path, reading.let))
    except (ValueError, TypeError, LookupError, RecursionError):
        return None
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder, "first")
        sample.write_text(next(_texts(path)), "utf-8")
        if not (sampled := read_table(sample).chains):  # --keep-going has passed over it
            return None
    (first,) = sampled
    return [
        first._replace(
            chain=Chain.of_plain(line.plain, first.chain.unit),
            tasks=first.tasks[:1] * len(line.plain.periods),
            name=line.name,
            deadline=None if line.deadline is None else mpq(line.deadline),
        )
        for line in lines
    ]
