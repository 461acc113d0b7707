"""A system's statistics as rational functions of p. sympy is imported on first use."""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.discounting import Discounting
from aoi_exact.analysis.three_clocks.moments import mean_fraction, variance_fraction
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.analysis.three_clocks.tails import Tail
from aoi_exact.errors import LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.system import System, in_ticks

MAX_DEGREE = 2000
_EXPANDED_DEGREE = 12


def _polynomial(coefficients: list[Any]) -> Any:
    """The polynomial in q with these coefficients, the constant first."""
    from sympy import Poly, Symbol

    return Poly([to_sympy(c) for c in reversed(coefficients)], Symbol("q"))


def _limit(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise LimitError(
            f"the formula's degree is past the limit of {MAX_DEGREE:,}; "
            "use analyze for the value at a given p instead"
        )


class Formulas:
    """Reduced, float-free sympy expressions in the plain symbol `p`. Made by `symbolic`.

    A polynomial of degree over 12 is written in powers of 1 − p, to keep its coefficients short.
    """

    def __init__(self, system: System) -> None:
        from sympy import Symbol

        self.system, self.p = system, Symbol("p")
        self._form = OneIndex(system)

    @cached_property
    def _parts(self) -> tuple[Any, Any, list[Any]]:
        form = self._form
        rows = [form.row_moments(l) for l in range(form.L)]
        shifted = [(f, mf + l * form.M * f, ff) for l, (f, mf, ff) in enumerate(rows)]
        sums = [_polynomial(list(column)) for column in zip(*shifted, strict=True)]
        return _polynomial([0, 1]), _polynomial([1] * form.L), sums

    @cached_property
    def mean(self) -> Any:
        _limit(self._form.L)
        return self._reduced(*mean_fraction(self._form, *self._parts), self.system.tick)

    @cached_property
    def variance(self) -> Any:
        _limit(2 * self._form.L)
        return self._reduced(*variance_fraction(self._form, *self._parts), self.system.tick**2)

    def miss_probability(self, deadline: NumberLike) -> Any:
        """P(age > deadline), a polynomial."""
        x = int(in_ticks(self.system, deadline, "deadline") // 1)
        tail = Tail(Discounting(self._form, self.system.p), x)
        _limit(tail.last + 1)
        shares = [0, *map(tail.share, range(max(tail.last, 0) + 2))]
        return _in_p(_polynomial([after - before for before, after in pairwise(shares)]), self.p)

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
