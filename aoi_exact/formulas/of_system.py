"""A system's statistics as rational functions of p. sympy is imported on first use."""

from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.analysis.cut_method.work import Cost
from aoi_exact.analysis.three_clocks.discounting import Discounting
from aoi_exact.analysis.three_clocks.moments import fraction_in_q
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.analysis.three_clocks.tails import Tail
from aoi_exact.chain import Chain
from aoi_exact.errors import LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.formulas.algebra import MAX_DEGREE, to_sympy
from aoi_exact.formulas.formula import Formula
from aoi_exact.formulas.in_p import StatisticsInP
from aoi_exact.formulas.of_chain import ChainFormulas
from aoi_exact.system import System, in_ticks

_EXPANDED_DEGREE = 12
_NANOSECONDS_PER_PAIR = 400


def _polynomial(coefficients: list[Any]) -> Any:
    """The polynomial in q with these coefficients, the constant first."""
    from sympy import Poly, Symbol

    return Poly([to_sympy(c) for c in reversed(coefficients)], Symbol("q"))


def _sparse(polynomial: Any) -> Any:
    """Return a polynomial in q as one of the ring that the formulas of chains use."""
    from sympy import QQ, ring

    terms = {(0, power): value for (power,), value in polynomial.terms()}
    return ring("z, q", QQ)[0].from_dict(terms)


def require_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(
            f"the formula's degree is past the limit of {MAX_DEGREE:,}; "
            "use analyze for the value at a given p instead"
        )


def miss_coefficients(form: OneIndex, ticks: int) -> list[mpq]:
    """Return those of P(age > ticks) in q, the constant first. They do not depend on p."""
    tail = Tail(Discounting(form, mpq(1)), ticks)
    require_degree(tail.last + 1)
    return tail.coefficients()


class Formulas(StatisticsInP):
    """A system's statistics in the plain symbol `p`. Made by `symbolic`.

    The mean, the variance and the miss probability are reduced. A polynomial of degree over 12 is
    written in powers of 1 − p, to keep its coefficients short.
    """

    def __init__(self, system: System) -> None:
        from sympy import Symbol

        self.system, self.p = system, Symbol("p")
        self._form = OneIndex(system)
        self._as_chain = ChainFormulas(
            Chain.from_system(replace(system, p=mpq(1, 2))), "read", same_p=True
        )
        self.chain, self.domain = self._as_chain.chain, self._as_chain.domain

    def __repr__(self) -> str:
        return f"symbolic({self.system!r})"

    def _fraction(self, order: int) -> tuple[Any, Any]:
        require_degree(order * self._form.L)
        return fraction_in_q(self._form, _polynomial, second=order == 2)

    @cached_property
    def mean(self) -> Any:
        return self._reduced(*self._fraction(order=1), self.system.tick)

    @cached_property
    def variance(self) -> Any:
        return self._reduced(*self._fraction(order=2), self.system.tick**2)

    def miss_probability(self, deadline: NumberLike) -> Any:
        """Return P(age > deadline), a polynomial."""
        return _in_p(self._missed(deadline), self.p)

    def written(self, name: str, argument: NumberLike = None) -> Formula | Bounds | None:
        from aoi_exact.formulas.expressions import of_polynomial

        if name == "mean":
            return self._split(order=1)
        if name == "variance":
            return self._split(order=2).or_else(self.variance)
        if name == "miss_probability":
            missed = self._missed(argument)
            return of_polynomial(_sparse(missed)).or_else(_in_p(missed, self.p))
        return self._as_chain.written(name, argument)

    def _split(self, order: int) -> Formula:
        """Return the mean or the variance as a constant, the losses and a correction."""
        from aoi_exact.formulas.expressions import of_moment
        from aoi_exact.formulas.factors import Losses
        from aoi_exact.formulas.moments import Moment, Ratio, at_no_loss
        from aoi_exact.formulas.series import Link

        form = self._form
        top, bottom = self._fraction(order)
        Cost(form.L**2 * _NANOSECONDS_PER_PAIR).require()  # to cancel the correction
        q, S = _polynomial([0, 1]), _polynomial([1] * form.L)
        bottom = bottom.exquo((1 - q) ** order)
        top = (top - q * form.Np**order * bottom).exquo((1 - q) ** order)
        constant, rest = at_no_loss(Ratio(_sparse(top) / int(bottom.TC()), [_sparse(S)] * order))
        losses = Losses(Link(_sparse(q), None), form.Np, slots=1, width=form.L)
        corrections = [rest] if rest.numerator else []
        return of_moment(Moment(order, constant, [losses], corrections), self.system.tick)

    def _missed(self, deadline: NumberLike) -> Any:
        ticks = int(in_ticks(self.system, deadline, "deadline") // 1)
        return _polynomial(miss_coefficients(self._form, ticks))

    def _reduced(self, top: Any, bottom: Any, scale: mpq) -> Any:
        from sympy import Mul

        _, top, bottom = (top * int(scale.numerator)).cofactors(bottom * int(scale.denominator))
        return Mul(_in_p(top, self.p), 1 / _in_p(bottom, self.p))


@lru_cache(256)  # factoring is slow, and systems that differ in their offsets share denominators
def _in_p(polynomial: Any, p: Any) -> Any:
    from sympy import Add, Mul, Poly

    if polynomial.degree() > _EXPANDED_DEGREE:
        return Add(*(c * (1 - p) ** power for (power,), c in polynomial.terms()))
    expanded = Poly(polynomial.all_coeffs(), p).compose(Poly(1 - p, p))
    constant, factors = expanded.factor_list()
    powers = []
    for factor, power in factors:
        sign = -1 if factor.TC() < 0 else 1  # 2 − p, not p − 2
        constant *= sign**power
        powers.append((sign * factor).as_expr() ** power)
    return Mul(constant, *powers)
