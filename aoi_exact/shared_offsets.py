"""One offset for each task of a system, and the verdicts that its chains then get."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.deadlines import Check, check_task_set
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.exact.times import Time
from aoi_exact.readers.objects import Given, task_set_of
from aoi_exact.reports.columns import Block
from aoi_exact.shown import Printed
from aoi_exact.task_set import TaskSet

if TYPE_CHECKING:  # the solver is an extra, so it is imported only when a search starts
    from aoi_exact.offsets.together import Together


@dataclass(frozen=True)
class SharedOffsets(Printed):
    """The `offsets` by task, and the `results` of `check` with them. Made by `offsets_together`.

    Times are in `unit`. No offsets in whole ticks give a least slack above `upper_bound`, and
    `as_given` is that with the offsets as they were. Each result has its `chain` with the new ones.
    """

    offsets: dict[str, mpq]
    least_slack: mpq
    upper_bound: mpq
    optimal: bool
    as_given: mpq
    tick: mpq
    unit: str | None
    interrupted: bool
    notes: list[str]
    results: tuple[Outcome, ...]
    _search: "Together" = field(repr=False)

    @property
    def status(self) -> int:
        """The command's: that of `check`, or 0 if no chain has a deadline."""
        has_deadline = any(outcome.deadline is not None for outcome in self.results)
        return Check(self.results).status if has_deadline else 0

    def __bool__(self) -> bool:
        return self.status == 0

    def _blocks(self) -> Iterator[Block]:
        from aoi_exact.reports.shared_offsets import together_blocks

        return together_blocks(self._search, self.results)


def tuned(
    task_set: TaskSet, deadline: NumberLike, at: str | None, fixed: Collection[str], seconds: mpq
) -> tuple["Together", TaskSet, SharedOffsets]:
    """Return the search's own result, the task set with its offsets, and what a user is told."""
    from aoi_exact.offsets.together import search_together
    from aoi_exact.reports.shared_offsets import search_fields

    before = check_task_set(task_set, deadline, at).results
    goals = [
        listed._replace(deadline=outcome.deadline, deadline_at=outcome.deadline_at)
        for listed, outcome in zip(task_set.chains, before, strict=True)
    ]
    best = search_together(task_set.with_chains(goals), fixed, seconds)
    moved = task_set.with_chains(
        listed.giving(chain, chain.heads, has_offset=True)
        for listed, chain in zip(task_set.chains, best.chains, strict=True)
    )
    results = check_task_set(moved, deadline, at).results
    return best, moved, SharedOffsets(**search_fields(best, results), results=results, _search=best)


def offsets_together(
    chains: Given,
    deadline: NumberLike = None,
    *,
    at: str | None = None,
    fix: Sequence[str] = (),
    time_limit: NumberLike = 10,
    let: bool = False,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    keep: Sequence[str] = (),
    paths: Sequence[str] = (),
) -> SharedOffsets:
    """Find one offset for each task that makes the least slack as large as it can be.

    It takes what `check` takes, and needs the extra "solve". The tasks in `fix` keep their offsets.
    After about `time_limit` seconds, or on KeyboardInterrupt, the best so far is returned. It is
    true if every deadline is then met.
    """
    with blame("time limit"):
        seconds = Time.read(time_limit).to("s")
    task_set = task_set_of(chains, let, unit, columns, keep, paths)
    if not task_set.chains:
        raise InputError("there are no chains")
    return tuned(task_set, deadline, at, [fix] if isinstance(fix, str) else fix, seconds)[2]
