"""A chain's mean or variance: a constant, a term for each run of losses, and corrections.

A stage's l losses add l·T to the age. Within a stretch they also shift the later waits, which
repeat in l. The correction is that effect, and so it is bounded.
"""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.work import OutOfReach
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.factors import Factor, Factors, Losses
from aoi_exact.formulas.powers import Moments, Polynomial, coefficient
from aoi_exact.formulas.series import after_one_round
from aoi_exact.formulas.sizes import require_terms


class Ratio(NamedTuple):
    """A polynomial in the q's, over a product of polynomials that each have one of them."""

    numerator: Polynomial
    denominators: Sequence[Polynomial]


class Moment(NamedTuple):
    """The mean (order 1) or the variance (order 2), in powers of ticks."""

    order: int
    constant: mpq
    losses: Sequence[Losses]
    corrections: Sequence[Ratio]


def of_losses(losses: Losses, order: int, p: Any, q: Any) -> tuple[mpq, Any, Any]:
    """Return the moment of l·T as a number, a numerator and a denominator.

    p and q are both expressions or both polynomials.
    """
    gap, burst = mpq(losses.period, losses.slots), losses.link.burst
    if burst is None:
        return gap**order, q, p**order
    again = to_sympy(1 - 1 / burst)
    return (gap * burst) ** order, q if order == 1 else q * (p + again), p**0


def _by_order(polynomial: Polynomial, order: int) -> list[Polynomial]:
    """Return the coefficients of 1, t and so on."""
    return [polynomial.coeff_wrt(0, power) for power in range(order + 1)]


def _correction(factor: Factor, powers: Moments) -> Ratio:
    """Return the factor's moment less that of its losses.

    The factors that the numerator N leaves out are the same for the losses alone, whose numerator
    is K. So the difference is the moment of N/K, a coefficient in the series of its logarithm.
    """
    ring, alone, denominators = powers.ring, powers.ring.one, []
    for losses in factor.losses:
        gap = powers.of_run(mpq(losses.period, losses.slots), 0, 1)
        ones, gaps = [ring.one] * losses.classes, [gap] * losses.classes
        own = after_one_round(ones, gaps, losses.link, powers)[0]
        alone = powers.times(alone, own)
        denominators.append(own.coeff_wrt(0, 0))
    N, K = _by_order(factor.numerator, powers.order), _by_order(alone, powers.order)
    if powers.order == 1:
        return Ratio(N[1] - K[1], denominators)
    require_terms(2 ** len(denominators) * len(N[1]), pairs=2 * len(N[1]) ** 2)
    return Ratio(2 * (N[2] - K[2]) * K[0] - (N[1] - K[1]) * (N[1] + K[1]), denominators * 2)


def at_no_loss(correction: Ratio) -> tuple[mpq, Ratio]:
    """Split it into its value at q = 0 and the rest."""
    numerator, denominators = correction
    value = mpq(str(numerator.const() / prod(x.const() for x in denominators)))
    return value, Ratio(numerator - prod(denominators) * coefficient(value), denominators)


def moment(factors: Factors, order: int) -> Moment:
    """Return the mean or the variance. Raises OutOfReach."""
    constant, upper = factors.without_loss.moment(second=order == 2)
    if constant != upper:
        raise OutOfReach("the formula's constant is too long to hold")
    powers, corrections = Moments(factors.ring, order), []
    for factor in factors.of(powers, only_lossy=True):
        value, rest = at_no_loss(_correction(factor, powers))
        constant += value
        if rest.numerator:
            corrections.append(rest)
    return Moment(order, constant, factors.losses, corrections)
