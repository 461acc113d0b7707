"""The one record between the input and the analysis: every reader makes it, every command takes it.

A task's exact values are in its stage of a `Chain`. What else the input says of it is in a `Task`.
"""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain, Stage


class Leftover(NamedTuple):
    """Something that the input holds and the reader did not use: a sheet, a column, a row."""

    #: The name by which --keep declares it to be the user's own. Empty if that cannot settle it.
    handle: str
    said: Assumption  # with its place
    #: Unless a rule shows that it cannot make the age larger, no deadline counts as met.
    is_doubt: bool = False


class OwnCell(NamedTuple):
    """A cell of a column that is not read, and that goes into the tables that we write."""

    title: str
    value: Any
    is_kept: bool  # its column is known to be the user's own, whatever it holds


class Task(NamedTuple):
    """What the input says of one stage, beside its values."""

    has_offset: bool = False
    #: Whether it says how long the stage takes: by a delay, a response time, or --let.
    has_delay: bool = False
    #: How many of its jobs the data may need in order to cross it.
    jobs: int = 1
    own: tuple[OwnCell, ...] = ()

    @classmethod
    def of(cls, stage: Stage, let: bool = False, own: tuple[OwnCell, ...] = ()) -> "Task":
        """Return the task of a stage that is as the input gave it, and not yet part of a Chain."""
        has_delay = let or stage.delay is not None or stage.wcrt is not None
        return cls(stage.offset != 0, has_delay, 1, own)


class ListedChain(NamedTuple):
    """A chain, with all that its input says about it."""

    chain: Chain
    tasks: tuple[Task, ...]  # one for each stage
    name: str | None = None
    deadline: mpq | None = None  # in the chain's unit
    deadline_at: str | None = None  # the point at which the deadline applies
    allow: mpq | None = None  # the miss probability that is acceptable
    assumed: tuple[Assumption, ...] = ()  # in reading it
    leftovers: tuple[Leftover, ...] = ()  # those that could bear on it
    own: tuple[OwnCell, ...] = ()  # of the chain as a whole

    @classmethod
    def of(cls, chain: Chain, name: str | None = None, **more: Any) -> "ListedChain":
        """List a chain that a program has built. If any offset is not 0, it gives them all."""
        task = Task(has_offset=any(stage.offset for stage in chain.stages))
        return cls(chain, (task,) * len(chain.stages), name, **more)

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

    def leaving(self, *leftovers: Leftover) -> "ListedChain":
        return self._replace(leftovers=(*self.leftovers, *leftovers)) if leftovers else self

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
    #: The names of the chains that were not asked for, and of tasks that `chains` may not pass.
    other_chains: Collection[str] = ()
    other_tasks: Collection[str] = ()

    def tasks(self, least_uses: int = 1) -> dict[str, list[Use]]:
        """Return the uses of each task that has a name. Stages of one name are one task."""
        counts = Counter(
            itertools.chain.from_iterable(listed.chain.names for listed in self.chains)
        )
        uses: dict[str, list[Use]] = {
            name: [] for name, count in counts.items() if name and count >= least_uses
        }
        for listed in self.chains if uses else ():
            for place, name in enumerate(listed.chain.names):
                if name in uses:
                    uses[name].append(Use(listed, listed.chain.stages[place]))
        return uses

    def with_chains(self, chains: Iterable[ListedChain]) -> "TaskSet":
        return self._replace(chains=list(chains))

    def leaving(self, leftovers: Sequence[Leftover]) -> "TaskSet":
        """Return it with these leftovers, which could bear on any chain."""
        return self.with_chains(listed.leaving(*leftovers) for listed in self.chains)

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


def joined(task_sets: Sequence[TaskSet]) -> TaskSet:
    """Return one task set for the parts of an input."""
    return TaskSet(
        [listed for part in task_sets for listed in part.chains],
        [name for part in task_sets for name in part.other_chains],
        {name for part in task_sets for name in part.other_tasks},
    )
