"""A task that triggers another and waits for it, so that the other runs within its own job."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from aoi_exact.readers.amalthea.model import kind, references
from aoi_exact.readers.amalthea.routes import Router


def _events(item: Element) -> set[str]:
    return {key for mask in item.findall("eventMask") for key in references(mask, "events")}


def _setters(router: Router, wait: Element) -> set[Element]:
    """Return the tasks that can end this wait."""
    return {
        task
        for task, job in router.jobs.items()
        for action in job
        if kind(action.item) == "SetEvent" and _events(action.item) & _events(wait)
    }


def handshakes(router: Router, task: Element) -> Iterator[tuple[Element, Element]]:
    """Yield each wait in the task's job, and its setter, if only a task it triggered can end it.

    The response time covers such a wait, and could not hold if the trigger were dropped.
    """
    stimuli: set[Element] = set()
    for action in (action for action in router.jobs[task] if not action.condition):
        if kind(action.item) == "InterProcessTrigger":
            stimuli.update(router.model.matches(action.item, "stimulus"))
        elif kind(action.item) == "WaitEvent":
            setters = _setters(router, action.item)
            if len(setters) != 1:
                continue
            (setter,) = setters
            own_stimuli = router.model.matches(setter, "stimuli")
            if own_stimuli and stimuli.issuperset(own_stimuli):
                yield action.item, setter
