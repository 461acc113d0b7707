"""Where labels take data. A runnable is taken to pass all that it reads to all that it writes."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from xml.etree.ElementTree import Element

from aoi_exact.readers.amalthea.items import data, is_label_access, is_timed
from aoi_exact.readers.amalthea.jobs import Action
from aoi_exact.readers.amalthea.model import name


def is_sure(action: Action) -> bool:
    """Whether it accesses a label in every job."""
    return not action.condition and is_label_access(action.item)


def accessed(actions: Iterable[Action], access: str) -> set[str]:
    """Return the labels and channels that these actions read, or those that they write."""
    return {key for action in actions for key in data(action.item, access)}


def after_one_job(actions: Sequence[Action], labels: set[str]) -> tuple[set[str], set[str]]:
    """Return the labels that are sure to have the data within these actions, and after their job.

    A timed or unordered write is seen only by the next job, and a timed read sees only the last.
    """
    sure = list(filter(is_sure, actions))
    reads: dict[Element | None, list[Element]] = defaultdict(list)
    for action in sure:
        reads[action.runnable].append(action.item)
    at_once, afterwards = set(labels), set(labels)
    for action in sure:
        if written := data(action.item, "write"):
            seen = (
                (data(read, "read"), labels if is_timed(read) else at_once)
                for read in reads[action.runnable]
            )
            if any(not visible.isdisjoint(keys) for keys, visible in seen):
                afterwards.update(written)
                if not action.is_unordered and not is_timed(action.item):
                    at_once.update(written)
    return at_once, afterwards


def route(
    jobs: dict[Element, list[Action]], labels: Collection[str], wanted: Collection[str]
) -> list[str] | None:
    """Return the fewest tasks and runnables by which data can get from some labels to others."""
    readers: dict[str, list[Element]] = defaultdict(list)
    written: dict[Element, set[str]] = defaultdict(set)
    for task, job in jobs.items():
        for action in job:
            owner = task if action.runnable is None else action.runnable
            written[owner].update(data(action.item, "write"))
            for key in data(action.item, "read"):
                readers[key].append(owner)
    waiting = deque((key, list[str]()) for key in sorted(labels))
    visited = set()
    while waiting:
        key, names = waiting.popleft()
        if key in wanted:
            return names
        for owner in readers[key]:
            if owner not in visited:
                visited.add(owner)
                waiting += ((later, [*names, name(owner)]) for later in sorted(written[owner]))
    return None
