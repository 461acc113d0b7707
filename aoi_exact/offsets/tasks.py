"""The tasks that several chains share, known by their names."""

import logging
from collections.abc import Collection, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import label
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time
from aoi_exact.task_set import ListedChain, TaskSet, Use


class Timing(NamedTuple):
    """A task's period, and the first offset that is given. With `is_disputed`, another is too."""

    period: mpq
    offset: mpq
    is_disputed: bool = False


def scale(listed: ListedChain, unit: str | None) -> mpq:
    """Return the length of the chain's unit, in this one."""
    return Time(mpq(1), listed.chain.unit).to(unit)


def _refuse_unnamed(task_set: TaskSet) -> None:
    """Refuse a task without a name, and a chain without a unit beside one that has a unit."""
    first = task_set.chains[0]
    for listed in task_set.chains:
        chain = f"chain {quoted(listed.name)}"
        if bool(listed.chain.unit) != bool(first.chain.unit):
            raise InputError(
                f"only one of chain {quoted(first.name)} and {chain} has a unit; give --unit"
            )
        for number, stage in enumerate(listed.chain.stages, 1):
            if not stage.name and not stage.is_event:
                raise InputError(
                    f"{chain}: {label(number, stage)} has no name, and --together knows a task by "
                    "its name; give a column task, or --column stage=TITLE"
                )


def _period(use: Use, unit: str | None) -> mpq | None:
    """Return the task's period in this unit, or None if events start it."""
    return None if use.stage.is_event else Time(use.stage.period, use.listed.chain.unit).to(unit)


def _refuse_two_periods(name: str, first: Use, other: Use, unit: str | None) -> None:
    def described(use: Use) -> str:
        period = _period(use, unit)
        length = EVENT if period is None else short(period) + (unit or "")
        return f"{length} in chain {quoted(use.listed.name)}"

    if _period(first, unit) != _period(other, unit):
        raise InputError(
            f"task {quoted(name)} has two periods: {described(first)}, and {described(other)}. If "
            "these are two tasks, give each its own name"
        )


def refuse_unclear_tasks(task_set: TaskSet) -> None:
    """Refuse a task set in which the tasks cannot be told apart."""
    _refuse_unnamed(task_set)
    unit = task_set.chains[0].chain.unit
    for name, (first, *others) in task_set.tasks(least_uses=2).items():
        for other in others:
            if not other.is_like(first):
                _refuse_two_periods(name, first, other, unit)


def _timing(uses: Sequence[Use], unit: str | None) -> Timing | None:
    """Return the timing of a task, or None if events start it."""
    period = _period(uses[0], unit)
    if period is None:
        return None
    offsets = [stage.offset * scale(listed, unit) for listed, stage in uses]
    phases = {offset % period for offset in offsets}
    return Timing(period, offsets[0], is_disputed=len(phases) > 1)


def timings(task_set: TaskSet, fixed: Collection[str] = ()) -> dict[str, Timing]:
    """Return the timing of each task with a clock, in the first chain's unit.

    Refuse a task set in which the tasks, or those that are to stay `fixed`, cannot be told apart.
    """
    refuse_unclear_tasks(task_set)
    unit, uses = task_set.chains[0].chain.unit, task_set.tasks()
    tasks = {name: timing for name in uses if (timing := _timing(uses[name], unit))}
    for name in fixed:
        if name not in uses:
            raise InputError(f"--fix: there is no task {quoted(name)}.{suggestion(name, tasks)}")
        if name not in tasks:
            raise InputError(f"--fix: {quoted(name)} is an event stage, which has no offset")
        if tasks[name].is_disputed:
            raise InputError(f"--fix: task {quoted(name)} is given two offsets; give it one")
    return tasks


def note_doubts(tasks: dict[str, Timing]) -> None:
    """Warn of tasks with several offsets, and of names that differ only in case or spaces."""
    note = logging.getLogger(__name__).warning
    if disputed := [quoted(name) for name, task in tasks.items() if task.is_disputed]:
        note("the first of several offsets counts as the given one, for %s", ", ".join(disputed))
    first_spellings: dict[str, str] = {}
    for name in tasks:
        simplified = "".join(name.casefold().split())
        other = first_spellings.setdefault(simplified, name)
        if other != name:
            note("%s and %s are taken as two tasks", quoted(other), quoted(name))
