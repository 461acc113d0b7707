"""The result of the search for offsets, as JSON and as text."""

import shlex
from collections.abc import Iterator
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.offsets import Offsets
from aoi_exact.reports.assumptions import of_stages
from aoi_exact.reports.columns import Block, Rows
from aoi_exact.reports.rows import heading, printable, stage_rows, value_row, with_unit
from aoi_exact.task_set import ListedChain, TaskSet


def _command(chain: Chain) -> str:
    """The command that confirms the value."""
    return shlex.join(["aoi-exact", "chain", *chain.words()])


def _assumptions(listed: ListedChain) -> Iterator[str]:
    yield from of_stages(listed)
    if listed.chain.has_bounds:
        yield "The offsets and the figures are for the worst case, with each delay at its longest."


def document(best: Offsets, listed: ListedChain) -> dict[str, Any]:
    fields: dict[str, Any] = {} if listed.name is None else {"name": listed.name}
    fields |= {key: value for key, value in vars(best).items() if key != "chain"}
    fields |= {"unit": best.chain.unit, "command": _command(best.chain)}
    return fields | {"assumptions": list(_assumptions(listed))}


def conflicts(task_set: TaskSet) -> dict[str, list[str]]:
    """Return the tasks that have several offsets among the chains, each with those offsets."""
    several = {}
    for name, uses in task_set.tasks().items():
        offsets = dict.fromkeys(
            with_unit(stage.offset % stage.period, listed.chain.unit)
            for listed, stage in uses
            if not stage.is_event
        )
        if len(offsets) > 1:
            several[name] = list(offsets)
    return several


def print_conflicts(found: dict[str, list[str]]) -> None:
    if found:
        print("\nThese offsets conflict, so they cannot all be used. Each is for its chain alone:")
        for name, offsets in found.items():
            print(f"  {printable(name)} gets {' and '.join(offsets)}")
        print("Add --together for one offset for each task.")


def offset_blocks(listed: ListedChain, best: Offsets) -> Iterator[Block]:
    given = listed.chain
    if listed.name is not None:
        yield heading(listed.name)
    unit, rows = given.unit, stage_rows(given)
    found = ["best offset" if best.optimal else "offset found"]
    found += ["" if x.is_event else with_unit(x.offset, unit) for x in best.chain.stages]
    rows = [[*row[:3], cell, *row[3:]] for row, cell in zip(rows, found, strict=True)]
    yield Rows(rows, has_titles=True)
    yield from _assumptions(listed)
    yield from value_blocks(best)
    yield f"Confirm it with: {_command(best.chain)}"


def value_blocks(best: Offsets) -> Iterator[Block]:
    """Yield what the offsets gain, and whether they are optimal."""
    chain, unit = best.chain, best.chain.unit
    aim = "maximum" if best.minimize == "max" else "mean"
    if chain.has_only_upper_bounds:
        aim = f"bound on the {aim}"
    rows = [
        [""],
        [f"The {aim} reaction time" + (", in the worst case" if "range" in chain.features else "")],
        value_row(
            f"with the {'best offsets' if best.optimal else 'offsets found'}", best.value, unit
        ),
        value_row("with the offsets as given", best.as_given, unit),
        value_row("with free clocks", best.free_running, unit),
    ]
    if not best.optimal:
        rows.append(value_row("with any offsets, at least", best.lower_bound, unit))
    yield from (Rows(rows), "")
    if best.optimal:
        yield "These offsets are optimal: the search was complete."
    else:
        yield "The search was not complete, so other offsets may do better."
