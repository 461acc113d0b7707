"""Clocks by name: which stages start a free one, and whether a chain returns to one."""

from collections.abc import Sequence
from dataclasses import replace

from aoi_exact.chain.stage import Stage, label
from aoi_exact.errors import InputError


def freed_by_names(stages: Sequence[Stage]) -> list[Stage]:
    """Return the stages, with each one free that is on another clock than the one before it.

    An event stage has no clock, so its name for one says nothing.
    """
    freed, before = [], stages[0].clock
    for place, stage in enumerate(stages):
        if not stage.is_event:
            if not stage.clock:
                error = InputError(
                    f"{label(place + 1, stage)}: clock: is missing, and other stages name theirs"
                )
                error.stage = place
                raise error
            stage = replace(stage, free=stage.free or stage.clock != before)
            before = stage.clock
        freed.append(stage)
    return freed


def first_return(stages: Sequence[Stage]) -> int | None:
    """Return the place of the first stage that is back on a clock which the chain had left."""
    names: list[str] = []
    for place, stage in enumerate(stages):
        if stage.clock and not stage.is_event and [stage.clock] != names[-1:]:
            if stage.clock in names:
                return place
            names.append(stage.clock)
    return None
