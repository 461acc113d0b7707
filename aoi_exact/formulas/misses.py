"""A chain's miss probability, as a polynomial in the q's."""

from collections import Counter
from math import factorial, prod

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cumulative import Cumulative
from aoi_exact.errors import LimitError
from aoi_exact.formulas.algebra import MAX_DEGREE
from aoi_exact.formulas.factors import Factors, Losses
from aoi_exact.formulas.powers import Polynomial, PowersUpTo, coefficient
from aoi_exact.formulas.sizes import require_terms


def _left_out(losses: Losses, powers: PowersUpTo) -> Polynomial:
    """Return the series of the factor that `after_one_round` leaves out."""
    link, cycle = losses.link, losses.width * losses.period
    rounds = powers.limit // cycle if link.again else 0
    one_round = link.again**losses.classes * powers.of(cycle) if rounds else powers.ring.zero
    series = term = powers.ring.one
    for _ in range(rounds):
        term *= one_round
        series += term
    return series * (1 - link.q) if link.burst is None else series


def _require_degrees(factors: Factors, limit: int) -> None:
    degrees = Counter[str]()
    for losses in factors.losses:
        most_lost = limit * losses.slots // losses.period if losses.link.again else 1
        if most_lost > MAX_DEGREE:
            raise LimitError(
                f"the formula's degree is past the limit of {MAX_DEGREE:,}, as so many losses fit "
                "into the deadline; take a shorter one, or use chain for the value at a given p"
            )
        degrees[str(losses.link.q)] += 1 if losses.link.burst else most_lost
    # The lost jobs of all stages together must fit into the limit.
    simplex = factorial(len(degrees))
    require_terms(prod(degree + 1 for degree in degrees.values()) // simplex, by_span=True)


def miss_probability(factors: Factors, deadline: mpq) -> Polynomial:
    """Return P(age > deadline), for a deadline in ticks. Raises OutOfReach.

    The parts with loss are multiplied out up to the deadline. Each of their ages then leaves some
    time for the other parts, whose CDF is a number.
    """
    ring, time = factors.ring, deadline - factors.parts.constant
    if time < 0:
        return ring.one
    powers = PowersUpTo(ring, int(time // 1))
    _require_degrees(factors, powers.limit)
    masses = ring.one
    for factor in factors.of(powers, only_lossy=True):
        for right in (factor.numerator, *(_left_out(x, powers) for x in factor.losses)):
            require_terms(0, pairs=len(masses) * len(right), by_span=True)
            masses = powers.times(masses, right)
    ages = {powers_of_term[0] for powers_of_term in masses}
    rest = Cumulative(factors.without_loss, powers.limit, None)
    rest.cost(len(ages)).require(by_span=True)
    in_time = {age: coefficient(rest.at_least(time - age)) for age in ages}
    met: dict[tuple[int, ...], Polynomial] = {}
    for (age, *of_q), mass in masses.items():
        monomial = (0, *of_q)
        met[monomial] = met.get(monomial, 0) + mass * in_time[age]
    return 1 - ring.from_dict(met)
