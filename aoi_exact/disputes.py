"""Tasks whose rows disagree, and whether a pass could rest on the wrong row."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.assumed import Assumed
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.exact.times import SECONDS
from aoi_exact.task_set import Leftover, ListedChain, TaskSet, Use


class _Dispute(NamedTuple):
    settings: list[str]  # in which the rows differ
    longest_delay: mpq  # of any row, in seconds


def _timing(use: Use) -> dict[str, mpq | str]:
    """Return what must be the same in every use of a task, in seconds."""
    stage, scale = use.stage, SECONDS[use.listed.chain.unit or "s"]
    return {
        "period": EVENT if stage.is_event else stage.period * scale,
        "offset": 0 if stage.is_event else stage.offset % stage.period * scale,
        "delay": longest_delay(stage) * scale,
        "clock": stage.clock or "",
    }


def _dispute(uses: Sequence[Use]) -> _Dispute | None:
    timings = [_timing(uses[0])]
    for use in (use for use in uses if not use.is_like(uses[0])):
        timings.append(_timing(use))
        if timings[-1]["period"] != timings[0]["period"]:  # then the rest says nothing more
            break
    settings = [
        name for name, value in timings[0].items() if any(x[name] != value for x in timings)
    ]
    return _Dispute(settings, max(timing["delay"] for timing in timings)) if settings else None


class Disputes:
    """Rows with one name and different periods are different tasks. With one period, they may be
    one task of which a row is stale."""

    def __init__(self, task_set: TaskSet) -> None:
        shared = task_set.tasks(least_uses=2).items()
        self._by_task = {name: dispute for name, uses in shared if (dispute := _dispute(uses))}

    def _of(self, listed: ListedChain) -> list[tuple[int, str, _Dispute]]:
        names = enumerate(listed.chain.names if self._by_task else ())
        return [
            (place, name, self._by_task[name]) for place, name in names if name in self._by_task
        ]

    def told(self, listed: ListedChain) -> ListedChain:
        """Return the chain, saying which of its tasks are given in two ways."""
        said = [Assumed.DISPUTED_TASK.of(name, x.settings[0]) for _, name, x in self._of(listed)]
        return listed.assuming(*dict.fromkeys(said)) if said else listed

    def doubts(self, listed: ListedChain, outcome: Outcome) -> Iterator[Leftover]:
        """Yield a doubt for each such task, unless the deadline is met whichever row is right."""
        chain, names, further_delay = listed.chain, [], mpq(0)
        for place, name, (settings, longest) in self._of(listed):
            if "period" not in settings:
                more = longest / SECONDS[chain.unit or "s"] - longest_delay(chain.stages[place])
                further_delay += more
                if more or settings != ["delay"]:
                    names.append(name)
        if outcome.verdict != "met":
            return
        if (
            outcome.worst_any_phase is None
            or outcome.worst_any_phase + further_delay > outcome.deadline
        ):
            yield from (Leftover("", Assumed.STALE_ROW.of(name), is_doubt=True) for name in names)
