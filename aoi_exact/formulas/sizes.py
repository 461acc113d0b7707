"""How long a stretch's polynomials will be, so that what is out of reach is refused at once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import gcd, prod

from aoi_exact.analysis.cut_method.cuts import Cut, cuts
from aoi_exact.analysis.cut_method.jumps import Plan
from aoi_exact.analysis.cut_method.planning import plan
from aoi_exact.analysis.cut_method.stretch_routes import lattice_steps
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.analysis.cut_method.work import SECOND, Cost, OutOfReach
from aoi_exact.chain import Clock
from aoi_exact.formulas.powers import Moments, Powers, PowersUpTo
from aoi_exact.formulas.series import Link

MAX_TERMS = 200_000
_MAX_NANOSECONDS = 30 * SECOND
_NANOSECONDS_PER_TERM = 400
_NANOSECONDS_PER_POLYNOMIAL = 4_000
_BYTES_PER_TERM = 50


def is_closed(cut: Cut, powers: Powers) -> bool:
    """Whether this window is better written as a geometric sum than term by term."""
    return type(powers) is Powers and max(4 * cut.m, 8) < cut.W


def require_terms(terms: int, pairs: int = 0, by_span: bool = False) -> None:
    """Refuse a polynomial of so many terms, or a product of so many pairs of terms."""
    if terms > MAX_TERMS or pairs * _NANOSECONDS_PER_TERM > _MAX_NANOSECONDS:
        raise OutOfReach("the formula is past the limit of size", by_span)


def _terms(stretch: Stretch, links: Sequence[Link], powers: Powers) -> Iterator[int]:
    """Yield a bound on the terms of one class at each stage, once that stage's losses are in.

    There is a term for each way that the data can take. There is also at most one for each power
    of the q's and each age on its lattice.
    """
    periods = [clock.period for clock in stretch.clocks]
    steps = lattice_steps(stretch.clocks)
    limit = powers.limit // stretch.scale if isinstance(powers, PowersUpTo) else None
    ways, span, circle, degrees, pending = 1, 0, periods[0], Counter[str](), iter(links)
    for clock, cut, step in zip(stretch.clocks, cuts(periods), steps, strict=True):
        ways *= max(circle // gcd(circle, clock.period) // cut.m, 1)  # jobs to a class
        if clock.loss:
            link, lost = next(pending), cut.m * len(clock.slots)
            lost = lost if limit is None else min(lost, clock.most_jobs(limit))
            if link.burst or str(link.q) in degrees:  # the power of q no longer tells the time
                span += cut.m * clock.period
            degrees[str(link.q)] += 1 if link.burst else lost - 1
            ways *= lost + bool(link.burst)
        ways *= prod(spread.law.size for spread in clock.spreads if spread.law)
        span += clock.longest_delay
        ages = (span if limit is None else min(span, limit)) // gcd(step, clock.grain) + 1
        monomials = prod(degree + 1 for degree in degrees.values())
        if isinstance(powers, Moments):
            yield monomials * (powers.order + 1)
        else:
            yield min(ways, monomials * ages)
        ways *= 2 * cut.m * len(clock.slots) if is_closed(cut, powers) else cut.W
        span += clock.period
        circle = cut.u * cut.m


def affordable_plan(stretch: Stretch, links: Sequence[Link], powers: Powers) -> Plan:
    """Return the cheapest route through the stretch. Raises OutOfReach."""
    terms, by_span = list(_terms(stretch, links, powers)), not isinstance(powers, Moments)
    require_terms(max(terms), by_span=by_span)
    widest = max(cut.m for cut in cuts([clock.period for clock in stretch.clocks]))

    def passes(clock: Clock) -> int:
        return 6 + sum(min(spread.law.size, widest) for spread in clock.spreads if spread.law)

    entries = [
        Cost(_NANOSECONDS_PER_POLYNOMIAL + size * _NANOSECONDS_PER_TERM, size * _BYTES_PER_TERM)
        for size in terms
    ]
    route = plan(stretch.clocks, entries, passes)
    if route.cost.nanoseconds > _MAX_NANOSECONDS or not route.cost.is_affordable:
        raise OutOfReach("the formula is past the limit of work", by_span)
    route.cost.require()  # which announces a long wait
    return route
