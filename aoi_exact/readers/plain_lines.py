"""JSON Lines of unnamed tasks in whole numbers, as benchmarks write them by the thousand.

The table reader says what the first line means. The others differ from it only in their numbers.
"""

import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import MAX_STAGES, Chain
from aoi_exact.chain.plain import Plain
from aoi_exact.readers.request import Reading
from aoi_exact.tables.formats.decoding import MAX_LINE
from aoi_exact.task_set import ListedChain, TaskSet

_NAME_KEYS = ("ID", "id", "name", "chain")
_OFFSET_KEYS = ("offset", "phase")
_DELAY_KEYS = ("delay", "deadline")


class _Line(NamedTuple):
    name: str
    plain: Plain
    deadline: int | None


def _texts(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        for line in iter(partial(file.readline, MAX_LINE), b""):
            if not line.isspace():
                yield line.decode().removeprefix("\ufeff")


def _first_among(keys: Sequence[str], fields: dict[str, Any]) -> str | None:
    return next((key for key in keys if key in fields), None)


def _lines(path: Path, let: bool) -> Iterator[_Line]:
    """Yield the chain of each line.

    Raises ValueError, TypeError or LookupError at a line that is not plain, or not like the first.
    """
    first = json.loads(next(_texts(path), ""))
    name_key = _first_among(_NAME_KEYS, first)
    has_deadline = "deadline" in first
    offset_key = _first_among(_OFFSET_KEYS, first["tasks"][0])
    delay_key = _first_among(_DELAY_KEYS, first["tasks"][0])
    get_period = itemgetter("period")
    get_offset = itemgetter(offset_key) if offset_key else None
    get_delay = itemgetter(delay_key) if delay_key else None
    chain_keys = [key for key in ("tasks", name_key, "deadline" if has_deadline else None) if key]
    task_keys = [key for key in ("period", offset_key, delay_key) if key]

    for number, text in enumerate(_texts(path), 1):
        fields = json.loads(text)
        tasks = fields["tasks"]
        periods = tuple(map(get_period, tasks))
        zeros = (0,) * len(tasks)
        offsets = tuple(map(get_offset, tasks)) if get_offset else zeros
        default_delays = periods if let else zeros
        delays = tuple(map(get_delay, tasks)) if get_delay else default_delays
        plain = Plain.of_numbers(periods, offsets, delays)
        name = fields[name_key] if name_key else f"chain {number}"
        deadline = fields["deadline"] if has_deadline else None
        # By the count of colons, no key is there twice, and none that is not read.
        is_alike = text.count(":") == len(chain_keys) + len(task_keys) * len(tasks)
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
        sampled = read_table(sample).chains
    if not sampled:  # --keep-going has passed over it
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
