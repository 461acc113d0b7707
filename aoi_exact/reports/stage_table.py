"""Chains and their deadlines as a table of stages, which reads back as the same chains."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.chain import Delay, Stage
from aoi_exact.chain.settings import SETTINGS, Setting
from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.printing import short
from aoi_exact.readers.carried import JOBS
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.reports.writer import number_cell
from aoi_exact.reports.written_back import carried_cells, own_title, without_empty_columns
from aoi_exact.tables.cells import as_list
from aoi_exact.tables.formats.writing import write_rows
from aoi_exact.tables.headers import Naming
from aoi_exact.tables.result_titles import KEPT
from aoi_exact.tables.titles import key
from aoi_exact.task_set import ListedChain

#: Columns that are left out if every cell is this.
_USUAL = {"p": "1", "free": "no", "allow": "0"} | dict.fromkeys(
    ("slots", "wcrt", "jitter", "burst", "clock", "unit")
)
_NAMING = Naming(STAGES)
_TAKEN = {*STAGES.spellings, "task", KEPT}


def refuse_namesakes(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(
                f"--output: {count} chains are named {quoted(name)}, and would be one in a table; "
                "give each its own name"
            )


def _cell(stage: Stage, setting: Setting, unit: str) -> str | None:
    value = getattr(stage, setting.name)
    if isinstance(value, Delay):
        return value.written(unit)
    if isinstance(value, tuple):
        return "+".join(short(slot) + unit for slot in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else number_cell(value)


def _our_rows(outcome: Outcome) -> Iterator[dict[str, Any]]:
    unit = outcome.chain.unit or ""
    for stage in outcome.chain.stages:
        yield {
            "chain": outcome.name,
            "task": stage.name,
            **{x.name: _cell(stage, x, unit) for x in SETTINGS if x.name != "name"},
            "deadline": number_cell(outcome.deadline),
            "deadline_at": outcome.deadline_at,
            "allow": number_cell(outcome.allow),
            "unit": outcome.chain.unit,
        }


def _further_rows(listed: ListedChain, outcome: Outcome) -> Iterator[dict[str, Any]]:
    """Yield the user's cells, and those that make the chain read as it did.

    A task's cells are judged again when they are read, so that a later edit to them counts.
    """
    has_jobs = any(task.jobs > 1 for task in listed.tasks)
    of_chain = [cell._replace(is_kept=True) for cell in listed.own]
    could_be_cut_off = len(listed.tasks) == 1 or outcome.deadline is None
    for position, task in enumerate(listed.tasks):
        row: dict[str, Any] = {}
        kept = [str(listed.name)] if could_be_cut_off and not position else []
        for cell in (*task.own, *(() if position else of_chain)):
            title = own_title(cell.title, {*_TAKEN, *map(key, row)})
            row[title] = cell.value
            if cell.is_kept or title != cell.title or _NAMING.name(title):
                kept.append(title)
        row[JOBS] = task.jobs if has_jobs else None
        if not position:
            row |= carried_cells(listed, outcome.assumptions)
        yield row | {KEPT: as_list(kept)}


def write_stages(target: Path, chains: Sequence[ListedChain], outcomes: Sequence[Outcome]) -> None:
    ours = [row for outcome in outcomes for row in _our_rows(outcome)]
    titles = [x for x in ours[0] if x not in _USUAL or any(row[x] != _USUAL[x] for row in ours)]
    pairs = zip(chains, outcomes, strict=True)
    further = without_empty_columns([row for pair in pairs for row in _further_rows(*pair)])
    rows = (
        [*(row[title] for title in titles), *more.values()]
        for row, more in zip(ours, further, strict=True)
    )
    write_rows(target, [[*titles, *further[0]], *rows])
