"""Which route a statistic of a stretch takes, and to how many bits. Nothing here computes an age.

The routes are the closed forms, the walk and the cuts, and all give the same result. The choice
goes by predicted costs, which follow from how many numbers a route holds and how long they grow.
"""

from collections.abc import Sequence
from itertools import accumulate
from math import gcd, lcm, prod
from typing import NamedTuple

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.analysis.cut_method.jumps import Plan
from aoi_exact.analysis.cut_method.masses import doublings, exact_bits
from aoi_exact.analysis.cut_method.planning import plan
from aoi_exact.analysis.cut_method.polynomials import convolution, multiplication
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import SECOND, Cost, big_entry, entry
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm, as_system
from aoi_exact.chain import Clock

_NOT_WORTH_PLANNING = 500_000  # nanoseconds
_WORTH_EXACT_SUMS = 10 * SECOND
_NEVER = Cost(10**18)


class Extent:
    """What is random in a stretch, and how large its numbers grow."""

    def __init__(self, clocks: Sequence[Clock], hyperperiod: int) -> None:
        laws = [spread.law for clock in clocks for spread in clock.spreads if spread.law]
        self.lossy = [clock for clock in clocks if clock.loss]
        self.is_random = bool(self.lossy or laws)
        #: No age without loss is above this.
        self.reach = sum(clock.period + clock.longest_delay for clock in clocks)
        reads = hyperperiod // clocks[-1].period * len(clocks[-1].slots)
        #: The sum of the weights of all ages without loss.
        self.total_weight = reads * prod(law.total for law in laws)

    def largest_sum(self, order: int) -> int:
        """Return a bound on the weighted sum of age^order, without loss."""
        largest: int = self.total_weight * self.reach**order
        return largest


class MomentRoute(NamedTuple):
    plan: Plan
    #: The bits to round to, or None if the sums are exact.
    bits: int | None = None


class MassRoute(NamedTuple):
    plan: Plan
    #: It divides the difference of any two ages.
    step: int
    #: The length of a weight.
    bits: int


def closed_form_for(clocks: Sequence[Clock]) -> ClosedForm | None:
    """Return the closed forms if they take these stages, and the cuts would be wide."""
    if len(clocks) != 3 or not tuning().short_cuts:
        return None
    _, middle, _ = cuts([clock.period for clock in clocks])
    if middle.m < tuning().wide:
        return None
    system = as_system(clocks, "read")
    return ClosedForm(system) if system else None


class Routes:
    """The choice between the cuts and the walk, for each statistic of one stretch.

    A route that is returned may still be past the limit of work. Its cost says so.
    """

    def __init__(self, clocks: Sequence[Clock], extent: Extent, walk: Walk) -> None:
        self._clocks, self._extent, self._walk = clocks, extent, walk
        self._plans: dict[Cost, Plan] = {}

    def for_extreme(self, largest_age: int) -> Plan:
        """Return the route to the least or the greatest age, if none is above `largest_age`."""
        return self._cuts_or_walk(entry(largest_age))

    def for_moments(self, order: int) -> MomentRoute:
        """Return the route to the moments up to `order`: exact unless loss makes that too slow."""
        extent = self._extent
        if not extent.is_random:
            number = entry(extent.largest_sum(order))
            return MomentRoute(self._cuts_or_walk(_class_of_sums(number, order)))
        exact = self._exact_sums(order)
        if exact is not None:
            return MomentRoute(exact)
        # Runs of losses multiply an error by up to their mean length, and in E[age²] twice.
        denominator = max(clock.loss.again.denominator for clock in extent.lossy)
        bits = tuning().sum_bits + 2 * int(denominator.bit_length())
        return MomentRoute(self._plan_of_sums(order, bits, factor_bits=0), bits)

    def for_masses(self, limit: int, bits: int | None) -> MassRoute:
        """Return the route to the masses up to `limit`: exact, or rounded to `bits`."""
        extent = self._extent
        weight_bits = extent.total_weight.bit_length()
        if extent.lossy:
            weight_bits += bits or sum(exact_bits(clock, limit) for clock in extent.lossy)
        steps = lattice_steps(self._clocks)
        route = self._plan_of_masses(limit, steps, weight_bits)
        walk_cost = self._walk_cost
        can_walk = walk_cost.nanoseconds < _NEVER.nanoseconds
        if can_walk and (walk_cost < route.cost or not route.cost.is_affordable):
            route = Plan(walk_cost)
        return MassRoute(route, steps[-1], weight_bits)

    @property
    def _walk_cost(self) -> Cost:
        """The walk takes no slots and nothing random. A check can also forbid it, or force it."""
        if self._extent.is_random or any(clock.is_slotted for clock in self._clocks):
            return _NEVER
        thresholds = tuning()
        if not thresholds.short_cuts or thresholds.walks is False:
            return _NEVER
        return Cost() if thresholds.walks else self._walk.cost

    def _cuts_or_walk(self, each: Cost) -> Plan:
        """Return the cheaper of the two, if one class costs `each` at every stage."""
        walk = Plan(self._walk_cost)
        if walk.cost.nanoseconds < _NOT_WORTH_PLANNING:
            return walk
        if each not in self._plans:
            self._plans[each] = plan(self._clocks, [each] * len(self._clocks), lambda _: 2)
        by_cuts = self._plans[each]
        return by_cuts if by_cuts.cost.is_affordable and by_cuts.cost < walk.cost else walk

    def _exact_sums(self, order: int) -> Plan | None:
        """Return the plan for exact sums of random ages, or None if loss makes them too long."""
        all_cuts = cuts([clock.period for clock in self._clocks])
        # Each class of a lossy stage lengthens the sums by the bits of that stage's denominator.
        added_bits = [
            order * cut.m * len(clock.slots) * clock.loss.bits
            for clock, cut in zip(self._clocks, all_cuts, strict=True)
        ]
        bits, most = sum(added_bits), max(added_bits)
        if bits > tuning().exact_bits * order:
            return None
        exact = self._plan_of_sums(order, bits, factor_bits=min(most, bits - most))
        is_quick = exact.cost.is_affordable and exact.cost.nanoseconds < _WORTH_EXACT_SUMS
        return exact if is_quick or not self._extent.lossy else None

    def _plan_of_sums(self, order: int, bits: int, factor_bits: int) -> Plan:
        """Return a plan for sums that loss lengthens by `bits`, with factors of `factor_bits`."""
        sum_bits = bits + self._extent.largest_sum(order).bit_length()
        number = big_entry(sum_bits)
        per_loss = 12 + 4 * multiplication(bits, factor_bits) // number.nanoseconds
        per_delay = _passes_per_delay(sum_bits)
        entries = [_class_of_sums(number, order)] * len(self._clocks)
        return plan(self._clocks, entries, lambda clock: per_loss if clock.loss else per_delay)

    def _plan_of_masses(self, limit: int, steps: Sequence[int], weight_bits: int) -> Plan:
        """Return a plan for classes with a weight every `steps[i]` up to `limit` at stage i."""
        extent = self._extent
        weight = big_entry(weight_bits) if extent.is_random else entry(extent.total_weight)
        sizes = [limit // step + 1 for step in steps]
        entries = [Cost(60 + n * weight.nanoseconds, (n + 2) * weight.bytes) for n in sizes]
        per_doubling = 5 + 2 * multiplication(weight_bits, weight_bits) // weight.nanoseconds

        def passes(clock: Clock) -> int:
            if clock.loss:
                return per_doubling * (doublings(clock, limit) + 2)
            return _passes_per_delay(weight_bits)

        return plan(self._clocks, entries, passes)


def lattice_steps(clocks: Sequence[Clock]) -> list[int]:
    """Return for each stage i what the ages of one class agree modulo: gcd(T_1, lcm(T_i…T_k)).

    The last stage's slots are all in one class, which can make its step finer.
    """
    periods = [clock.period for clock in clocks]
    lcms_from = list(accumulate(reversed(periods), lcm))[::-1]
    steps = [gcd(periods[0], later) for later in lcms_from]
    steps[-1] = gcd(steps[-1], clocks[-1].grain)
    return steps


def _class_of_sums(number: Cost, order: int) -> Cost:
    """Return the cost of one class of sums up to `order`, given that of one number."""
    return Cost(number.nanoseconds * order**2, number.bytes * order)


def _passes_per_delay(bits: int) -> int:
    """Return the passes over a vector of such numbers that a random delay costs as much as."""
    return 2 * convolution(10**4, bits) // (10**4 * big_entry(bits).nanoseconds)
