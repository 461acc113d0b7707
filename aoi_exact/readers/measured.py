"""Giving the tasks of a task set the delays that were measured."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Delay, Stage, label
from aoi_exact.errors import InputError, blame, quoted, suggestion
from aoi_exact.exact.times import Time
from aoi_exact.readers.delays import Measured
from aoi_exact.task_set import ListedChain, TaskSet


class DelayFile(NamedTuple):
    """What one --delays gives."""

    stage: str | int  # a task's name, or an index in the only chain
    measured: Measured

    def places(self, chain: Chain) -> list[int]:
        """Return the index of each stage that it is for."""
        return [place for place, name in enumerate(chain.names) if self.stage in (place, name)]


def stage_called(word: str, task_set: TaskSet) -> str | int:
    """Return the task of this name, or else the index of the stage with this number."""
    names, chains = task_set.tasks(), task_set.chains
    numbers = [str(i + 1) for i in range(len(chains[0].tasks))] if len(chains) == 1 else []
    word = word if word in names else unicodedata.normalize("NFC", word)
    if word in names:
        return word
    if word in numbers:
        return numbers.index(word)
    hint = " A number needs one chain; see --chain."
    if numbers or not word.isdigit():
        hint = suggestion(word, [*sorted(names), *numbers]) if names or numbers else ""
    raise InputError(f"--delays: there is no stage {quoted(word)}.{hint}")


def _in_unit(delay: Delay, unit: str | None, takes_bare: bool) -> Delay:
    """Return the delay in the chain's unit. Refuse it if only one of the two has a unit."""
    least, most = Time.read(delay.least), Time.read(delay.most)
    if most.unit and not unit:
        raise InputError(f"the delays are in {most.unit}, and the stages have no unit; add it")
    if most.amount and not most.unit and not takes_bare:
        raise InputError(
            "the delays have no unit. Name it in their title, as in 'delay (us)', or after the "
            "file, as in FILE:unit=us"
        )
    return Delay(least.to(unit), most.to(unit), delay.law)


def _kind_of_duration(stage: Stage) -> str | None:
    if stage.wcrt:
        return "response time"
    return "delay" if stage.delay else None


def with_delays(listed: ListedChain, files: Sequence[DelayFile], takes_bare: bool) -> ListedChain:
    """Return the chain with these files' delays in the place of its own.

    `takes_bare` says that the chain's own times were given without a unit.
    """
    chain = listed.chain
    stages = list(chain.stages)
    assumed = []
    changed = set()
    for file in files:
        for place in file.places(chain):
            old = chain.stages[place]
            title = label(place + 1, old)
            with blame(f"--delays: {title}"):
                if place in changed:
                    raise InputError("is given twice")
                delay = _in_unit(file.measured.delay, chain.unit, takes_bare)
            stages[place] = replace(old, delay=delay, wcrt=None)
            changed.add(place)
            assumed.append(Assumed.MEASURED.of(title, file.measured.source, _kind_of_duration(old)))
            assumed += file.measured.assumed
    if not changed:
        return listed
    listed = listed.giving(Chain(stages, unit=chain.unit), changed, has_delay=True)
    return listed.assuming(*assumed, Assumed.LARGEST_IS_NO_BOUND.of())
