"""How data gets from one stop to the next, and so which jobs a chain takes."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import TypeAlias
from xml.etree.ElementTree import Element

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.errors import InputError, quoted
from aoi_exact.readers.amalthea.handshakes import handshakes
from aoi_exact.readers.amalthea.items import data, is_followed, is_timed
from aoi_exact.readers.amalthea.jobs import Action
from aoi_exact.readers.amalthea.labels import accessed, after_one_job, is_sure, route
from aoi_exact.readers.amalthea.model import kind, name
from aoi_exact.readers.amalthea.routes import Moment, Router, Stop
from aoi_exact.task_set import Leftover

Finding: TypeAlias = Assumption | Leftover


def _actions(stop: Stop) -> list[Action]:
    return stop.job[stop.places.start : stop.places.stop]


def _shared(a: Stop, b: Stop, surely: bool = False) -> set[str]:
    """Return what `a` writes and `b` reads; or `surely`, the labels of every job among that."""
    writers, readers = (filter(is_sure if surely else None, _actions(stop)) for stop in (a, b))
    return accessed(writers, "write") & accessed(readers, "read")


def _writes(a: Stop, b: Stop) -> dict[int, Action]:
    """Return each write in `a` that `b` reads, by its place."""
    shared = _shared(a, b)
    return {i: a.job[i] for i in a.places if shared.intersection(data(a.job[i].item, "write"))}


def _in_one_job(a: Stop, b: Stop) -> bool:
    if a.task is not b.task:
        return False
    if a.places == b.places:
        return a.moment < b.moment
    if a.is_task or b.is_task:
        return a.moment < Moment.TERMINATE if a.is_task else b.moment == Moment.TERMINATE
    is_ordered = all(x.item.get("ordered") != "false" for x in a.job)
    timed = [action for action in (*_actions(a), *_actions(b)) if is_timed(action.item)]
    is_deferred = _shared(a, b) & (accessed(timed, "write") | accessed(timed, "read"))
    return is_ordered and a.places.stop <= b.places.start and not is_deferred


def _crossing(
    before: Stop, group: list[Stop], after: Stop | None
) -> tuple[set[str], set[str]] | None:
    """Return the labels by which data enters and leaves a task whose runnables are not named.

    It leaves the last task by the labels that are written there and not read.
    """
    stop = group[0]
    if not all(x.is_task for x in group) or stop.task in (before.task, after and after.task):
        return None
    outputs = accessed(stop.job, "write") - accessed(stop.job, "read")
    return _shared(before, stop), _shared(stop, after) if after else outputs


def _jobs_to_cross(job: list[Action], reached: set[str], wanted: set[str]) -> int | None:
    """Return the jobs that the quickest sure way takes, or None if there is none."""
    if reached & wanted:  # a label that the task updates
        return 1
    for jobs in count(1):
        _, afterwards = after_one_job(job, reached)
        if afterwards & wanted:
            return jobs
        if afterwards == reached:
            break
        reached = afterwards
    return None


def visits(stops: list[Stop]) -> list[list[Stop]]:
    """The stops in groups, one for each job that the data passes through."""
    groups = [stops[:1]]
    for a, b in pairwise(stops):
        if not _in_one_job(a, b):
            groups.append([])
        groups[-1].append(b)
    return groups


def _crossings(groups: list[list[Stop]]) -> Iterator[tuple[int, set[str], set[str]]]:
    for place in range(1, len(groups)):
        after = groups[place + 1][0] if place + 1 < len(groups) else None
        if labels := _crossing(groups[place - 1][-1], groups[place], after):
            yield place, *labels


def jobs_needed(groups: list[list[Stop]]) -> list[int]:
    """Return how many jobs the data needs for each group, by the order of its runnables."""
    jobs = [1] * len(groups)
    for place, entering, leaving in _crossings(groups):
        jobs[place] = _jobs_to_cross(groups[place][0].job, entering, leaving) or 1
    return jobs


def _passes_in_time(a: Stop, b: Stop, is_one_job: bool) -> bool:
    """Whether the runnables after `a` and before `b` hand its data on within their own jobs."""
    labels = accessed(filter(is_sure, _actions(a)), "write")
    readers = list(filter(is_sure, _actions(b)))
    if is_one_job:
        if any(is_timed(action.item) for action in (*_actions(a), *readers)):
            return False
        labels, _ = after_one_job(a.job[a.places.stop : b.places.start], labels)
    elif not any(action.is_unordered or is_timed(action.item) for action in (*a.job, *b.job)):
        _, labels = after_one_job(a.job[a.places.stop :], labels)
        labels, _ = after_one_job(b.job[: b.places.start], labels)
    return not labels.isdisjoint(accessed(readers, "read"))


def _step(router: Router, a: Stop, b: Stop, is_one_job: bool = False) -> Iterator[Finding]:
    shared, sure = _shared(a, b), _shared(a, b, surely=True)
    if not shared:
        labels = accessed(_actions(a), "write"), accessed(_actions(b), "read")
        between = None if _passes_in_time(a, b, is_one_job) else route(router.jobs, *labels)
        if between:
            said = Assumed.INDIRECT_ROUTE.of(a.name, b.name, tuple(between))
            yield Leftover(f"{a.name} to {b.name}", said, is_doubt=True)
        else:
            yield Assumed.NO_SHARED_LABEL.of(a.name, b.name)
    elif shared != sure:
        label = min(shared - sure).partition("?type=")[0]
        if not sure:
            raise InputError(
                f"{quoted(label)} passes from {a.title} to {b.title} through a channel, or under a "
                "switch or counter, which is not modelled"
            )
        said = Assumed.UNSURE_DATA.of(label, a.name, b.name)
        yield Leftover(f"{a.name} to {b.name}", said, is_doubt=True)


def _within(router: Router, group: list[Stop]) -> Iterator[Finding]:
    """Yield what is assumed or doubted of one job."""
    first = group[0]
    for a, b in pairwise(x for x in group if not x.is_task):
        if a.places != b.places:
            yield from _step(router, a, b, is_one_job=True)
    if all(x.is_task for x in group) and len({x.runnable for x in first.job} - {None}) > 1:
        yield Assumed.CROSSED_IN_ONE_JOB.of(first.name)
    covered_waits = {wait for wait, _ in handshakes(router, first.task)}
    for action in first.job:
        if not is_followed(action.item) and action.item not in covered_waits:
            said = Assumed.ITEM_NOT_FOLLOWED.of(kind(action.item), name(first.task))
            yield Leftover(kind(action.item), said, is_doubt=True)


def _unordered_triggers(router: Router, a: Stop, b: Stop) -> Iterator[Leftover]:
    stimuli = router.model.matches(b.task, "stimuli")
    triggers = (x for x in a.job if set(stimuli) & set(router.model.matches(x.item, "stimulus")))
    writes = _writes(a, b).values()
    may_write_later = not writes or any(action.is_unordered for action in writes)
    if may_write_later and any(action.is_unordered for action in triggers):
        said = Assumed.UNORDERED_TRIGGER.of(name(a.task), name(b.task))
        yield Leftover(f"{a.name} to {b.name}", said, is_doubt=True)


def findings(router: Router, groups: list[list[Stop]]) -> Iterator[Finding]:
    """Yield what is assumed or doubted of the data's way. Raises InputError if not modelled."""
    for before, group in pairwise(groups):
        a, b = before[-1], group[0]
        yield from _step(router, a, b)
        yield from _unordered_triggers(router, a, b)
        if a.task is b.task:
            yield Assumed.FURTHER_JOB.of(a.name, b.name)
    for place, entering, leaving in _crossings(groups):
        stop = groups[place][0]
        jobs = _jobs_to_cross(stop.job, entering, leaving)
        if jobs is None and route(router.jobs, entering, leaving):
            said = Assumed.UNSURE_CROSSING.of(stop.name)
            yield Leftover(f"across {stop.name}", said, is_doubt=True)
        elif jobs and jobs > 1:
            yield Assumed.JOBS_TO_CROSS.of(jobs, stop.name)
    for group in groups:
        yield from _within(router, group)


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
    trigger = before.job[place]
    if condition := trigger.condition:
        raise InputError(f"its trigger depends on {condition}, which is not modelled")
    writes = _writes(before, stop)
    in_order = [i for i in writes if not (before.job[i].is_unordered and trigger.is_unordered)]
    is_late = max(in_order, default=0) > place or (not before.is_task and before.places[0] > place)
    ways = {action.item.get("implementation") for action in writes.values()}
    if is_late or ways & {"timed", "implicit"}:
        raise InputError(
            f"is triggered before {before.title} publishes (by a later, implicit or timed write), "
            "so it may read old data, which is not modelled"
        )
