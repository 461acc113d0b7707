"""The steps that make a Chain: from what was given to exact stages, and from those to clocks.

A step that fails names the stage at fault.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise, starmap
from typing import Any, NoReturn, TypeVar

from gmpy2 import mpq

from aoi_exact.chain.clock import Clock
from aoi_exact.chain.clocking import clock_of
from aoi_exact.chain.named_clocks import freed_by_names
from aoi_exact.chain.stage import Stage, label
from aoi_exact.chain.validation import checked, times_of
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.system import common_unit, refuse_bare

T = TypeVar("T")

MAX_STAGES = 1000


def _as_stage(number: int, item: Stage | NumberLike) -> Stage:
    """Return the stage that this text or this period stands for. Stages count from 1."""
    if isinstance(item, str):
        with blame(f"stage {number}"):
            return Stage.parse(item)
    return item if isinstance(item, Stage) else Stage(item)


def as_stages(items: Iterable[Stage | NumberLike]) -> list[Stage]:
    """Return what Chain takes as a list of stages, which are still as they were written."""
    if not isinstance(items, Iterable):
        raise InputError(f"give a list of stages, not a {type(items).__name__}")
    if isinstance(items, str):
        items = items.split()
    stages: list[Any] = list(islice(items, MAX_STAGES + 1))  # the items may be endless
    if len(stages) > MAX_STAGES:
        raise LimitError(f"a chain may have {MAX_STAGES:,} stages")
    if set(map(type, stages)) != {Stage}:
        stages = list(starmap(_as_stage, enumerate(stages, 1)))
    if not stages:
        raise InputError("a chain needs a stage or more, and this one has none")
    if stages[0].is_event:
        raise InputError(
            "stage 1: an event stage runs after another, so the first needs a period. If this one "
            "runs whenever the world changes, put it last, where its delay adds the same to the "
            "age end to end"
        )
    return stages


def exact_stages(given: list[Stage], let: bool, unit: str | None) -> tuple[list[Stage], str | None]:
    """Return the stages checked and with exact times, and the one unit that those are in."""
    times_by_stage = _for_each_stage(times_of, given)
    all_times = [time for times in times_by_stage for time in times.all().values()]
    units = {time.unit for time in all_times}
    if None in units and len(units) > 1:  # some times have a unit and others have none
        _for_each_stage(lambda _, times: refuse_bare(times.all()), given, times_by_stage)
    unit = common_unit(all_times, unit)
    stages = _for_each_stage(partial(checked, unit, let), given, times_by_stage)
    if any(stage.clock for stage in stages):
        stages = freed_by_names(stages)
    if stages[0].free:  # there is no clock before it
        stages[0] = replace(stages[0], free=False)
    return stages, unit


def clocks_of(stages: list[Stage], heads: tuple[int, ...], tick: mpq) -> tuple[Clock, ...]:
    """Return a clock for each of the heads, with the event stages after it."""
    clocks = []
    for head, end in pairwise((*heads, len(stages))):
        try:
            clocks.append(clock_of(tick, stages[head:end]))
        except InputError as error:
            _refuse_stage(error, stages, head)
    return tuple(clocks)


def _for_each_stage(
    read: Callable[..., T], stages: list[Stage], *arguments: Iterable[Any]
) -> list[T]:
    """Return what `map(read, stages, *arguments)` gives. If it fails, name the stage."""
    results: list[T] = []
    try:
        results.extend(map(read, stages, *arguments))
    except InputError as error:
        # The list has kept the results so far, so its length is the place of the failure.
        _refuse_stage(error, stages, len(results))
    return results


def _refuse_stage(error: InputError, stages: Sequence[Stage], place: int) -> NoReturn:
    """Raise the error again, as one of the stage at this place."""
    error.stage = place
    with blame(label(place + 1, stages[place])):
        raise error
