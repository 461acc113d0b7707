"""Whether a chain meets its deadline."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.of_chain import ChainAnalysis, worst_of_all_offsets
from aoi_exact.chain import Chain, Clock
from aoi_exact.chain.points import passed
from aoi_exact.errors import InputError, LimitError, blame
from aoi_exact.exact.interval import Enclosure, ends
from aoi_exact.exact.parsing import NumberLike, rational
from aoi_exact.shown import Printed
from aoi_exact.system import in_ticks

Verdict: TypeAlias = Literal["met", "missed", "undecided", "no-deadline"]

_ONLY_A_BOUND = (
    "it returns to an earlier clock, so its worst case has only a bound, which is too high, and it "
    "has no miss probability"
)
_TOO_CLOSE = "the miss probability is too close to the allowed one; move that a little"


@dataclass(frozen=True, kw_only=True)
class Outcome(Printed):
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
    """Return the allowed miss probability. Refuse one outside [0, 1)."""
    with blame("allow"):
        share = rational(allow)
        if not 0 <= share < 1:
            raise InputError("is a miss probability: 0 or more, and below 1 (100%)")
    return share


def _longest_span(clock: Clock, jobs: int) -> int:
    """Return the longest time from a start until that many jobs later."""
    return int(max(clock.start(j + jobs) - clock.start(j) for j in range(len(clock.slots))))


def _worst_any_phase(age: ChainAnalysis) -> mpq | None:
    """Return the largest age that any offsets give, or None if losses can go on for any time."""
    lossless = worst_of_all_offsets(age.chain, age.at)
    if not age.chain.has_loss:
        return lossless
    if not age.ticks.is_bounded:
        return None
    # Each loss is a single one. An output is then in use for two jobs in place of one, and a
    # write that is lost shows the data of the job before.
    lost, clocks = 0, passed(age.chain.clocks, age.at)
    for place, clock in enumerate(clocks, 1):
        if clock.loss:
            jobs = 0 if age.at == "write" and place == len(clocks) else 1
            lost += _longest_span(clock, jobs + 1) - _longest_span(clock, jobs)
    return lossless + lost * age.chain.tick


def _misses_with_free_clocks(age: ChainAnalysis, deadline: mpq, allow: mpq) -> bool:
    """Return whether free clocks miss. They average over all phases, so some phase then does."""
    try:
        free = ChainAnalysis(age.chain.free_running(), age.at)
        return bool(ends(free.miss_probability(deadline))[0] > allow)
    except LimitError:
        return False


class Figures(NamedTuple):
    """What is printed of a chain, and all that its verdict follows from."""

    #: None if loss leaves no largest age, or if it is not known.
    worst: mpq | None
    worst_any_phase: mpq | None
    #: Whether `worst` is known, and is reached within what the input says.
    is_worst_reached: bool
    miss_probability: mpq | Enclosure | None = None

    def is_always_within(self, deadline: mpq) -> bool:
        bound = self.worst_any_phase if self.worst is None else self.worst
        return bound is not None and bool(bound <= deadline)


def verdict_of(figures: Figures, deadline: mpq | None, allow: mpq) -> Verdict:
    """Return the verdict. No other rule calls a deadline met.

    >>> figures = Figures(mpq(9), mpq(9), is_worst_reached=True, miss_probability=mpq(1, 20))
    >>> [verdict_of(figures, *terms) for terms in [(9, 0), (5, 0), (5, mpq(1, 10))]]
    ['met', 'missed', 'met']
    """
    if deadline is None:
        return "no-deadline"
    if figures.is_always_within(deadline):
        return "met"
    if figures.is_worst_reached and not allow:
        return "missed"
    if figures.miss_probability is None:
        return "undecided"
    lower, upper = ends(figures.miss_probability)
    if lower > allow:
        return "missed"
    return "met" if upper <= allow else "undecided"


def _misses_in_phase(chain: Chain, at: str, deadline: mpq) -> bool:
    with suppress(LimitError):
        worst = ChainAnalysis(chain.in_phase(), at).max
        return worst is None or bool(worst > deadline)
    return False


def _figures(chain: Chain, age: ChainAnalysis, deadline: mpq | None) -> tuple[Figures, str | None]:
    """Return the chain's figures, and why one is missing, if one is."""
    worst = reason = None
    try:
        worst = age.max
    except LimitError as error:
        reason = str(error)
    figures = Figures(worst, _worst_any_phase(age), is_worst_reached=reason is None)
    if deadline is None:
        return figures, reason
    if figures.is_always_within(deadline):
        return figures._replace(miss_probability=mpq(0)), reason
    if chain.returns:
        is_shown = _misses_in_phase(chain, age.at, deadline)
        return figures._replace(is_worst_reached=is_shown), _ONLY_A_BOUND
    try:
        return figures._replace(miss_probability=age.miss_probability(deadline)), reason
    except LimitError as error:
        return figures, str(error)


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
    figures, reason = _figures(chain, age, limit)
    verdict = verdict_of(figures, limit, share)
    if verdict == "undecided" and figures.miss_probability is not None:
        reason = _TOO_CLOSE
    only_in_phase = False
    if verdict == "met" and (figures.worst_any_phase is None or figures.worst_any_phase > limit):
        only_in_phase = not share or chain.returns or _misses_with_free_clocks(age, limit, share)
    return Outcome(
        name=name,
        chain=chain,
        verdict=verdict,
        deadline=limit,
        deadline_at=at,
        allow=share,
        worst=figures.worst,
        worst_any_phase=figures.worst_any_phase,
        miss_probability=figures.miss_probability,
        only_in_phase=only_in_phase,
        reason=reason,
        assumptions=assumptions,
    )
