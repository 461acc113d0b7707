"""The one record between the input and the analysis: every reader makes it, every command takes it.

A task's exact values are in its stage of a `Chain`. What else the input says of it is in a `Task`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain, Stage


class Task(NamedTuple):
    """What the input says of one stage, beside its values."""

    has_offset: bool = False
    #: Whether it says how long the stage takes: by a delay, a response time, or --let.
    has_delay: bool = False
    #: How many of its jobs the data may need in order to cross it.
    jobs: int = 1

    @classmethod
    def of(cls, stage: Stage, let: bool = False) -> "Task":
        """Return the task of a stage that is as the input gave it, and not yet part of a Chain."""
        return cls(stage.offset != 0, let or stage.delay is not None or stage.wcrt is not None)


class ListedChain(NamedTuple):
    """A chain, with all that its input says about it."""

    chain: Chain
    tasks: tuple[Task, ...]  # one for each stage
    name: str | None = None
    deadline: mpq | None = None  # in the chain's unit
    deadline_at: str | None = None  # the point at which the deadline applies
    allow: mpq | None = None  # the miss probability that is acceptable
    assumed: tuple[Assumption, ...] = ()  # in reading it

    @classmethod
    def of(cls, chain: Chain, name: str | None = None, **more: Any) -> "ListedChain":
        """List a chain that a program has built. It gives the offsets that are not 0."""
        return cls(chain, tuple(Task(bool(stage.offset)) for stage in chain.stages), name, **more)

    @property
    def has_offsets(self) -> bool:
        """Whether the input gives any offset."""
        return any(task.has_offset for task in self.tasks)

    @property
    def has_delays(self) -> bool:
        """Whether the input says of any stage how long it takes."""
        return any(task.has_delay for task in self.tasks)

    def assuming(self, *assumptions: Assumption) -> "ListedChain":
        return self._replace(assumed=(*self.assumed, *assumptions))

    def giving(self, chain: Chain, places: Iterable[int], **given: Any) -> "ListedChain":
        """Return it with another chain, whose tasks at these places have more given."""
        tasks = list(self.tasks)
        for place in places:
            tasks[place] = tasks[place]._replace(**given)
        return self._replace(chain=chain, tasks=tuple(tasks))


class Use(NamedTuple):
    """One place at which a chain passes a task."""

    listed: ListedChain
    stage: Stage

    def is_like(self, other: "Use") -> bool:
        """Whether the two say the same in the same unit, as a task's rows mostly do."""
        return (
            vars(self.stage) == vars(other.stage)
            and self.listed.chain.unit == other.listed.chain.unit
        )


class TaskSet(NamedTuple):
    """All that an input says."""

    chains: Sequence[ListedChain]

    def tasks(self, least_uses: int = 1) -> dict[str, list[Use]]:
        """Return the uses of each task that has a name. Stages of one name are one task."""
        counts = Counter(name for listed in self.chains for name in listed.chain.names if name)
        uses: dict[str, list[Use]] = {
            name: [] for name, count in counts.items() if count >= least_uses
        }
        for listed in self.chains:
            for place, name in enumerate(listed.chain.names):
                if name in uses:
                    uses[name].append(Use(listed, listed.chain.stages[place]))
        return uses

    def with_chains(self, chains: Iterable[ListedChain]) -> "TaskSet":
        return self._replace(chains=list(chains))

    def free_running(self) -> "TaskSet":
        """Return it with every clock unrelated to the others."""
        chains = (listed._replace(chain=listed.chain.free_running()) for listed in self.chains)
        return self.with_chains(chains)

    def missing(self, bad_rows: int) -> "TaskSet":
        """Return it with each chain saying that so many bad rows were passed over, if any were."""
        if not bad_rows:
            return self
        said = Assumed.BAD_ROWS.of(bad_rows)
        chains = (listed._replace(assumed=(said, *listed.assumed)) for listed in self.chains)
        return self.with_chains(chains)
