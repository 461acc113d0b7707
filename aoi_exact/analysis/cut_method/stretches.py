"""A stretch of stages with widths above 1, by the cheapest route: cuts, walk or formula."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from math import gcd, lcm, prod

import numpy as np
from gmpy2 import mpq, mpz

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.extremes import Extremes, waits_at, worst_waits
from aoi_exact.analysis.cut_method.jumps import Plan
from aoi_exact.analysis.cut_method.masses import Masses, doublings, exact_bits
from aoi_exact.analysis.cut_method.planning import plan
from aoi_exact.analysis.cut_method.polynomials import (
    Factor,
    Terms,
    convolution,
    multiplication,
    stored,
)
from aoi_exact.analysis.cut_method.sums import Sums
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import SECOND, Cost, big_entry, entry
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm, as_system
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for
from aoi_exact.exact.interval import ends

_NOT_WORTH_PLANNING = 500_000  # nanoseconds
_NEVER = 10**18


def _convolving(bits: int) -> int:
    """The passes over a vector of such numbers that a random delay costs as much as."""
    return 2 * convolution(10**4, bits) // (10**4 * big_entry(bits).nanoseconds)


class Stretch:
    """The age that the last of these stages samples.

    They have no fixed delays, their offsets lie within their periods, and the two ends are never
    late.
    Their times are in units of `scale` ticks, and the results are in ticks.
    """

    def __init__(self, clocks: Sequence[Clock], scale: int) -> None:
        self.clocks, self.scale = clocks, scale
        self.lossy = [x for x in clocks if x.loss]
        self._laws = [y.law for x in clocks for y in x.spreads if y.law]
        self.is_random = bool(self.lossy or self._laws)
        self.reach = sum(x.period + x.longest_delay for x in clocks)
        self._walk, self._plans = Walk(clocks), dict[Cost, Plan]()
        reads = self._walk.hyperperiod // clocks[-1].period * len(clocks[-1].slots)
        #: The sum of the weights without loss.
        self._count = reads * prod(law.total for law in self._laws)

    @cached_property
    def _closed_form(self) -> ClosedForm | None:
        if len(self.clocks) != 3 or not tuning().short_cuts:
            return None
        if cuts([x.period for x in self.clocks])[1].m < tuning().wide:
            return None
        return ClosedForm(system) if (system := as_system(self.clocks, "read")) else None

    @property
    def _walk_cost(self) -> Cost:
        can_walk = not self.is_random and not any(x.is_slotted for x in self.clocks)
        if not can_walk or not tuning().short_cuts or tuning().walks is False:
            return Cost(_NEVER)
        return Cost() if tuning().walks else self._walk.cost

    def _route(self, each: Cost) -> Plan:
        """A plan for the cuts, or if the walk is cheaper, one without jumps."""
        walk = Plan(self._walk_cost)
        if walk.cost.nanoseconds < _NOT_WORTH_PLANNING:
            return walk
        if each not in self._plans:
            self._plans[each] = plan(self.clocks, [each] * len(self.clocks), lambda _: 2)
        by_cuts = self._plans[each]
        return by_cuts if by_cuts.cost.is_affordable and by_cuts.cost < walk.cost else walk

    def extreme(self, greatest: bool) -> int:
        """The least or the greatest age. Delays must be fixed, and for the least nothing lost."""
        if form := self._closed_form:
            return self.scale * int((form.greatest if greatest else form.least) or 0)
        route = self._route(entry(2 * self.reach))
        route.cost.require()
        if not route.is_walk:
            age = int(route.run(Extremes.zero(2 * self.reach, greatest)).ages[0])
        elif greatest:
            age = max(end for _, end in self._walk.spans) - self.clocks[-1].period
        else:
            age = min(first for first, _ in self._walk.spans)
        return age * self.scale

    def worst_waits(self) -> list[int]:
        """The wait after each stage on the way to the greatest age. There must be no loss."""
        route = self._route(entry(self.reach))
        route.cost.require()
        if not route.is_walk:
            waits = worst_waits(route, Extremes.zero(self.reach, greatest=True))
        else:
            worst = (0, 0)
            for sampled, _, replaced in self._walk.chunks():
                i = (replaced - sampled).argmax()
                worst = max(worst, (int(replaced[i] - sampled[i]), int(replaced[i])))
            waits = waits_at(self.clocks, worst[1] - self.clocks[-1].period)
        return [wait * self.scale for wait in waits]

    def _moment_route(self, order: int) -> tuple[Plan, int | None]:
        """The plan, and the bits to round to if the exact sums would be too long."""
        if not self.is_random:
            each = entry(self._count * self.reach**order)
            return self._route(Cost(each.nanoseconds * order**2, each.bytes * order)), None

        def planned(bits: int, factor: int) -> Plan:
            each = big_entry(length := bits + (self._count * self.reach**order).bit_length())
            losing = 12 + 4 * multiplication(bits, factor) // each.nanoseconds
            delaying = _convolving(length)
            entries = [Cost(each.nanoseconds * order**2, each.bytes * order)] * len(self.clocks)
            return plan(self.clocks, entries, lambda x: losing if x.loss else delaying)

        widths = (cut.m for cut in cuts([x.period for x in self.clocks]))
        lengths = [
            order * m * len(x.slots) * x.loss.bits for x, m in zip(self.clocks, widths, strict=True)
        ]
        if sum(lengths) <= tuning().exact_bits * order:
            exact = planned(sum(lengths), min(max(lengths), sum(lengths) - max(lengths)))
            if not self.lossy or (
                exact.cost.is_affordable and exact.cost.nanoseconds < 10 * SECOND
            ):
                return exact, None
        longest = max(x.loss.again.denominator for x in self.lossy)
        bits = tuning().sum_bits + 2 * int(longest.bit_length())
        return planned(bits, 0), bits

    def moment_cost(self, second: bool) -> Cost:
        return Cost() if self._closed_form else self._moment_route(1 + second)[0].cost

    def moment(self, second: bool) -> tuple[mpq, mpq]:
        """Bounds on the mean, or with `second` on the variance. They are equal if it is exact."""
        order = 1 + second
        if form := self._closed_form:
            lower, upper = ends(form.moment(second))
        else:
            route, bits = self._moment_route(order)
            route.cost.require()
            low = high = self._summed(route, order, mpz(1) << bits if bits else 1)
            if bits:
                high = self._summed(route, order, -(mpz(1) << bits))
            lower, upper = low[0], high[0]
            if second:
                lower, upper = max(low[1] - upper**2, mpq(0)), high[1] - lower**2
        return lower * self.scale**order, upper * self.scale**order

    def _summed(self, route: Plan, order: int, total: int) -> list[mpq]:
        """E[age] and E[age²], up to `order`."""
        if not route.jumps:
            T, sums = self.clocks[-1].period, [0, 0]
            for (x, end), times in self._walk.spans.items():
                n = (end - x) // T
                sums[0] += times * (n * (x + end - T) // 2)
                sums[1] += times * (n * x * (end - T) + T * T * ((n - 1) * n * (2 * n - 1) // 6))
            return [mpq(x, self._count) for x in sums]
        zero = np.zeros(
            1, object if self.is_random else dtype_for(2 * self._count * self.reach**order)
        )
        found = route.run(Sums(total, zero, zero if order == 2 else None, exact=total == 1))
        return [mpq(int(x[0]), found.total) for x in (found.first, found.second) if x is not None]

    def factor(self, limit: int, bits: int | None) -> Factor:
        """The masses up to `limit` ticks: exact, or rounded down to `bits`."""
        limit //= self.scale
        if all(x.loss.is_bounded for x in self.lossy):
            limit = min(limit, 2 * self.reach)
        periods = [x.period for x in self.clocks]
        steps = [gcd(periods[0], later) for later in accumulate(reversed(periods), lcm)][::-1]
        steps[-1] = gcd(steps[-1], self.clocks[-1].grain)
        length = self._count.bit_length()
        if self.lossy:
            length += bits or sum(exact_bits(x, limit) for x in self.lossy)
        each = big_entry(length) if self.is_random else entry(self._count)
        entries = [
            Cost(60 + (limit // step + 1) * each.nanoseconds, (limit // step + 3) * each.bytes)
            for step in steps
        ]
        per_doubling = 5 + 2 * multiplication(length, length) // each.nanoseconds
        route = plan(
            self.clocks,
            entries,
            lambda x: per_doubling * (doublings(x, limit) + 2) if x.loss else _convolving(length),
        )
        size = limit // steps[-1] + 1
        if self._walk_cost.nanoseconds < _NEVER and (
            not route.cost.is_affordable or self._walk_cost < route.cost
        ):
            route = Plan(self._walk_cost)

        def make() -> Terms:
            if not route.jumps:
                return self._walked_terms(range(0, limit + 1, steps[-1]))
            zero = Masses.zero(periods[0], limit, bits, self.reach, self._count)
            return route.run(zero).terms(self.scale)

        return Factor(
            steps[-1] * self.scale, size, length, route.cost.then(stored(size, length)), make
        )

    def _walked_terms(self, lattice: range) -> Terms:
        T, weights = self.clocks[-1].period, Counter[int]()
        for (first, end), times in self._walk.spans.items():
            weights[first] += times
            weights[end] -= times
        residue = next(iter(weights)) % lattice.step
        ages = range(residue, lattice.stop, lattice.step)
        for age in ages:
            weights[age] += weights[age - T]
        found = {age * self.scale: weights[age] for age in ages if weights[age]}
        return Terms(found, self._count)
