"""What one job of a task does, in order."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from aoi_exact.readers.amalthea.items import CALLS
from aoi_exact.readers.amalthea.model import Model, has_counter, kind

#: The tags that hold a job's items, in any version.
_HOLDERS = {"activityGraph", "callGraph", "graphEntries", "calls", "runnableItems", "items"}
_BRANCHES = {"entries", "defaultEntry"}


class Action(NamedTuple):
    item: Element  # a runnable as it starts, or an item of an activity graph
    runnable: Element | None  # the innermost one that it is part of
    depth: int
    condition: str | None  # what keeps it from happening once in each job
    is_unordered: bool = False  # it may come before or after its neighbours


def _condition(item: Element) -> str | None:
    if kind(item).endswith(("Switch", "Loop")):
        return f"a {kind(item)}"
    if item.find("executionCondition/*") is not None:
        return "an executionCondition"
    return "a counter" if has_counter(item) else None


def actions(model: Model, task: Element) -> list[Action]:
    """Return what one job of the task does, in order.

    A runnable is entered twice at most, which shows that it repeats, and ends any recursion.
    """
    done: list[Action] = []
    entered: dict[Element, int] = {}
    waiting = [Action(task, runnable=None, depth=0, condition=None)]
    ended = None
    while waiting:
        item, runnable, depth, condition, is_unordered = waiting.pop()
        condition = condition or ended or _condition(item)
        inner = [child for child in item if child.tag in _HOLDERS or child.tag in _BRANCHES]
        if kind(item) == "Runnable":
            runnable = item
            entered[item] = entered.get(item, 0) + 1
            inner = inner if entered[item] <= 2 else []
        elif kind(item) in CALLS:
            inner = model.matches(item, CALLS[kind(item)])
        elif kind(item) == "TerminateProcess":
            ended = "a TerminateProcess"
        done.append(Action(item, runnable, depth, condition, is_unordered))
        is_unordered = is_unordered or item.get("ordered") == "false"
        waiting += [
            Action(child, runnable, depth + 1, condition, is_unordered) for child in reversed(inner)
        ]
    return done


def span(job: list[Action], start: int) -> range:
    """Return the places of an action and of all that is part of it."""
    after = (i for i in range(start + 1, len(job)) if job[i].depth <= job[start].depth)
    return range(start, next(after, len(job)))
