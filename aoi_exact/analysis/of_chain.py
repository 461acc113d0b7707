"""The age in a chain, and the figures that are asked of chains alone.

The methods for chains need NumPy, so they are imported on first use.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cached_property, reduce
from itertools import count, pairwise
from operator import add
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.age_statistics import Ages, AgeStatistics
from aoi_exact.analysis.cut_method.short_walk import WalkedAges, short_walk
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import Cost, OutOfReach, tracked
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm, as_system
from aoi_exact.chain import Chain, Clock
from aoi_exact.chain.clock import slowest, without_loss
from aoi_exact.chain.clocking import longest_delay, mean_delay
from aoi_exact.chain.points import lead, passed
from aoi_exact.errors import InputError, LimitError, blame, quoted
from aoi_exact.exact.interval import Enclosure, between, ends
from aoi_exact.exact.parsing import NumberLike, integer
from aoi_exact.quantity import DEFAULT_WINDOW, POINTS

if TYPE_CHECKING:
    from aoi_exact.analysis.cut_method.ages import ChainAges
    from aoi_exact.analysis.cut_method.runs import Runs


def _ages(clocks: Sequence[Clock], at: str) -> "ChainAges":
    from aoi_exact.analysis.cut_method.ages import ChainAges

    return ChainAges(clocks, at)


def _cheapest(chain: Chain, at: str) -> Ages:
    """Return the ages by the short walk, by the closed forms, or else by the cut method."""
    is_of_three = at != "any" and chain.plain and len(chain.plain.periods) in (2, 3)
    if not is_of_three and (walk := short_walk(chain.plain)):
        return WalkedAges(walk, at)
    system = as_system(chain.clocks, at) if tuning().short_cuts else None
    return ClosedForm(system) if system else _ages(chain.clocks, at)


def worst_of_all_offsets(chain: Chain, at: str) -> mpq:
    """Return the supremum of the age without loss over all offsets: data just misses each job."""
    gaps, delays = chain.longest_gaps, chain.longest_delays
    return (sum(gaps) + sum(delays) - lead(at, delays[-1], gaps[-1])) * chain.tick


def check_point(at: str | None) -> None:
    if at is not None and at not in POINTS:
        raise InputError(f"at: must be read, write or any, not {quoted(at)}")


def point(chain: Chain, at: str | None) -> str:
    """Return where the age is taken: by default at the last stage's read, or else at its write."""
    if at is None:
        if chain.has_read:
            return "read"
        return "any" if chain.has_unbounded_writes else "write"
    check_point(at)
    if at == "write" and chain.has_unbounded_writes:
        raise InputError(
            "at: the last outputs can overtake one another and be lost, so no figure at a write is "
            "known; use any, whose max bounds that at a write"
        )
    if at == "read" and not chain.has_read:
        kind = "ends in an event stage" if len(chain.stages) > 1 else "has one stage"
        raise InputError(f"at: a chain that {kind} has no read; use write or any")
    return at


class Advising(NamedTuple):
    """Adds what to round to the message of a limit."""

    chain: Chain

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, OutOfReach):
            from aoi_exact.analysis.cut_method.advice import advice

            raise LimitError(f"{error}; {advice(self.chain, error.by_span)}") from None


class ChainAnalysis(AgeStatistics):
    """The steady-state age in a chain, at the point `at`. Made by `analyze`.

    That is when the last stage reads, when it writes (whether or not that output is lost), or at
    any instant. The reaction times, the reduced data age and the runs do not depend on `at`.
    """

    def __init__(self, chain: Chain, at: str | None = None) -> None:
        at = point(chain, at)
        if chain.returns:
            chain.refuse_bounds("exact figures")
        super().__init__(chain, _cheapest(chain, at))
        self.chain, self.at = chain, at
        self._elsewhere: dict[str, ChainAnalysis] = {}

    def __repr__(self) -> str:
        return f"analyze({self.chain!r}, at={self.at!r})"

    def advising(self) -> AbstractContextManager[None]:
        return Advising(self.chain)

    def taken_at(self, at: str) -> "ChainAnalysis":
        """The same chain's age at another point."""
        if at != self.at and at not in self._elsewhere:
            self._elsewhere[at] = type(self)(self.chain, at)
        return self._elsewhere.get(at, self)

    @property
    def _is_best_at_any(self) -> bool:
        """Whether the reaction times come from the age at any instant.

        Otherwise they come from the age at a write, which has closed forms.
        """
        if isinstance(self.ticks, WalkedAges):
            return True
        return self.chain.clocks[-1].is_slotted or self.chain.has_unbounded_writes

    @property
    def max_reduced_data_age(self) -> mpq | None:
        """The largest age when the last stage writes, or None where loss leaves none."""
        return self.taken_at("any" if self.chain.has_unbounded_writes else "write").max

    @property
    def max_reaction_time(self) -> mpq | None:
        """The supremum of the time that an event takes to show in the output, or None.

        It equals the maximum data age, that at any instant.
        """
        if self._is_best_at_any:
            return self.taken_at("any").max
        age = self.taken_at("write").max
        if age is None:
            return None
        last = self.chain.clocks[-1]
        return age + lead("write", last.delay, last.period) * self.chain.tick

    @property
    def mean_reaction_time(self) -> mpq | Enclosure:
        """The mean of that time over all instants. It equals the time-average age."""
        if self._is_best_at_any:
            return self.taken_at("any").mean
        wait = self.chain.clocks[-1].period * self.chain.tick / 2
        return between(*(end + wait for end in ends(self.taken_at("write").mean)))

    @property
    def min_reaction_time(self) -> mpq:
        return self.taken_at("any" if self._is_best_at_any else "write").min

    def is_missed_only_later(self, deadline: NumberLike) -> bool:
        """Whether this age always meets the deadline, and the reaction time does not."""
        time = self._in_ticks(deadline, "deadline") * self.chain.tick
        if self.max is None or self.max > time:
            return False
        return self.max_reaction_time is None or bool(self.max_reaction_time > time)

    @cached_property
    def contributions(self) -> tuple[mpq | Enclosure, ...]:
        """What each stage adds to the mean: the time from its sampling the data to the next's.

        That is its delay, its losses and the wait for the next stage. They add up to `mean`.
        An event stage has only its own delay: the wait and the losses go to the clock before it.
        """
        # The data that is read has come back through the later stages, whatever the earlier are.
        means = [*self._suffix_means(), (mpq(0), mpq(0))]
        tick, stages = self.chain.tick, self.chain.stages
        added = [mean_delay(stage) if stage.is_event else mpq(0) for stage in stages]
        for group, (from_here, from_next) in zip(self.chain.groups, pairwise(means), strict=True):
            (least, most), (next_least, next_most) = from_here, from_next
            by_events = sum(added[group.start : group.stop])
            lower = (least - next_most) * tick - by_events
            upper = (most - next_least) * tick - by_events
            added[group[0]] = between(max(lower, mpq(0)), upper)
        return tuple(added)

    def _suffix_means(self) -> list[tuple[mpq, mpq]]:
        """Return bounds on the mean of the chain from each clock on, in ticks."""
        if isinstance(self.ticks, WalkedAges) and (means := self.ticks.suffix_means()):
            return [(mean, mean) for mean in means]
        clocks = self.chain.clocks
        suffixes = [_ages(clocks[i:], self.at) for i in range(len(clocks))]
        with self.advising():
            reduce(Cost.then, (ages.moment_cost(second=False) for ages in suffixes)).require()
            return [ends(ages.moment(second=False)) for ages in tracked("contributions", suffixes)]

    @cached_property
    def worst_waits(self) -> tuple[mpq, ...]:
        """How long the data waits after each stage, on a way to the largest age without loss.

        Each delay is at its longest there.
        """
        with self.advising():
            waits = _ages(without_loss(slowest(self.chain.clocks)), self.at).worst_waits()
        after = {group[-1]: wait for group, wait in zip(self.chain.groups, waits, strict=True)}
        return tuple(after.get(i, 0) * self.chain.tick for i in range(len(self.chain.stages)))

    @cached_property
    def worst_shares(self) -> tuple[mpq, ...]:
        """Each stage's part of the largest age without loss: its delay, and the wait after it."""
        if isinstance(self.ticks, WalkedAges) and "event" not in self.chain.features:
            return tuple(share * self.chain.tick for share in self.ticks.worst_shares())
        stages = passed(self.chain.stages, self.at)
        shares = map(add, map(longest_delay, stages), self.worst_waits)
        return (*shares, mpq(0))[: len(self.chain.stages)]  # at a read, the last stage adds 0

    def _require_one_clock(self, what: str) -> None:
        if self.chain.has_free_clock:
            raise InputError(f"{what} need fixed offsets, and this chain has a free clock")

    def ages(self, start: int = 0) -> Iterator[mpq]:
        """Yield the age at the last stage's jobs start, start + 1, …, when nothing is lost."""
        from aoi_exact.analysis.cut_method.walk import backwards

        self._require_one_clock("single ages")
        self.chain.refuse_features("single ages", but=("event", "slots"))
        if self.at == "any":
            raise InputError(
                "single ages are at the last stage's read or write, not at any instant"
            )
        *before, last = self.chain.clocks
        reads = map(last.start, count(integer(start)))
        extra = last.delay if self.at == "write" else 0
        return ((t + extra - backwards(before, t)) * self.chain.tick for t in reads)

    @cached_property
    def _runs(self) -> "Runs":
        from aoi_exact.analysis.cut_method.runs import Runs

        self._require_one_clock("runs")
        self.chain.refuse_features("runs", but=("event",))
        if self.chain.has_loss:
            raise InputError("runs are for a chain without loss; leave the loss out")
        return Runs(self.chain.clocks)

    @cached_property
    def throughput(self) -> mpq:
        """The different samples that reach the output, per unit of time. Without loss."""
        with self.advising():
            return self._runs.throughput / self.chain.tick

    def longest_exceedance(self, deadline: NumberLike) -> mpq | None:
        """The longest time in which the age stays above the deadline; None if that is for ever."""
        with self.advising():
            length = self._runs.longest_exceedance(self._in_ticks(deadline, "deadline"))
        return None if length is None else length * self.chain.tick

    def window_misses(self, deadline: NumberLike, window: int = DEFAULT_WINDOW) -> int:
        """Of any `window` jobs of the first stage in a row, the most that miss the deadline.

        A job misses if its data, or later data, is first output too long after its start.
        """
        with blame("window"):
            if (jobs := integer(window)) < 1:
                raise InputError("must be 1 or more")
        with self.advising():
            return self._runs.window_misses(self._in_ticks(deadline, "deadline"), jobs)
