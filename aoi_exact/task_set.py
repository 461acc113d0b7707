"""The one record between the input and the analysis: every reader makes it, every command takes it.

A task's exact values are in its stage of a `Chain`. What else the input says of it is in a `Task`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.settings import SETTINGS

_DEFAULTS = {setting.name: setting.default for setting in SETTINGS}


class Task(NamedTuple):
    """What the input says of one stage, beside its values."""

    #: The settings for which it has a value. Under --let, the delay is always one of them.
    given: frozenset[str] = frozenset()
    #: How many of its jobs the data may need in order to cross it.
    jobs: int = 1

    @classmethod
    def of(cls, stage: Stage, let: bool = False, **more: Any) -> "Task":
        """Return the task of a stage that is as the input gave it, and not yet part of a Chain."""
        given = [name for name, value in vars(stage).items() if value != _DEFAULTS[name]]
        return cls(frozenset([*given, "delay"] if let else given), **more)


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
        given = (["offset"] if stage.offset else [] for stage in chain.stages)
        return cls(chain, tuple(Task(frozenset(names)) for names in given), name, **more)

    @property
    def has_offsets(self) -> bool:
        """Whether the input gives any offset."""
        return any("offset" in task.given for task in self.tasks)

    @property
    def has_delays(self) -> bool:
        """Whether the input says of any stage how long it takes."""
        return any("delay" in task.given or "wcrt" in task.given for task in self.tasks)

    def assuming(self, *assumptions: Assumption) -> "ListedChain":
        return self._replace(assumed=(*self.assumed, *assumptions))

    def giving(self, chain: Chain, setting: str, places: Iterable[int]) -> "ListedChain":
        """Return it with another chain, in which the stages at these places have that setting."""
        tasks = list(self.tasks)
        for place in places:
            tasks[place] = tasks[place]._replace(given=tasks[place].given | {setting})
        return self._replace(chain=chain, tasks=tuple(tasks))


class Use(NamedTuple):
    """One place at which a chain passes a task."""

    listed: ListedChain
    stage: Stage


class TaskSet(NamedTuple):
    """All that an input says."""

    chains: Sequence[ListedChain]

    def tasks(self) -> dict[str, list[Use]]:
        """Return the uses of each task that has a name. Stages of one name are one task."""
        uses: dict[str, list[Use]] = {}
        for listed in self.chains:
            for place, name in enumerate(listed.chain.names):
                if name:
                    uses.setdefault(name, []).append(Use(listed, listed.chain.stages[place]))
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
