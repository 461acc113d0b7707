"""Whether a chain meets its deadline."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import ChainAnalysis, worst_of_all_offsets
from aoi_exact.chain import Chain
from aoi_exact.chain.points import passed
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.system import in_ticks

Verdict: TypeAlias = Literal["met", "missed", "undecided", "no-deadline"]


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
    verdict: Verdict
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
    #: Those of the assumptions that the input leaves open, and that a pass cannot rest on.
    doubts: tuple[str, ...] = ()

    @property
    def slack(self) -> mpq | None:
        """The deadline less the worst case."""
        return None if self.deadline is None or self.worst is None else self.deadline - self.worst

    @cached_property
    def shares(self) -> tuple[mpq, ...]:
        """Each stage's part of the worst case without loss: its delay, and the wait after it."""
        return ChainAnalysis(self.chain.without_returns(), self.deadline_at).worst_shares


def allowance(allow: NumberLike) -> mpq:
    with blame("allow"):
        if not 0 <= (share := rational(allow)) < 1:
            raise InputError("is a miss probability: 0 or more, and below 1 (100%)")
    return share


def _worst_any_phase(age: ChainAnalysis) -> mpq | None:
    if not age.chain.has_loss:
        return worst_of_all_offsets(age.chain, age.at)
    if not age.ticks.is_bounded:
        return None
    clocks = passed(age.chain.clocks, age.at)
    # Each loss is a single one, so an output lasts for two gaps.
    lost = sum(
        max(x.start(j + 2) - x.start(j) for j in range(len(x.slots))) - max(x.gaps)
        for x in clocks
        if x.loss
    )
    return worst_of_all_offsets(age.chain, age.at) + lost * age.chain.tick


def _misses_with_free_clocks(age: ChainAnalysis, deadline: mpq, allow: mpq) -> bool:
    """Free clocks give the average over all phases, so then some phase misses too."""
    try:
        free = ChainAnalysis(age.chain.free_running(), age.at)
        return bool(ends(free.miss_probability(deadline))[0] > allow)
    except LimitError:
        return False


class _Finding(NamedTuple):
    verdict: Verdict
    miss_probability: mpq | Enclosure | None = None
    reason: str | None = None


def _by_probability(age: ChainAnalysis, deadline: mpq, allow: mpq, is_passed: bool) -> _Finding:
    """`is_passed` says that some age is known to be above the deadline."""
    try:
        missed = age.miss_probability(deadline)
    except LimitError as error:
        return _Finding("missed" if is_passed and not allow else "undecided", None, str(error))
    lower, upper = ends(missed)
    if lower > allow or (is_passed and not allow):
        return _Finding("missed", missed)
    if upper <= allow:
        return _Finding("met", missed)
    tie = "the miss probability is too close to the allowed one; move that a little"
    return _Finding("undecided", missed, tie)


def _past_the_bound(chain: Chain, at: str, deadline: mpq, allow: mpq) -> _Finding:
    """Judge a chain that returns to a clock. That it misses is sure only if some phase shows it."""
    reason = "it returns to an earlier clock, so "
    if allow:
        return _Finding("undecided", None, reason + "it has no miss probability to hold to --allow")
    with suppress(LimitError):
        if (worst := ChainAnalysis(chain.in_phase(), at).max) is None or worst > deadline:
            return _Finding("missed")
    return _Finding(
        "undecided", None, reason + "its worst case has only a bound, which is too high"
    )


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
    age = ChainAnalysis(chain.without_returns(), at)  # it takes all bounds at their worst
    share = allowance(allow)
    limit = None if deadline is None else in_ticks(chain, deadline, "deadline") * chain.tick
    if limit is not None and limit < 0:
        raise InputError("deadline: cannot be negative")
    worst = reason = None
    try:
        worst = age.max
    except LimitError as error:
        reason = str(error)
    any_phase, only_in_phase = _worst_any_phase(age), False
    if limit is None:
        found = _Finding("no-deadline")
    elif any_phase is not None and any_phase <= limit:
        found = _Finding("met", mpq(0))
    else:
        if worst is not None and worst <= limit:
            found = _Finding("met", mpq(0))
        elif chain.returns:
            found = _past_the_bound(chain, at, limit, share)
        else:
            found = _by_probability(age, limit, share, is_passed=reason is None)
        if found.verdict == "met":
            only_in_phase = not share or _misses_with_free_clocks(age, limit, share)
    return Outcome(
        name=name,
        chain=chain,
        verdict=found.verdict,
        deadline=limit,
        deadline_at=at,
        allow=share,
        worst=worst,
        worst_any_phase=any_phase,
        miss_probability=found.miss_probability,
        only_in_phase=only_in_phase,
        reason=found.reason or reason,
        assumptions=assumptions,
    )
