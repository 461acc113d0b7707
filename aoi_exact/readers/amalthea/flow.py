"""How data gets from one stop to the next, and so which jobs a chain takes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, quoted
from aoi_exact.readers.amalthea.jobs import Action
from aoi_exact.readers.amalthea.model import kind, name, references
from aoi_exact.readers.amalthea.routes import Moment, Router, Stop

_CHANNELS = {"ChannelSend": "write", "ChannelReceive": "read"}


def _data(action: Action, access: str) -> list[str]:
    item = action.item
    own = item.get("access") if kind(item) == "LabelAccess" else _CHANNELS.get(kind(item))
    return references(item, "data") if own == access else []


def _accessed(stop: Stop, access: str, surely: bool = False) -> set[str]:
    """The labels and channels that it reads or writes; or `surely`, the labels of every job."""
    found = (stop.job[i] for i in stop.places)
    sure = (x for x in found if not x.condition and kind(x.item) == "LabelAccess")
    return {key for x in (sure if surely else found) for key in _data(x, access)}


def _shared(a: Stop, b: Stop, surely: bool = False) -> set[str]:
    return _accessed(a, "write", surely) & _accessed(b, "read", surely)


def _writes(a: Stop, b: Stop) -> dict[int, str | None]:
    """The place and the implementation of each write in `a` that `b` reads."""
    shared = _shared(a, b)
    places = (i for i in a.places if shared.intersection(_data(a.job[i], "write")))
    return {i: a.job[i].item.get("implementation") for i in places}


def _in_one_job(a: Stop, b: Stop) -> bool:
    if a.task is not b.task:
        return False
    if a.places == b.places:
        return a.moment < b.moment
    if a.is_task or b.is_task:
        return a.moment < Moment.TERMINATE if a.is_task else b.moment == Moment.TERMINATE
    is_ordered = all(x.item.get("ordered") != "false" for x in a.job)
    return is_ordered and a.places.stop <= b.places.start and "timed" not in _writes(a, b).values()


def _jobs_to_cross(before: Stop, group: list[Stop], after: Stop) -> int:
    """By the quickest way. A runnable is taken to pass all that it reads to all that it writes."""
    stop = group[0]
    if not all(x.is_task for x in group) or stop.task in (before.task, after.task):
        return 1
    reads: dict[Element | None, set[str]] = defaultdict(set)
    for action in stop.job:
        reads[action.runnable].update(_data(action, "read"))
    reached, wanted = _shared(before, stop), _shared(stop, after)
    for jobs in range(1, len(reads) + 1):
        size = len(reached)
        for action in stop.job:
            if (keys := _data(action, "write")) and not reached.isdisjoint(reads[action.runnable]):
                if wanted.intersection(keys):
                    return jobs
                reached.update(keys)
        if len(reached) == size:
            break
    return 1


def visits(stops: list[Stop]) -> list[list[Stop]]:
    """The stops in groups, one for each job that the data passes through."""
    groups = [stops[:1]]
    for a, b in pairwise(stops):
        if not _in_one_job(a, b):
            groups.append([])
        groups[-1].append(b)
    return groups


def jobs_needed(groups: list[list[Stop]]) -> tuple[int, ...]:
    """For each group, by the order of its runnables."""
    inner = map(_jobs_to_cross, (x[-1] for x in groups), groups[1:], (x[0] for x in groups[2:]))
    return (1, *inner, 1)[: len(groups)]


def _step(a: Stop, b: Stop) -> Iterator[Assumption]:
    shared, sure = _shared(a, b), _shared(a, b, surely=True)
    if not shared:
        yield Assumed.NO_SHARED_LABEL.of(a.name, b.name)
    elif shared != sure:
        data = min(shared - sure).partition("?type=")[0]
        if not sure:
            raise InputError(
                f"{quoted(data)} passes from {a.title} to {b.title} through a channel, or under a "
                "switch or counter, which is not modelled"
            )
        yield Assumed.UNSURE_DATA.of(data, a.name, b.name)


def assumed_flow(groups: list[list[Stop]]) -> Iterator[Assumption]:
    """What is assumed of the data's way. Raises InputError if that is not modelled."""
    for before, group in pairwise(groups):
        a, b = before[-1], group[0]
        yield from _step(a, b)
        if a.task is b.task:
            yield Assumed.FURTHER_JOB.of(a.name, b.name)
    for group, jobs in zip(groups, jobs_needed(groups), strict=True):
        if jobs > 1:
            yield Assumed.JOBS_TO_CROSS.of(jobs, group[0].name)
    for group in groups:
        for a, b in pairwise(x for x in group if not x.is_task):
            if a.places != b.places:
                yield from _step(a, b)
        if all(x.is_task for x in group) and len({x.runnable for x in group[0].job} - {None}) > 1:
            yield Assumed.CROSSED_IN_ONE_JOB.of(group[0].name)


def check_trigger(router: Router, stimulus: Element, before: Stop | None, stop: Stop) -> None:
    """An event stage runs once for each job of the stage before, when that has published."""
    triggers = [
        (task, place)
        for task, job in router.jobs.items()
        for place, x in enumerate(job)
        if kind(x.item) == "InterProcessTrigger"
        and stimulus in router.model.matches(x.item, "stimulus")
    ]
    if before is None or [task for task, _ in triggers] != [before.task]:
        names = " and ".join(quoted(name(task)) for task, _ in triggers[:3]) or "no task"
        raise InputError(
            f"is triggered by {names}; only one trigger, by the task before it in the chain, is "
            "modelled"
        )
    ((_, place),) = triggers
    if condition := before.job[place].condition:
        raise InputError(f"its trigger depends on {condition}, which is not modelled")
    writes = _writes(before, stop)
    is_late = max(writes, default=0) > place or (not before.is_task and before.places[0] > place)
    if is_late or not {"timed", "implicit"}.isdisjoint(writes.values()):
        raise InputError(
            f"is triggered before {before.title} publishes (by a later, implicit or timed write), "
            "so it may read old data, which is not modelled"
        )
