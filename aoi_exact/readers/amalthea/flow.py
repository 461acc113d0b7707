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


def _shared(sender: Stop, receiver: Stop) -> set[str]:
    """Return the labels and channels that `sender` writes and `receiver` reads."""
    return accessed(_actions(sender), "write") & accessed(_actions(receiver), "read")


def _surely_shared(sender: Stop, receiver: Stop) -> set[str]:
    """Return the labels that `sender` writes and `receiver` reads in every job."""
    written = accessed(filter(is_sure, _actions(sender)), "write")
    return written & accessed(filter(is_sure, _actions(receiver)), "read")


def _writes(sender: Stop, receiver: Stop) -> dict[int, Action]:
    """Return each write in `sender` that `receiver` reads, by its place."""
    shared = _shared(sender, receiver)
    return {
        place: sender.job[place]
        for place in sender.places
        if shared.intersection(data(sender.job[place].item, "write"))
    }


def _in_one_job(sender: Stop, receiver: Stop) -> bool:
    """Return whether the data gets from `sender` to `receiver` within one job."""
    if sender.task is not receiver.task:
        return False
    if sender.places == receiver.places:
        return sender.moment < receiver.moment
    if sender.is_task:
        return sender.moment < Moment.TERMINATE
    if receiver.is_task:
        return receiver.moment == Moment.TERMINATE
    is_ordered = all(action.item.get("ordered") != "false" for action in sender.job)
    timed = [action for action in (*_actions(sender), *_actions(receiver)) if is_timed(action.item)]
    is_deferred = _shared(sender, receiver) & (accessed(timed, "write") | accessed(timed, "read"))
    return is_ordered and sender.places.stop <= receiver.places.start and not is_deferred


def _names_no_runnable(group: list[Stop]) -> bool:
    return all(stop.is_task for stop in group)


def _crossing(
    before: Stop, group: list[Stop], after: Stop | None
) -> tuple[set[str], set[str]] | None:
    """Return the labels by which data enters and leaves a task whose runnables are not named.

    It leaves the last task by the labels that are written there and not read.
    """
    stop = group[0]
    if not _names_no_runnable(group) or stop.task in (before.task, after and after.task):
        return None
    outputs = accessed(stop.job, "write") - accessed(stop.job, "read")
    entering = _shared(before, stop)
    leaving = _shared(stop, after) if after else outputs
    return entering, leaving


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
    """Return the stops in groups, one for each job that the data passes through."""
    groups = [stops[:1]]
    for sender, receiver in pairwise(stops):
        if not _in_one_job(sender, receiver):
            groups.append([])
        groups[-1].append(receiver)
    return groups


def _crossings(groups: list[list[Stop]]) -> Iterator[tuple[int, set[str], set[str]]]:
    """Yield the index of each group that is a crossing, with its labels in and out."""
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


def _passes_in_time(sender: Stop, receiver: Stop, is_one_job: bool) -> bool:
    """Return whether the runnables between the two stops hand the data on in their own jobs."""
    labels = accessed(filter(is_sure, _actions(sender)), "write")
    readers = list(filter(is_sure, _actions(receiver)))
    if is_one_job:
        if any(is_timed(action.item) for action in (*_actions(sender), *readers)):
            return False
        labels, _ = after_one_job(sender.job[sender.places.stop : receiver.places.start], labels)
    elif not any(
        action.is_unordered or is_timed(action.item) for action in (*sender.job, *receiver.job)
    ):
        _, labels = after_one_job(sender.job[sender.places.stop :], labels)
        labels, _ = after_one_job(receiver.job[: receiver.places.start], labels)
    return not labels.isdisjoint(accessed(readers, "read"))


def _step(
    router: Router, sender: Stop, receiver: Stop, is_one_job: bool = False
) -> Iterator[Finding]:
    """Yield what is assumed or doubted of the data's way from `sender` to `receiver`."""
    shared = _shared(sender, receiver)
    sure = _surely_shared(sender, receiver)
    if not shared:
        written = accessed(_actions(sender), "write")
        read = accessed(_actions(receiver), "read")
        is_in_time = _passes_in_time(sender, receiver, is_one_job)
        between = None if is_in_time else route(router.jobs, written, read)
        if between:
            said = Assumed.INDIRECT_ROUTE.of(sender.name, receiver.name, tuple(between))
            yield Leftover(f"{sender.name} to {receiver.name}", said, is_doubt=True)
        else:
            yield Assumed.NO_SHARED_LABEL.of(sender.name, receiver.name)
    elif shared != sure:
        label = min(shared - sure).partition("?type=")[0]
        if not sure:
            raise InputError(
                f"{quoted(label)} passes from {sender.title} to {receiver.title} through a "
                "channel, or under a switch or counter, which is not modelled"
            )
        said = Assumed.UNSURE_DATA.of(label, sender.name, receiver.name)
        yield Leftover(f"{sender.name} to {receiver.name}", said, is_doubt=True)


def _within(router: Router, group: list[Stop]) -> Iterator[Finding]:
    """Yield what is assumed or doubted of one job."""
    first = group[0]
    for sender, receiver in pairwise(stop for stop in group if not stop.is_task):
        if sender.places != receiver.places:
            yield from _step(router, sender, receiver, is_one_job=True)
    if _names_no_runnable(group) and len({action.runnable for action in first.job} - {None}) > 1:
        yield Assumed.CROSSED_IN_ONE_JOB.of(first.name)
    covered_waits = {wait for wait, _ in handshakes(router, first.task)}
    for action in first.job:
        if not is_followed(action.item) and action.item not in covered_waits:
            said = Assumed.ITEM_NOT_FOLLOWED.of(kind(action.item), name(first.task))
            yield Leftover(kind(action.item), said, is_doubt=True)


def _unordered_triggers(router: Router, sender: Stop, receiver: Stop) -> Iterator[Leftover]:
    """Yield a doubt if `sender` may trigger the task of `receiver` before it has written."""
    stimuli = router.model.matches(receiver.task, "stimuli")
    triggers = (
        action
        for action in sender.job
        if set(stimuli) & set(router.model.matches(action.item, "stimulus"))
    )
    writes = _writes(sender, receiver).values()
    may_write_later = not writes or any(action.is_unordered for action in writes)
    if may_write_later and any(action.is_unordered for action in triggers):
        said = Assumed.UNORDERED_TRIGGER.of(name(sender.task), name(receiver.task))
        yield Leftover(f"{sender.name} to {receiver.name}", said, is_doubt=True)


def findings(router: Router, groups: list[list[Stop]]) -> Iterator[Finding]:
    """Yield what is assumed or doubted of the data's way. Raises InputError if not modelled."""
    for before, group in pairwise(groups):
        sender, receiver = before[-1], group[0]
        yield from _step(router, sender, receiver)
        yield from _unordered_triggers(router, sender, receiver)
        if sender.task is receiver.task:
            yield Assumed.FURTHER_JOB.of(sender.name, receiver.name)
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
    """Refuse an event stage, unless each job of the one before triggers it after publishing."""
    triggers = [
        (task, place)
        for task, job in router.jobs.items()
        for place, action in enumerate(job)
        if kind(action.item) == "InterProcessTrigger"
        and stimulus in router.model.matches(action.item, "stimulus")
    ]
    if before is None or [task for task, _ in triggers] != [before.task]:
        names = " and ".join(quoted(name(task)) for task, _ in triggers[:3]) or "no task"
        raise InputError(
            f"is triggered by {names}; only one trigger, by the task before it in the chain, is "
            "modelled"
        )
    _, trigger_place = triggers[0]
    trigger = before.job[trigger_place]
    if condition := trigger.condition:
        raise InputError(f"its trigger depends on {condition}, which is not modelled")
    writes = _writes(before, stop)
    ordered_places = [
        place
        for place, write in writes.items()
        if not (write.is_unordered and trigger.is_unordered)
    ]
    writes_later = max(ordered_places, default=0) > trigger_place
    starts_later = not before.is_task and before.places[0] > trigger_place
    ways = {action.item.get("implementation") for action in writes.values()}
    if writes_later or starts_later or ways & {"timed", "implicit"}:
        raise InputError(
            f"is triggered before {before.title} publishes (by a later, implicit or timed write), "
            "so it may read old data, which is not modelled"
        )
