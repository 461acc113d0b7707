"""The mean and the variance, in ticks."""

from collections.abc import Callable
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.discounting import Discounting, Effort
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.exact.interval import Enclosure, Interval


def mean_fraction(form: OneIndex, q: Any, S: Any, sums: list[Any]) -> tuple[Any, Any]:
    """Return the mean's numerator and denominator, for q a number, an interval or a polynomial.

    S is 1 + q + … + q^(L−1), and `sums` are the discounted sums over those L rows.
    """
    M, p = form.M, 1 - q
    twice_fixed = 2 * form.C + form.Np - form.n + form.Bp - form.h
    return (p * twice_fixed + q * (2 * form.Np)) * S * M + p * sums[0] * 2, p * S * (2 * M)


def variance_fraction(form: OneIndex, q: Any, S: Any, sums: list[Any]) -> tuple[Any, Any]:
    """Return the variance's numerator and denominator, from the same arguments as the mean's.

    It is Var(nu) + 2·Cov(nu, f) + Var(f) + the variance within a progression.
    """
    n, M, Np, p = form.n, form.M, form.Np, 1 - q
    f, uf, ff = sums
    uniform = Np**2 - n**2 + form.Bp**2 - form.h**2
    without_f = (q * (12 * Np**2) + p * p * uniform) * S * S * M**2
    later_cycles = (1 - p * S) * (2 * M * form.L)
    covariance = (p * S * uf * 2 + (later_cycles - (q * (2 * M) + p * (M - 1)) * S) * f) * p
    of_f = (ff * S * M - f * f) * p * p
    return without_f + covariance * (12 * Np) + of_f * 12, p * p * S * S * (12 * M**2)


def fraction_in_q(
    form: OneIndex, polynomial: Callable[[list[int]], Any], second: bool
) -> tuple[Any, Any]:
    """Return the mean's or the variance's numerator and denominator as polynomials in q.

    `polynomial` makes one from its coefficients, the constant first.
    """
    rows = [form.row_moments(l) for l in range(form.L)]
    shifted = [(f, mf + l * form.M * f, ff) for l, (f, mf, ff) in enumerate(rows)]
    sums = [polynomial(list(column)) for column in zip(*shifted, strict=True)]
    fraction = variance_fraction if second else mean_fraction
    return fraction(form, polynomial([0, 1]), polynomial([1] * form.L), sums)


def moment(discounting: Discounting, second: bool) -> mpq | Enclosure:
    """Return the mean, or with `second` the variance."""
    form = discounting.form
    if not second and not discounting.q:  # in integers, as enumerations ask for this by the million
        return mpq(*mean_fraction(form, 0, 1, [form.row_sum(0)]))
    effort = Effort()
    rows = form.L if discounting.q else 1
    exact = rows == 1 or discounting.is_exact(rows)
    q = discounting.q if exact else discounting.q_interval(effort)
    sums = discounting.sums(0, rows, q, effort, second)
    fraction = variance_fraction if second else mean_fraction
    top, bottom = fraction(form, q, (1 - q**rows) / discounting.p, sums)
    value = top / bottom
    return (
        Enclosure(max(value.lower, mpq(0)), value.upper) if isinstance(value, Interval) else value
    )
