"""What a table that we write needs beside its figures, so that it reads as its input did."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from aoi_exact.assumed import Assumed
from aoi_exact.chain.stage import written
from aoi_exact.readers.carried import ASSUMED, DOUBTS, JOBS
from aoi_exact.readers.whole_chains import WHOLE_CHAINS
from aoi_exact.reports.assumptions import doubts, of_chain, of_input, of_phases
from aoi_exact.reports.wording import sentence, sentences
from aoi_exact.tables.cells import as_list
from aoi_exact.tables.formats.writing import json_text
from aoi_exact.tables.result_titles import KEPT, is_ours
from aoi_exact.tables.titles import key
from aoi_exact.task_set import ListedChain


def stages_cell(listed: ListedChain) -> str:
    """Return the stages without their names, in which a space would start another stage."""
    chain = listed.chain
    words = [written(replace(stage, name=None), chain.unit or "") for stage in chain.stages]
    for place in chain.heads:
        if listed.tasks[place].has_offset and not chain.stages[place].offset:
            words[place] += ":offset=0"
    if listed.has_delays and not any(chain.longest_delays):
        words[0] += ":delay=0"
    return " ".join(words)


def carried_cells(listed: ListedChain, assumptions: Iterable[str]) -> dict[str, str]:
    """Return the cells for the doubts, and for those assumptions that the stages do not show."""
    own_doubts = doubts(listed)
    shown = {*sentences([*of_phases(listed), *of_chain(listed.chain)]), *own_doubts}
    assumed = dict.fromkeys(text for text in assumptions if text not in shown)
    return {ASSUMED: "\n".join(assumed), DOUBTS: "\n".join(own_doubts)}


def own_title(title: str, taken: Collection[str]) -> str:
    """Return the title of a user's column, changed if one of ours has it."""
    while key(title) in taken or key(title) == "name" or is_ours(title):
        title = f"input_{title}"
    return title


def _one_cell(values: Sequence[Any]) -> Any:
    """Return one cell for a column of a chain's tasks: their common value, or a list."""
    if all(value == values[0] for value in values):
        return values[0]
    return as_list(x if isinstance(x, str) else "" if x is None else json_text(x) for x in values)


def without_empty_columns(rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the rows, each with all the titles under which any of them has a value."""
    filled = {title for row in rows for title, cell in row.items() if cell not in (None, "")}
    titles = [x for x in dict.fromkeys(title for row in rows for title in row) if x in filled]
    return [{title: row.get(title) for title in titles} for row in rows]


def chain_cells(listed: ListedChain, assumptions: Iterable[str] | None = None) -> dict[str, Any]:
    """Return the further cells of a table with a row for each chain."""
    names, jobs = listed.chain.names, [task.jobs for task in listed.tasks]
    by_task = [{cell.title: cell.value for cell in task.own} for task in listed.tasks]
    titles = dict.fromkeys(title for cells in by_task for title in cells)
    own = {title: _one_cell([cells.get(title, "") for cells in by_task]) for title in titles}
    own |= {own_title(cell.title, set(map(key, own))): cell.value for cell in listed.own}
    no_delays = sentence(Assumed.NO_DELAYS.of())  # which the cell of the stages shows
    said = sentences(of_input(listed)) if assumptions is None else assumptions
    own = {own_title(title, WHOLE_CHAINS.spellings): value for title, value in own.items()}
    return {
        "tasks": as_list(name or "" for name in names) if any(names) else None,
        **own,
        JOBS: as_list(map(str, jobs)) if max(jobs) > 1 else None,
        **carried_cells(listed, (text for text in said if text != no_delays)),
        KEPT: as_list(own),
    }
