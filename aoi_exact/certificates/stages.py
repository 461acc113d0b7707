"""A chain as proofs/Chains.v describes it: stages with weighted lists of delays, on one clock."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock, label
from aoi_exact.chain.lateness import Loss
from aoi_exact.chain.points import passed
from aoi_exact.chain.stage import FEATURES
from aoi_exact.errors import InputError, LimitError, blame

#: Coq's parser overflows its stack on much longer lists.
MAX_DELAYS = 2000


class ListedStage(NamedTuple):
    """A stage with the event stages after it, in ticks. `delays` has each one's whole weight."""

    period: int
    offset: int
    delays: dict[int, int]
    loss: Loss

    @property
    def burst(self) -> mpq:
        return 1 / (1 - self.loss.again)


class BoundedTask(NamedTuple):
    """A task of proofs/Executions.v: a stage with the event stages after it, in ticks."""

    name: str
    period: int
    offset: int
    response: int
    is_free: bool


def needs_executions(chain: Chain) -> bool:
    """Whether only a bound on the max is proved for such stages, and not exact figures."""
    is_uniform = any(spread.law is None for clock in chain.clocks for spread in clock.spreads)
    return chain.has_bounds or chain.has_free_clock or is_uniform


def bounded_tasks(chain: Chain, at: str) -> list[BoundedTask]:
    """Raises InputError at the first stage whose executions the proofs do not describe."""
    chain.refuse_features("the proofs", but=FEATURES.keys() - {"slots"})
    for number, stage in enumerate(passed(chain.stages, at), 1):
        if stage.p < 1:
            raise InputError(f"{label(number, stage)}: the proofs for executions cannot take loss")
    tasks = []
    for group, clock in zip(chain.groups, chain.clocks, strict=True):
        name = " and then ".join(chain.names[place] or f"stage {place + 1}" for place in group)
        tasks.append(BoundedTask(name, clock.period, clock.offset, clock.longest_delay, clock.free))
    return tasks


def listed_stages(chain: Chain) -> list[ListedStage]:
    """For a chain that does not need executions. Raises InputError at a stage with slots."""
    chain.refuse_features("the proofs", but=("event", "distribution"))
    found = []
    for head, clock in zip(chain.heads, chain.clocks, strict=True):
        with blame(label(head + 1, chain.stages[head])):
            found.append(ListedStage(clock.period, clock.offset, _delays(clock), clock.loss))
    return found


def _delays(clock: Clock) -> dict[int, int]:
    delays = Counter({clock.delay: 1})
    for step, law in clock.spreads:
        assert law is not None
        if len(delays) * law.size > MAX_DELAYS:
            raise LimitError(f"may have {MAX_DELAYS:,} different delays; round them up")
        before, delays = delays, Counter()
        for steps, weight in law.below(law.last + 1).items():
            delays.update({delay + steps * step: w * weight for delay, w in before.items()})
    return dict(sorted(delays.items()))


def consulted(stages: Sequence[ListedStage], at: str) -> Sequence[ListedStage]:
    """The stages whose delays and losses bear on the age at that point."""
    return stages[:-1] if at == "read" else stages


def is_lossless(stages: Sequence[ListedStage], at: str) -> bool:
    return not any(stage.loss for stage in consulted(stages, at))
