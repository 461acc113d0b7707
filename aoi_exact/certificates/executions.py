"""Theorems that the age stays within a limit in every execution, for one chain or a whole check."""

from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.work import SECOND, Cost
from aoi_exact.analysis.deadline import Outcome
from aoi_exact.analysis.of_chain import ChainAnalysis, worst_of_all_offsets
from aoi_exact.certificates import source
from aoi_exact.certificates.cost import PROOFS, of_moments, refuse_past_the_limit, require
from aoi_exact.certificates.stages import BoundedTask, ListedStage, bounded_tasks
from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.lateness import NO_LOSS
from aoi_exact.errors import InputError
from aoi_exact.files import atomic
from aoi_exact.reports.deadlines import POINTS
from aoi_exact.reports.rows import with_unit

#: Past this, a limit that holds in any phase is proved in that form, which costs nothing.
_QUICK = 10 * SECOND
_ALL_FREE = "The limit holds in any phase, so each task is taken as free, which says more."
_EVENTS = "An event stage is merged into the task before it, and their response times are added."


class Bound(NamedTuple):
    """What a theorem states of a chain. The limit is in the chain's unit."""

    chain: Chain
    at: str
    limit: mpq
    tasks: list[BoundedTask]

    @classmethod
    def of(cls, chain: Chain, at: str, limit: mpq) -> "Bound":
        """Raises InputError if the proofs do not cover the chain, or would take too long."""
        bound = cls(chain, at, limit, bounded_tasks(chain, at))
        if bound.cost.nanoseconds > _QUICK and worst_of_all_offsets(chain, at) <= limit:
            return bound._replace(tasks=[task._replace(is_free=True) for task in bound.tasks])
        refuse_past_the_limit(bound.cost)
        return bound

    def _by_clock(self) -> list[list[BoundedTask]]:
        runs: list[list[BoundedTask]] = []
        for task in self.tasks:
            if task.is_free or not runs:
                runs.append([])
            runs[-1].append(task)
        return runs

    @property
    def cost(self) -> Cost:
        def of_run(run: list[BoundedTask]) -> Cost:
            stages = [ListedStage(x.period, x.offset, {x.response: 1}, NO_LOSS) for x in run]
            return of_moments(stages, "read")

        return reduce(Cost.then, map(of_run, self._by_clock()), Cost())

    def _greatest_reads(self) -> Iterator[int]:
        """Yield, from the last clock back, the greatest age at its last task's release."""
        for run in reversed(self._by_clock()):
            slowest = Chain(Stage(x.period, x.offset, x.response) for x in run)
            yield int(ChainAnalysis(slowest, "read").max or 0) if run[1:] else 0

    def source(self, chain_name: str, theorem_name: str, about: Sequence[str]) -> str:
        """Return the chain and its theorem in Coq, after a comment with these sentences."""
        chain = self.chain
        limit = f"{with_unit(self.limit, chain.unit)}, {POINTS[self.at]}"
        said = [*about, f"The limit is {limit}. A tick is {with_unit(chain.tick, chain.unit)}."]
        said += [_EVENTS] * ("event" in chain.features)
        said += [_ALL_FREE] * self.tasks[0].is_free
        ticks, reads = self.limit / chain.tick, self._greatest_reads()
        return "\n".join(
            [
                source.comment(said),
                source.tasks_definition(chain_name, self.tasks),
                source.deadline_theorem(theorem_name, chain_name, self.at, ticks, reads),
                f"Print Assumptions {theorem_name}.\n",
            ]
        )


class Coverage(NamedTuple):
    """One chain of a check: the name of its theorem, or else why it has none."""

    name: str | None
    theorem: str | None
    reason: str | None


def _bound_of(outcome: Outcome) -> Bound:
    if outcome.deadline is None:
        raise InputError("it has no deadline")
    if outcome.verdict != "met":
        raise InputError(f"its deadline is {outcome.verdict}")
    if outcome.miss_probability != 0:
        raise InputError("it is met only with the misses that are allowed")
    return Bound.of(outcome.chain, outcome.deadline_at, outcome.deadline)


def write_deadlines(path: Path, outcomes: Sequence[Outcome]) -> list[Coverage]:
    """Write a theorem for each deadline that is met, and name the chains that have none."""
    coverage, parts, cost = [], [source.preamble()], PROOFS
    for number, outcome in enumerate(outcomes, 1):
        theorem = f"deadline_{number}"
        try:
            bound = _bound_of(outcome)
            about = [f"The chain {outcome.name}.", *outcome.assumptions]
            parts.append(bound.source(f"chain_{number}", theorem, about))
        except InputError as error:
            coverage.append(Coverage(outcome.name, None, str(error)))
        else:
            coverage.append(Coverage(outcome.name, theorem, None))
            cost = cost.then(bound.cost)
    require(cost)
    for name, _, reason in coverage:
        if reason:
            parts.append(source.comment([f"NOT CERTIFIED: the chain {name}, as {reason}."]))
    with atomic(path) as file:
        file.write("\n".join(parts).encode(errors="backslashreplace"))
    return coverage
