"""The tasks that several chains share, known by their names."""

import logging
from collections.abc import Collection, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import Chain, label
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time


class Goal(NamedTuple):
    """A chain, and its deadline at the point `at`, in its own unit."""

    name: str
    chain: Chain
    deadline: mpq | None
    at: str

    def scale(self, unit: str | None) -> mpq:
        """The chain's unit, in this one."""
        return Time(mpq(1), self.chain.unit).to(unit)


class Task(NamedTuple):
    """`offset` is the first that is given for it. With `is_disputed`, another is given too."""

    period: mpq
    offset: mpq
    is_disputed: bool = False


def tasks_of(goals: Sequence[Goal], fixed: Collection[str]) -> dict[str, Task]:
    """Those with a clock, in the first chain's unit."""
    unit = goals[0].chain.unit
    tasks: dict[str, Task] = {}
    periods: dict[str, tuple[mpq | str, str]] = {}  # each with the words for it
    for goal in goals:
        chain = f"chain {quoted(goal.name)}"
        if bool(goal.chain.unit) != bool(unit):
            raise InputError(
                f"only one of chain {quoted(goals[0].name)} and {chain} has a unit; give --unit"
            )
        scale = goal.scale(unit)
        for number, stage in enumerate(goal.chain.stages, 1):
            if not stage.name:
                if stage.is_event:
                    continue
                raise InputError(
                    f"{chain}: {label(number, stage)} has no name, and --together knows a task by "
                    "its name; give a column task, or --column stage=TITLE"
                )
            period = EVENT if stage.is_event else stage.period * scale
            said = f"{period if stage.is_event else short(period) + (unit or '')} in {chain}"
            first, first_said = periods.setdefault(stage.name, (period, said))
            if period != first:
                raise InputError(
                    f"task {quoted(stage.name)} has two periods: {first_said}, and {said}. If "
                    "these are two tasks, give each its own name"
                )
            if not stage.is_event:
                task = tasks.setdefault(stage.name, Task(period, stage.offset * scale))
                if (task.offset - stage.offset * scale) % period:
                    tasks[stage.name] = task._replace(is_disputed=True)
    for name in fixed:
        if name not in periods:
            raise InputError(f"--fix: there is no task {quoted(name)}.{suggestion(name, tasks)}")
        if name not in tasks:
            raise InputError(f"--fix: {quoted(name)} is an event stage, which has no offset")
        if tasks[name].is_disputed:
            raise InputError(f"--fix: task {quoted(name)} is given two offsets; give it one")
    return tasks


def note_doubts(tasks: dict[str, Task]) -> None:
    note = logging.getLogger(__name__).warning
    if disputed := [quoted(name) for name, task in tasks.items() if task.is_disputed]:
        note("the first of several offsets counts as the given one, for %s", ", ".join(disputed))
    seen: dict[str, str] = {}
    for name in tasks:
        if (other := seen.setdefault("".join(name.casefold().split()), name)) != name:
            note("%s and %s are taken as two tasks", quoted(other), quoted(name))
