"""Where a chain's data passes: the tasks and runnables of an event chain, or of --path."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize
from xml.etree.ElementTree import Element

from aoi_exact.errors import InputError, LimitError, blame, quoted, suggestion
from aoi_exact.readers.amalthea.jobs import Action, actions, span
from aoi_exact.readers.amalthea.model import Model, kind, name, references

_MAX_NESTING, _MAX_EVENTS = 50, 10_000


class Moment(IntEnum):
    ACTIVATE = 0
    START = 1
    TERMINATE = 2


class Stop(NamedTuple):
    """A task, or one runnable of it."""

    task: Element
    job: list[Action]
    places: range  # in the job
    moment: Moment

    @property
    def is_task(self) -> bool:
        return self.places.start == 0

    @property
    def name(self) -> str:
        return name(self.job[self.places.start].item)

    @property
    def title(self) -> str:
        return quoted(self.name)


class Router:
    """Finds the stops of a chain among the model's tasks."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.tasks = [*model.all("swModel/tasks"), *model.all("swModel/isrs")]

    @cached_property
    def jobs(self) -> dict[Element, list[Action]]:
        return {task: actions(self.model, task) for task in self.tasks}

    def of_path(self, path: str) -> Iterator[Stop]:
        """Yield the stops of "A,B,C". A task goes before a runnable of the same name."""
        known = [*self.tasks, *self.model.all("swModel/runnables")]
        for word in path.split(","):
            wanted = normalize("NFC", word.strip())
            namesakes = [entity for entity in known if normalize("NFC", name(entity)) == wanted]
            tasks = [entity for entity in namesakes if entity in self.jobs]
            meant = tasks or namesakes
            if not meant:
                hint = suggestion(wanted, map(name, known))
                hint = hint or suggestion(wanted, map(name, self.tasks))
                raise InputError(f"the model has no task or runnable {quoted(wanted)}.{hint}")
            if len(meant) > 1:
                raise InputError(f"{quoted(wanted)} is in the model more than once")
            yield self._stop(meant[0], self.tasks, Moment.START)

    def of_event_chain(self, chain: Element) -> Iterator[Stop]:
        for event in self._events(chain, 0):
            with blame(f"event {quoted(name(event))}"):
                if kind(event) not in ("ProcessEvent", "RunnableEvent"):
                    raise InputError(f"{kind(event)} is not modelled; name the tasks with --path")
                moment = event.get("eventType", "start").replace("_all_", "start")
                if moment.upper() not in Moment.__members__:
                    raise InputError(f"the eventType {quoted(moment)} is not modelled")
                has_task = references(event, "process")
                tasks = [self.model.one(event, "process")] if has_task else self.tasks
                yield self._stop(self.model.one(event, "entity"), tasks, Moment[moment.upper()])

    def _events(self, chain: Element, depth: int) -> list[Element]:
        """Return the events of an event chain in order, with its segments joined."""
        if depth > _MAX_NESTING:
            raise LimitError(f"its segments hold themselves, or nest past {_MAX_NESTING} levels")
        if chain.find("strands") is not None or chain.get("itemType") == "parallel":
            raise InputError("parallel strands are not modelled; give each with --path")
        events = [self.model.one(chain, "stimulus")]
        last = self.model.one(chain, "response")
        items = [child for child in chain if child.tag in ("segments", "items")]
        if not items:
            return [*events, last]
        for item in items:
            is_held = kind(item) == "EventChainContainer" and not references(item, "eventChain")
            held = item.find("eventChain") if is_held else None
            segment = self.model.one(item, "eventChain") if held is None else held
            first, *rest = self._events(segment, depth + 1)
            if first is not events[-1]:
                raise InputError(f"its segments do not join at {quoted(name(events[-1]))}")
            events += rest
            if len(events) > _MAX_EVENTS:
                raise LimitError(f"is past the limit of {_MAX_EVENTS:,} events")
        if events[-1] is not last:
            raise InputError(f"its segments do not end at its response {quoted(name(last))}")
        return events

    def _stop(self, entity: Element, tasks: list[Element], moment: Moment) -> Stop:
        """Return the one place where the entity runs in these tasks, without a condition."""
        stops = []
        for task in tasks:
            job = self.jobs.get(task, [])
            for place, action in enumerate(job):
                if action.item is entity:
                    stops.append(Stop(task, job, span(job, place), moment))
        if len(stops) != 1:
            how = "more than once" if stops else "in no task"
            raise InputError(f"{quoted(name(entity))} runs {how}, which is not modelled")
        stop = stops[0]
        if condition := stop.job[stop.places.start].condition:
            raise InputError(f"{stop.title} depends on {condition}, which is not modelled")
        return stop
