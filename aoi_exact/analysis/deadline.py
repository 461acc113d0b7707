"""Whether a chain meets its deadline."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import ChainAnalysis, worst_of_all_offsets
from aoi_exact.chain import Chain
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.system import in_ticks


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One chain against its deadline. Times are in the chain's unit.

    `worst` is the largest age at `deadline_at`, and `worst_any_phase` the largest that any offsets
    give. Each is None where loss leaves none. With a range, a response time or jitter, these and
    `miss_probability` are those of the worst case. What is past a limit is None, and `reason` says
    why.
    """

    name: str | None
    chain: Chain
    verdict: Literal["met", "missed", "undecided", "no-deadline"]
    deadline: mpq | None
    deadline_at: str
    allow: mpq
    worst: mpq | None
    worst_any_phase: mpq | None
    miss_probability: mpq | Enclosure | None = None
    #: It is met, and would be missed if the clocks were in some other phase.
    only_in_phase: bool = False
    reason: str | None = None
    assumptions: tuple[str, ...] = ()

    @property
    def slack(self) -> mpq | None:
        """The deadline less the worst case."""
        return None if self.deadline is None or self.worst is None else self.deadline - self.worst

    @cached_property
    def shares(self) -> tuple[mpq, ...]:
        """Each stage's part of the worst case without loss: its delay, and the wait after it."""
        waits = ChainAnalysis(self.chain, self.deadline_at).worst_waits
        shares = [longest_delay(x) + wait for x, wait in zip(self.chain.stages, waits, strict=True)]
        return (*shares[:-1], mpq(0) if self.deadline_at == "read" else shares[-1])


def allowance(allow: NumberLike) -> mpq:
    with blame("allow"):
        if not 0 <= (share := rational(allow)) < 1:
            raise InputError("is a miss probability: 0 or more, and below 1 (100%)")
    return share


def _worst_any_phase(age: ChainAnalysis) -> mpq | None:
    if not age.ticks.is_bounded:
        return None
    clocks = age.chain.clocks[:-1] if age.at == "read" else age.chain.clocks
    # Each loss is a single one, so an output lasts for two gaps.
    lost = sum(
        max(x.start(j + 2) - x.start(j) for j in range(len(x.slots))) - max(x.gaps)
        for x in clocks
        if x.loss
    )
    return worst_of_all_offsets(age.chain, age.at) + lost * age.chain.tick


def _misses_with_free_clocks(outcome: Outcome) -> bool:
    """Free clocks give the average over all phases, so then some phase misses too."""
    try:
        free = ChainAnalysis(outcome.chain.free_running(), outcome.deadline_at)
        return bool(ends(free.miss_probability(outcome.deadline))[0] > outcome.allow)
    except LimitError:
        return False


def _judged(outcome: Outcome, age: ChainAnalysis) -> Outcome:
    deadline, allow = outcome.deadline, outcome.allow
    if outcome.worst is not None and outcome.worst <= deadline:
        outcome = replace(outcome, verdict="met", miss_probability=mpq(0))
    else:
        is_passed = outcome.worst is not None or not age.ticks.is_bounded
        try:
            outcome = replace(outcome, miss_probability=age.miss_probability(deadline))
            lower, upper = ends(outcome.miss_probability)
        except LimitError as error:
            outcome, lower, upper = replace(outcome, reason=str(error)), mpq(0), mpq(1)
        if lower > allow or (is_passed and not allow):
            return replace(outcome, verdict="missed")
        if upper > allow:
            tie = "the miss probability is too close to the allowed one; move that a little"
            return replace(outcome, verdict="undecided", reason=outcome.reason or tie)
        outcome = replace(outcome, verdict="met")
    if outcome.worst_any_phase is not None and outcome.worst_any_phase <= deadline:
        return outcome
    return replace(outcome, only_in_phase=not allow or _misses_with_free_clocks(outcome))


def hold(
    chain: Chain,
    deadline: NumberLike,
    at: str = "any",
    allow: NumberLike = 0,
    *,
    name: str | None = None,
    assumptions: tuple[str, ...] = (),
) -> Outcome:
    """The deadline is met if the age at `at` passes it with the probability `allow` at most."""
    age = ChainAnalysis(chain, at)  # it takes all that has only bounds at its worst
    if (
        deadline is not None
        and (deadline := in_ticks(chain, deadline, "deadline") * chain.tick) < 0
    ):
        raise InputError("deadline: cannot be negative")
    worst = reason = None
    try:
        worst = age.max
    except LimitError as error:
        reason = str(error)
    outcome = Outcome(
        name=name,
        chain=chain,
        verdict="no-deadline",
        deadline=deadline,
        deadline_at=at,
        allow=allowance(allow),
        worst=worst,
        worst_any_phase=_worst_any_phase(age),
        reason=reason,
        assumptions=assumptions,
    )
    if deadline is None:
        return outcome
    if outcome.worst_any_phase is not None and outcome.worst_any_phase <= deadline:
        return replace(outcome, verdict="met", miss_probability=mpq(0))
    return _judged(outcome, age)
