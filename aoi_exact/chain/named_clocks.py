"""Clocks by name: which stages start a free one, and whether a chain returns to one."""

from collections.abc import Sequence
from dataclasses import replace

from aoi_exact.chain.stage import Stage, label
from aoi_exact.errors import InputError


def freed_by_names(stages: Sequence[Stage]) -> list[Stage]:
    """Return the stages, with each one free that is on another clock than the one before it.

    An event stage has no clock, so its name for one says nothing.
    """
    freed = []
    clock_before = stages[0].clock
    for place, stage in enumerate(stages):
        if not stage.is_event:
            if not stage.clock:
                error = InputError(
                    f"{label(place + 1, stage)}: clock: is missing, and other stages name theirs"
                )
                error.stage = place
                raise error
            stage = replace(stage, free=stage.free or stage.clock != clock_before)
            clock_before = stage.clock
        freed.append(stage)
    return freed


def first_return(stages: Sequence[Stage]) -> int | None:
    """Return the place of the first stage that is back on a clock which the chain had left."""
    visited: set[str] = set()
    current = None
    for place, stage in enumerate(stages):
        if not stage.clock or stage.is_event or stage.clock == current:
            continue
        if stage.clock in visited:
            return place
        current = stage.clock
        visited.add(current)
    return None
