"""Every statistic of a chain's age, from its independent parts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cumulative import Cumulative, all_masses, lattice
from aoi_exact.analysis.cut_method.masses import exact_bits
from aoi_exact.analysis.cut_method.parts import Parts, parts
from aoi_exact.analysis.cut_method.relays import with_relays
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import SECOND, Cost
from aoi_exact.analysis.three_clocks.listing import MAX_AGES, MAX_LISTED_BITS, too_long, too_many
from aoi_exact.chain import Clock
from aoi_exact.chain.clock import one_loss_each, slowest, without_loss
from aoi_exact.chain.points import passed
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import Enclosure, Interval, between

_SMALLEST_TAIL = 1200  # bits
_WORTH_BEING_EXACT = 2 * SECOND


def _fastest(clocks: Sequence[Clock]) -> list[Clock]:
    """Return the chain with each random delay at its least.

    A uniform delay is always above its least, so it misses a read at that very time. One more tick
    of delay has the same effect.
    """
    fastest = list(clocks)
    for i, clock in enumerate(clocks):
        if clock.spreads:
            has_reader_on_its_clock = i + 1 < len(clocks) and not clocks[i + 1].free
            is_uniform = not all(spread.law for spread in clock.spreads)
            extra = 1 if has_reader_on_its_clock and is_uniform else 0
            fastest[i] = replace(clock, delay=clock.delay + extra, spreads=())
    return fastest


class ChainAges:
    """The age at the last stage's "read", at its "write", or at "any" instant."""

    def __init__(self, clocks: Sequence[Clock], at: str) -> None:
        self.clocks, self.at = clocks, at
        self._counted = passed(clocks, at)
        self._lossy = [clock for clock in self._counted if clock.loss]
        self.is_bounded = all(clock.loss.is_bounded for clock in self._lossy)
        self._is_fixed = not any(clock.spreads for clock in clocks)
        self._exact: Cumulative | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return ChainAges, (self.clocks, self.at)

    @cached_property
    def parts(self) -> Parts:
        return parts([clock for _, clock in with_relays(self.clocks, self.at)], self.at)

    @property
    def is_continuous(self) -> bool:
        return bool(self.parts.uniform_lengths)

    @property
    def step(self) -> int:
        return lattice(self.parts)

    def moment_cost(self, second: bool) -> Cost:
        costs = (stretch.moment_cost(second) for stretch in self.parts.stretches.values())
        return reduce(Cost.then, costs, Cost())

    def moment(self, second: bool) -> mpq | Enclosure:
        """Return the mean, or with `second` the variance."""
        return between(*self.parts.moment(second))

    @cached_property
    def least(self) -> int:
        if self._lossy or not self._is_fixed:
            return ChainAges(without_loss(_fastest(self.clocks)), self.at).least
        stretches = self.parts.stretches.values()
        return self.parts.constant + sum(stretch.extreme(greatest=False) for stretch in stretches)

    @cached_property
    def greatest(self) -> int | None:
        """The supremum. Under loss there is one only if no loss can follow another."""
        if not self.is_bounded:
            return None
        if not self._is_fixed or any(not clock.is_slotted for clock in self._lossy):
            return ChainAges(one_loss_each(slowest(self.clocks)), self.at).greatest
        stretches = sum(stretch.extreme(greatest=True) for stretch in self.parts.stretches.values())
        return self.parts.constant + self.parts.longest_waits + stretches

    def worst_waits(self) -> list[int]:
        """Return the wait after each stage that gives the greatest age. Nothing may be random."""
        split = self.parts
        waits = Counter(split.fixed) + Counter(split.uniforms)
        waits.update({i: u * (W - 1) for i, (u, W) in split.windows.items()})
        for start, stretch in split.stretches.items():
            waits.update(dict(enumerate(stretch.worst_waits(), start)))
        # The wait after a relay counts for the stage that it was put in for.
        by_stage = [0] * len(self.clocks)
        for i, (owner, _) in enumerate(with_relays(self.clocks, self.at)):
            by_stage[owner] += waits[i]
        return by_stage

    @cached_property
    def _reach(self) -> int:
        """No age without loss is more than this above the constant."""
        split = self.parts
        stretches = sum(stretch.reach * stretch.scale for stretch in split.stretches.values())
        return split.longest_waits + sum(spread.most for spread in split.spreads) + stretches

    def span(self, tail: mpq) -> int:
        """Return a distance from the constant that is passed with probability `tail` at most."""
        span = self._reach
        for clock in self._lossy:
            lost_jobs = clock.loss.longest(tail / len(self._lossy))
            lost_periods = -(-lost_jobs // len(clock.slots))
            span += lost_periods * clock.period
        return span

    def beyond(self, tail: mpq) -> int:
        """Return an age that is passed with probability `tail` at most."""
        return self.parts.constant + self.span(tail)

    def _tail_bound(self, limit: int) -> mpq:
        """Return a bound on the probability that the age is more than `limit` above the constant.

        This is the inverse of `span`: to pass the limit, some stage must lose its share of the way.
        """
        if limit < self._reach:
            return mpq(1)
        share = (limit - self._reach) // len(self._lossy)
        bound = mpq(0)
        for clock in self._lossy:
            lost_jobs = share // clock.period * len(clock.slots)
            bound += (Interval.around(clock.loss.again, _SMALLEST_TAIL) ** lost_jobs).upper
        return min(bound, mpq(1))

    def _cumulative(self, limit: int, bits: int, evaluations: int) -> tuple[Cumulative, Cost]:
        """Return the CDF up to `limit`, and the cost of evaluating it so many times.

        It is exact if its fractions are short enough to be quick, and otherwise rounded to `bits`.
        """
        if self._exact and self._exact.limit >= limit:
            return self._exact, Cost()
        exact = Cumulative(self.parts, limit, None)
        cost = exact.cost(evaluations)
        length = sum(exact_bits(clock, limit) for clock in self._lossy)
        if not self.is_bounded and length > bits:
            rounded = Cumulative(self.parts, limit, bits)
            cheaper = rounded.cost(evaluations)
            slow = cost.nanoseconds > max(_WORTH_BEING_EXACT, 2 * cheaper.nanoseconds)
            if length > tuning().exact_bits or slow or not cost.is_affordable:
                return rounded, cheaper
        if cost.is_affordable:
            self._exact = exact
        return exact, cost

    def tail(self, age: mpq) -> mpq | Enclosure:
        """Return P(age > the given one)."""
        x = age - self.parts.constant
        if x < 0:
            return mpq(1)
        if self.is_bounded and x >= self.span(mpq(0)):
            return mpq(0)
        limit = int(x // 1)
        bound, bits = mpq(1), tuning().mass_bits
        if not self.is_bounded:  # the smaller the tail, the more bits it needs
            bound = self._tail_bound(limit)
            bits += min(len(self._lossy) * int((1 // bound).bit_length()), _SMALLEST_TAIL)
        cumulative, cost = self._cumulative(limit, bits, evaluations=4)
        is_slow = not cost.is_affordable or cost.nanoseconds > 5 * _WORTH_BEING_EXACT
        if is_slow and bound < mpq(1, 10**30):
            return Enclosure(mpq(0), bound)
        cost.require(by_span=True)
        upper = 1 - cumulative.at_least(x)
        return between(max(upper - cumulative.slack, mpq(0)), min(upper, bound))

    def curve(self, ages: Sequence[mpq]) -> list[mpq]:
        """Return P(age > x) at each x, to within about 2^−100. For drawing."""
        xs = [age - self.parts.constant for age in ages]
        cumulative = Cumulative(self.parts, max(int(max(xs) // 1), 0), tuning().mass_bits)
        cumulative.cost(len(xs)).require(by_span=True)
        return [1 - cumulative.at_least(x) for x in xs]

    def quantile(self, level: mpq) -> mpq | Enclosure:
        """Return the least x with P(age ≤ x) ≥ level. That may be 1 only if the age is bounded."""
        if level == 1:
            return mpq(self.greatest)
        limit = self.span((1 - level) / 2)
        bits = tuning().mass_bits + int(level.denominator.bit_length())
        bits += sum(int((1 // (1 - clock.loss.again)).bit_length()) for clock in self._lossy)
        evaluations = 2 * (limit.bit_length() + len(self.parts.uniform_lengths))
        cumulative, cost = self._cumulative(limit, bits, evaluations)
        cost.require(by_span=True)
        lower, upper = cumulative.reaches(level)
        if cumulative.slack:
            lower = cumulative.reaches(level - cumulative.slack)[0]
        if lower < upper and not self.is_continuous:  # a tie, which only fractions can decide
            cumulative = Cumulative(self.parts, int(upper), None)
            if not cumulative.cost(evaluations).is_affordable:
                raise LimitError(
                    "the level ties with a probability too long to hold; move it a little"
                )
            lower, upper = cumulative.reaches(level)
        return between(lower + self.parts.constant, upper + self.parts.constant)

    def masses(self, tail: mpq) -> Iterator[tuple[int, mpq]]:
        """Yield (age, probability) until at most `tail` is left. Refuses at once."""
        limit = self.span(tail)
        factor = all_masses(self.parts, limit, self.step)
        if factor.size > 4 * MAX_AGES:  # the span is a generous bound
            raise too_many()
        if not factor.cost.is_affordable or factor.size * factor.bits > 4 * MAX_LISTED_BITS:
            raise too_long()
        weights, total, _ = factor.make()
        listed = []
        left = total
        for age in sorted(weights):
            listed.append((age + self.parts.constant, weights[age]))
            left -= weights[age]
            if left <= tail * total:
                break
        if len(listed) > MAX_AGES:
            raise too_many()
        return ((age, mpq(weight, total)) for age, weight in listed)
