"""Chains and their deadlines as a table of stages, which reads back as the same chains."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.chain import Delay, Stage
from aoi_exact.chain.settings import EVENT, SETTINGS, Setting
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.printing import short
from aoi_exact.tables.formats.writing import write_rows

#: Columns that are left out if every cell is this.
_USUAL = {"p": "1", "free": "no", "allow": "0"} | dict.fromkeys(
    ("slots", "wcrt", "jitter", "burst")
)


def refuse_namesakes(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(
                f"--output: {count} chains are named {quoted(name)}, and would be one in a table; "
                "give each its own name"
            )


def _time(value: mpq | Delay | None, unit: str) -> str | None:
    if isinstance(value, Delay):
        return value.written(unit)
    return None if value is None else short(value) + unit


def _cell(stage: Stage, setting: Setting, unit: str) -> str | None:
    if (value := getattr(stage, setting.name)) is None:
        return None
    match setting.kind:
        case "switch":
            return "yes" if value else "no"
        case "number":
            return short(value)
        case "times":
            return "+".join(short(x) + unit for x in value)
        case _:
            return EVENT if value == EVENT else _time(value, unit)


def _rows(outcome: Outcome) -> Iterator[dict[str, str | None]]:
    unit = outcome.chain.unit or ""
    for stage in outcome.chain.stages:
        yield {
            "chain": outcome.name,
            "task": stage.name,
            **{x.name: _cell(stage, x, unit) for x in SETTINGS if x.name != "name"},
            "deadline": _time(outcome.deadline, unit),
            "deadline_at": outcome.deadline_at,
            "allow": short(outcome.allow),
        }


def write_stages(target: Path, outcomes: Sequence[Outcome]) -> None:
    rows = [row for x in outcomes for row in _rows(x)]
    titles = [x for x in rows[0] if x not in _USUAL or any(row[x] != _USUAL[x] for row in rows)]
    write_rows(target, [titles, *([row[x] for x in titles] for row in rows)])
