"""Tasks whose rows disagree, and whether a pass could rest on the wrong row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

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


def _dispute(timings: Sequence[Mapping[str, Any]]) -> _Dispute:
    settings = [
        name for name, value in timings[0].items() if any(row[name] != value for row in timings)
    ]
    return _Dispute(settings, max(timing["delay"] for timing in timings))


def _by_period(uses: Sequence[Use]) -> dict[mpq | str, _Dispute]:
    """Return in what the rows of each period differ."""
    timings = defaultdict(list)
    for use in (uses[0], *(use for use in uses if not use.is_like(uses[0]))):
        timing = _timing(use)
        timings[timing["period"]].append(timing)
    return {period: _dispute(rows) for period, rows in timings.items()}


class Disputes:
    """Rows with one name and different periods are different tasks. With one period, they may be
    one task of which a row is stale."""

    def __init__(self, task_set: TaskSet) -> None:
        shared = task_set.tasks(least_uses=2).items()
        by_task = ((name, _by_period(uses)) for name, uses in shared)
        self._by_task = {
            name: disputes
            for name, disputes in by_task
            if len(disputes) > 1 or any(dispute.settings for dispute in disputes.values())
        }

    def _of(self, listed: ListedChain) -> Iterator[tuple[int, str, _Dispute]]:
        """Yield each such task's place and name, and how the rows of its own period differ."""
        for place, name in enumerate(listed.chain.names if self._by_task else ()):
            if name in self._by_task:
                period = _timing(Use(listed, listed.chain.stages[place]))["period"]
                yield place, name, self._by_task[name][period]

    def told(self, listed: ListedChain) -> ListedChain:
        """Return the chain, saying which of its tasks are given in two ways."""
        said = []
        for _, name, dispute in self._of(listed):
            periods = ["period"] if len(self._by_task[name]) > 1 else []
            said += [Assumed.DISPUTED_TASK.of(name, x) for x in periods + dispute.settings[:1]]
        return listed.assuming(*dict.fromkeys(said)) if said else listed

    def doubts(self, listed: ListedChain, outcome: Outcome) -> Iterator[Leftover]:
        """Yield a doubt for each such task, unless the deadline is met whichever row is right."""
        chain, names, further_delay = listed.chain, [], mpq(0)
        for place, name, (settings, longest) in self._of(listed):
            if settings:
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
