"""The statistics of a stretch: the stages from one of width 1 to the next.

Each method asks stretch_routes.py for the cheapest route, refuses it if it is past the limit of
work, and follows it: by the closed forms, by the walk, or by the cuts with a fitting kind of value.
CONTRIBUTING.md defines these words.
"""

from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq, mpz

from aoi_exact.analysis.cut_method.extremes import Extremes, waits_at, worst_waits
from aoi_exact.analysis.cut_method.masses import Masses
from aoi_exact.analysis.cut_method.polynomials import Factor, Terms, stored
from aoi_exact.analysis.cut_method.stretch_routes import (
    Extent,
    MomentRoute,
    Routes,
    closed_form_for,
)
from aoi_exact.analysis.cut_method.sums import Rounding, Sums
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import Cost
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm
from aoi_exact.chain import Clock
from aoi_exact.exact.block import dtype_for
from aoi_exact.exact.interval import ends


class Stretch:
    """The age that the last of these stages samples.

    They have no fixed delays, their offsets lie within their periods, and the two ends neither
    lose nor have a random delay. No age without loss is above `reach`. That and their times are in
    units of `scale` ticks. The results are in ticks.

    With the periods 30, 20 and 30, the age is 0 and 30 in turn:

    >>> stretch = Stretch([Clock(period=3), Clock(period=2), Clock(period=3)], scale=10)
    >>> stretch.extreme(greatest=True), stretch.worst_waits()
    (30, [20, 10])
    >>> stretch.moment(second=False)
    (mpq(15,1), mpq(15,1))
    """

    def __init__(self, clocks: Sequence[Clock], scale: int) -> None:
        self.clocks, self.scale = clocks, scale
        self._walk = Walk(clocks)
        self._extent = Extent(clocks, self._walk.hyperperiod)
        self._routes = Routes(clocks, self._extent, self._walk)
        self.lossy, self.reach = self._extent.lossy, self._extent.reach

    @cached_property
    def _closed_form(self) -> ClosedForm | None:
        return closed_form_for(self.clocks)

    def extreme(self, *, greatest: bool) -> int:
        """Return the least or the greatest age.

        Delays must be fixed. For the least, nothing may be lost. For the greatest, no stage may
        lose two outputs in a row. So either age exists.
        """
        if form := self._closed_form:
            age = form.greatest if greatest else form.least
            return int(age or 0) * self.scale
        largest_age = 2 * self.reach  # each stage can lose one output
        plan = self._routes.for_extreme(largest_age)
        plan.cost.require()
        if plan.is_walk:
            age = self._walk.greatest_age() if greatest else self._walk.least_age()
        else:
            age = int(plan.run(Extremes.zero(largest_age, greatest)).ages[0])
        return age * self.scale

    def worst_waits(self) -> list[int]:
        """Return the wait after each stage on the way to the greatest age. Nothing may be lost."""
        plan = self._routes.for_extreme(self.reach)
        plan.cost.require()
        if plan.is_walk:
            waits = waits_at(self.clocks, self._walk.worst_read())
        else:
            waits = worst_waits(plan, Extremes.zero(self.reach, greatest=True))
        return [wait * self.scale for wait in waits]

    def moment_cost(self, second: bool) -> Cost:
        """Return the predicted cost of `moment`."""
        if self._closed_form:
            return Cost()
        return self._routes.for_moments(order=2 if second else 1).plan.cost

    def moment(self, second: bool) -> tuple[mpq, mpq]:
        """Return bounds on the mean, or with `second` on the variance. Equal bounds are exact."""
        order = 2 if second else 1
        if form := self._closed_form:
            lower, upper = ends(form.moment(second))
        else:
            route = self._routes.for_moments(order)
            route.plan.cost.require()
            below, above = self._moment_bounds(route, order)
            lower, upper = _variance_bounds(below, above) if second else (below[0], above[0])
        return lower * self.scale**order, upper * self.scale**order

    def _moment_bounds(self, route: MomentRoute, order: int) -> tuple[list[mpq], list[mpq]]:
        """Return lower bounds on E[age], …, E[age^order], and upper ones."""
        plan, bits = route
        if bits is not None:
            total = mpz(1) << bits
            below = plan.run(Sums.zero(order, object, total, Rounding.DOWN))
            above = plan.run(Sums.zero(order, object, total, Rounding.UP))
            return below.moments(), above.moments()
        if plan.is_walk:
            exact = self._walk.moments()
        else:
            extent = self._extent
            dtype = object if extent.is_random else dtype_for(2 * extent.largest_sum(order))
            exact = plan.run(Sums.zero(order, dtype)).moments()
        return exact, exact

    def factor(self, limit: int, bits: int | None) -> Factor:
        """Return the stretch's factor in the chain's generating function, with its cost.

        That is the probability of each age up to `limit` ticks, still to be computed: exact, or
        rounded down to `bits`.
        """
        limit //= self.scale
        if all(clock.loss.is_bounded for clock in self.lossy):
            limit = min(limit, 2 * self.reach)
        route = self._routes.for_masses(limit, bits)
        total_weight = self._extent.total_weight

        def make() -> Terms:
            if route.plan.is_walk:
                counts = self._walk.age_counts(route.step, limit)
                return Terms({age * self.scale: n for age, n in counts.items()}, total_weight)
            zero = Masses.zero(self.clocks[0].period, limit, bits, self.reach, total_weight)
            return route.plan.run(zero).terms(self.scale)

        size = limit // route.step + 1
        cost = route.plan.cost.then(stored(size, route.bits))
        return Factor(route.step * self.scale, size, route.bits, cost, make)


def _variance_bounds(below: Sequence[mpq], above: Sequence[mpq]) -> tuple[mpq, mpq]:
    """Return bounds on E[age²] − E[age]², from lower and upper bounds on E[age] and E[age²]."""
    least_mean, least_square = below
    greatest_mean, greatest_square = above
    return max(least_square - greatest_mean**2, mpq(0)), greatest_square - least_mean**2
