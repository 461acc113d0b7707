"""When a task starts and publishes, from its stimulus and its limit on the response time."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from gmpy2 import mpq

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import rational
from aoi_exact.exact.times import SECONDS, Time
from aoi_exact.readers.amalthea.flow import Finding, check_trigger
from aoi_exact.readers.amalthea.handshakes import handshakes
from aoi_exact.readers.amalthea.items import CALLS, is_label_access, is_timed
from aoi_exact.readers.amalthea.model import Model, has_counter, kind, name, seconds
from aoi_exact.readers.amalthea.routes import Router, Stop
from aoi_exact.readers.changes import Change
from aoi_exact.readers.request import Reading
from aoi_exact.task_set import Leftover

_READ = {"recurrence", "offset", "jitter", "minDistance", "counter"}
_HARMLESS = {"customProperties", "tags", "setModeValueList"}


def _jitter(stimulus: Element) -> tuple[mpq, mpq]:
    """Return the earliest and the latest start from the nominal one, with 0 between them."""
    times = [mpq(0)]
    for jitter in stimulus.iterfind("jitter"):
        ends = ("value",) if kind(jitter) == "TimeConstant" else ("lowerBound", "upperBound")
        for part in jitter.findall("entries") or [jitter]:
            for end in ends:
                if (time := seconds(part, end)) is None:
                    raise InputError(f"its jitter has no {end}, so no age is certain")
                times.append(time)
    return min(times), max(times)


def _started(stimulus: Element) -> Stage:
    """Return the stage that the stimulus starts: no delay, and the earliest start as offset."""
    if kind(stimulus) not in ("PeriodicStimulus", "InterProcessStimulus"):
        raise InputError(f"{kind(stimulus)} is not modelled")
    for part in stimulus:
        if part.tag not in _READ | _HARMLESS or (part.tag == "counter" and has_counter(stimulus)):
            raise InputError(f"its {part.tag} is not modelled")
    if kind(stimulus) == "InterProcessStimulus":
        return Stage(EVENT)
    period = seconds(stimulus, "recurrence") or 0
    if period <= 0:
        raise InputError("needs a recurrence above 0")
    if (seconds(stimulus, "minDistance") or 0) > period:
        raise InputError("a minDistance above the recurrence is not modelled")
    earliest, latest = _jitter(stimulus)
    offset = seconds(stimulus, "offset") or 0
    unit = stimulus.findall("recurrence")[0].attrib["unit"]
    has_offset = stimulus.find("offset") is not None
    start = Time(offset + earliest, "s") if has_offset or earliest else 0
    return Stage(Time(period / SECONDS[unit], unit), start, jitter=Time(latest - earliest, "s"))


def _limit(model: Model, task: Element) -> mpq | None:
    """Return the largest upper limit on the task's response time, in seconds, if any."""
    wanted = "limit[@metric='ResponseTime'][@limitType='UpperLimit']"
    times = [
        seconds(limit, "limitValue")
        for requirement in model.all("constraintsModel/requirements")
        if task in model.matches(requirement, "process")
        for limit in requirement.iterfind(wanted)
    ]
    return max((time for time in times if time is not None), default=None)


def _refuse_untyped_limit(model: Model, task: Element) -> None:
    for requirement in model.all("constraintsModel/requirements"):
        limits = requirement.findall("limit[@metric='ResponseTime']")
        is_untyped = any(limit.get("limitType", "_undefined_") == "_undefined_" for limit in limits)
        if is_untyped and task in model.matches(requirement, "process"):
            raise InputError(
                f"its limit {quoted(name(requirement))} on the ResponseTime has no limitType. If "
                'it is an upper one, add limitType="UpperLimit", or give it with --set TASK:wcrt=…'
            )


def _stimulated(model: Model, task: Element, change: Change) -> Stage:
    """Return the task's stage without a delay. A period from --set replaces any other stimulus."""
    kinds = list(map(kind, model.matches(task, "stimuli")))
    if "period" in change.values and kinds != ["PeriodicStimulus"]:
        return Stage(change.values["period"])
    stimulus = model.one(task, "stimuli")
    with blame(f"stimulus {quoted(name(stimulus))}"):
        return _started(stimulus)


def task_stage(router: Router, before: Stop | None, stop: Stop, reading: Reading) -> Stage:
    """Return the stage of the task at this stop, as --set changes it."""
    model, change = router.model, reading.change_of(name(stop.task))
    for action in stop.job:
        if feature := CALLS.get(kind(action.item)):
            model.one(action.item, feature)  # or its label accesses would go unseen
    stage = change.applied_to(replace(_stimulated(model, stop.task, change), name=name(stop.task)))
    if stage.is_event:
        check_trigger(router, model.one(stop.task, "stimuli"), before, stop)
    if not change.sets_duration:
        limit = _limit(model, stop.task)
        if limit is None:
            if reading.let and not stage.is_event:
                return stage
            _refuse_untyped_limit(model, stop.task)
            flag = shlex.quote(f"{quoted(stage.name)[1:-1]}:wcrt=…")
            advice = "" if stage.is_event else ", or --let for a LET of one period"
            raise InputError(
                "has no upper limit on its ResponseTime. Add that requirement, or give --set "
                f"{flag}{advice}"
            )
        if limit <= 0:
            raise InputError("the limit on its ResponseTime must be above 0")
        stage = replace(stage, wcrt=Time(limit, "s"))
    accesses = [action.item for action in stop.job if is_label_access(action.item)]
    if accesses and all(map(is_timed, accesses)) and stage.wcrt is not None:
        return replace(stage, delay=stage.wcrt, wcrt=None)
    return stage


def _earliness(model: Model, task: Element) -> mpq:
    """Return by how many seconds jitter can start a periodic task before its nominal time."""
    stimuli = model.matches(task, "stimuli")
    periodic = [stimulus for stimulus in stimuli if kind(stimulus) == "PeriodicStimulus"]
    if len(periodic) != 1:
        return mpq(0)
    earliest, _ = _jitter(periodic[0])
    return -earliest


def assumed_timing(
    router: Router, tasks: list[Element], chain: Chain, reading: Reading
) -> Iterator[Finding]:
    """Yield what is assumed of the tasks' times. Refuse a task that can lose an activation."""
    readings: dict[Assumed, dict[str | None, None]] = {}
    model = router.model
    awaited = set[Element]()
    for task, stage in zip(tasks, chain.stages, strict=True):
        change = reading.change_of(stage.name)
        if not change.sets_duration:
            taken_as = Assumed.LIMIT_AS_WCRT if stage.wcrt else Assumed.LIMIT_AS_LET
            if _limit(model, task) is None:
                taken_as = Assumed.PERIOD_AS_LET
            readings.setdefault(taken_as, {})[stage.name] = None
        early = _earliness(model, task) / SECONDS[chain.unit or "s"]
        if early and "offset" not in change.values:
            yield Assumed.EARLY_START.of(stage.name, Time(early, chain.unit))
        if not stage.is_event:
            period, busy = stage.period, mpq(0)
        # An event's activations bunch up by the delays before it, unless it is waited for.
        longest = longest_delay(stage)
        busy = max(busy, longest) if task in awaited else busy + longest
        awaited = {other for _, other in handshakes(router, task)}
        with blame(f"task {quoted(stage.name)}"):
            queue = rational(task.get("multipleTaskActivationLimit", "0"))
            if 0 < queue < busy / period:
                raise InputError(
                    "can be activated more often at once than its multipleTaskActivationLimit "
                    "allows, and lost activations are not modelled"
                )
        if busy > period and queue <= 0:
            said = Assumed.ACTIVATION_MAY_BE_LOST.of(stage.name)
            yield Leftover(f"activations of {stage.name}", said, is_doubt=True)
    yield from (taken_as.of(tuple(names)) for taken_as, names in readings.items())
