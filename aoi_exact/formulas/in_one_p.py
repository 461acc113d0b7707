"""A statistic as a quotient of two polynomials in one q, with whole coefficients."""

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import lcm, prod
from typing import NamedTuple

from gmpy2 import mpq
from sympy import QQ, ZZ, ring

from aoi_exact.analysis.of_chain import Advising
from aoi_exact.analysis.three_clocks.moments import fraction_in_q
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.chain import Chain
from aoi_exact.formulas import misses, moments
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.factors import Factors
from aoi_exact.formulas.of_system import miss_coefficients, require_degree
from aoi_exact.formulas.powers import Polynomial, coefficient
from aoi_exact.system import System, in_ticks

IN_Q, _q = ring("q", ZZ)
_RATIONAL_IN_Q = IN_Q.clone(domain=QQ)


class Quotient(NamedTuple):
    """The denominator is positive for 0 < p ≤ 1. The two may share a factor."""

    top: Polynomial
    bottom: Polynomial

    def times(self, number: mpq) -> "Quotient":
        return Quotient(self.top * int(number.numerator), self.bottom * int(number.denominator))

    def complement(self) -> "Quotient":
        return Quotient(self.bottom - self.top, self.bottom)


Q = Quotient(_q, IN_Q.one)
P = Q.complement()


def _polynomial(coefficients: Sequence[int]) -> Polynomial:
    return IN_Q.from_dict({(power,): int(value) for power, value in enumerate(coefficients)})


@lru_cache(1 << 12)  # an enumeration meets the same rows many times in a row
def _moment_of_rows(form: OneIndex, order: int) -> Quotient:
    require_degree(order * form.L)
    return Quotient(*fraction_in_q(form, _polynomial, second=order == 2))


@lru_cache(1 << 12)
def _cdf_of_rows(form: OneIndex, ticks: int) -> Quotient:
    coefficients = miss_coefficients(form, ticks)
    denominator = lcm(*(value.denominator for value in coefficients))
    missed = _polynomial([value * denominator for value in coefficients])
    return Quotient(missed, IN_Q(denominator)).complement()


def of_system(system: System, name: str, age: mpq | None = None) -> Quotient:
    """Return the "mean", the "variance", or the "cdf" at this age. Raises LimitError."""
    form = OneIndex(system)
    if name == "cdf":
        return _cdf_of_rows(form, int(in_ticks(system, age, "age") // 1))
    order = 1 if name == "mean" else 2
    in_ticks_only = _moment_of_rows(form, order)
    return in_ticks_only if system.tick == 1 else in_ticks_only.times(system.tick**order)


def _whole(top: Polynomial, bottom: Polynomial) -> Quotient:
    """Take two polynomials of the ring of `Factors`, in which z no longer occurs."""
    top_scale, top = top.set_ring(_RATIONAL_IN_Q).clear_denoms()
    bottom_scale, bottom = bottom.set_ring(_RATIONAL_IN_Q).clear_denoms()
    scaled = Quotient(top.set_ring(IN_Q), bottom.set_ring(IN_Q))
    return scaled.times(mpq(int(bottom_scale), int(top_scale)))


def _factors(chain: Chain, at: str, unknown: Collection[int]) -> Factors:
    (q,) = IN_Q.symbols
    ps = [1 - q if n in unknown else to_sympy(x.p) for n, x in enumerate(chain.stages, 1)]
    shares = {clock: 1 - prod(ps[i] for i in group) for clock, group in enumerate(chain.groups)}
    return Factors(chain, at, [q], shares)


def of_chain(
    chain: Chain, at: str, unknown: Collection[int], name: str, age: mpq | None = None
) -> Quotient:
    """Return the same for a chain, in which the lossy stages of these numbers have the open p.

    Each delay that has only bounds is at its longest.
    """
    factors = _factors(chain, at, unknown)
    one = factors.ring.one
    with Advising(chain):
        if name == "cdf":
            missed = misses.miss_probability(factors, in_ticks(chain, age, "age"))
            return _whole(1 - missed, one)
        moment = moments.moment(factors, order=1 if name == "mean" else 2)
    summands = [(ratio.numerator, prod(ratio.denominators)) for ratio in moment.corrections]
    for losses in moment.losses:
        q = losses.link.q
        number, own_top, own_bottom = moments.of_losses(losses, moment.order, 1 - q, q)
        summands.append((own_top * coefficient(number), own_bottom))
    top, bottom = one * coefficient(moment.constant), one
    for own_top, own_bottom in summands:
        top, bottom = top * own_bottom + own_top * bottom, bottom * own_bottom
    return _whole(top, bottom).times(chain.tick**moment.order)
