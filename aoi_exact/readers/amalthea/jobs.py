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
    """A runnable is entered twice at most, which shows that it repeats, and ends any recursion."""
    done: list[Action] = []
    entered: dict[Element, int] = {}
    waiting, ended = [Action(task, None, 0, None)], None
    while waiting:
        item, runnable, depth, condition, is_unordered = waiting.pop()
        condition = condition or ended or _condition(item)
        inner = [x for x in item if x.tag in _HOLDERS or x.tag in _BRANCHES]
        if kind(item) == "Runnable":
            runnable, entered[item] = item, entered.get(item, 0) + 1
            inner = inner if entered[item] <= 2 else []
        elif kind(item) in CALLS:
            inner = model.matches(item, CALLS[kind(item)])
        elif kind(item) == "TerminateProcess":
            ended = "a TerminateProcess"
        done.append(Action(item, runnable, depth, condition, is_unordered))
        is_unordered = is_unordered or item.get("ordered") == "false"
        waiting += [
            Action(x, runnable, depth + 1, condition, is_unordered) for x in reversed(inner)
        ]
    return done


def span(job: list[Action], start: int) -> range:
    """The places of an action and of all that is part of it."""
    after = (i for i in range(start + 1, len(job)) if job[i].depth <= job[start].depth)
    return range(start, next(after, len(job)))
