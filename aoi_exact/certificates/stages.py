"""A chain as proofs/Chains.v describes it: stages with weighted lists of delays, on one clock."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.chain import Chain, Clock, Delay, label
from aoi_exact.chain.lateness import Loss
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


def listed_stages(chain: Chain) -> list[ListedStage]:
    """Raises InputError at the first stage that the proofs do not cover."""
    chain.refuse_features("the proofs", but=("event", "distribution"))
    for number, stage in enumerate(chain.stages, 1):
        with blame(label(number, stage)):
            if stage.free:
                raise InputError("the proofs cannot take a free clock")
            if isinstance(stage.delay, Delay) and stage.delay.law == "uniform":
                raise InputError("the proofs cannot take a uniform delay, only a list of weights")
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
