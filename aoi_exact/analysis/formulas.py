"""The statistics as rational functions of p. sympy is imported on first use."""

from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, Literal, overload

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.discounting import Discounting
from aoi_exact.analysis.three_clocks.moments import mean_fraction, variance_fraction
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.analysis.three_clocks.tails import Tail
from aoi_exact.chain import Chain
from aoi_exact.errors import LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.system import System, in_ticks

MAX_DEGREE = 2000
_EXPANDED_DEGREE = 12
_GROUP = 40


def to_sympy(value: int | mpq) -> Any:
    """The one way from gmpy2 to sympy: sympy makes a float of an mpq unless it runs on gmpy2."""
    from sympy import Rational

    return Rational(int(value.numerator), int(value.denominator))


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


def readable(formula: Any) -> str:
    """The formula as text for `sympify`, which takes minutes over a long sum unless grouped."""
    from sympy import Add, Symbol

    def grouped(total: Any) -> Any:
        terms = total.as_ordered_terms()
        groups = (Add(*terms[i : i + _GROUP]) for i in range(0, len(terms), _GROUP))
        return Symbol("(" + " + ".join(f"({group})" for group in groups) + ")")

    return str(formula.replace(lambda x: x.is_Add and len(x.args) > _GROUP, grouped))


class ChainFormulas:
    """A chain's mean as a float-free sympy expression. Made by `symbolic`.

    `symbols` maps the number of each stage that has loss, counting from 1, to its symbol: p1, p2, …
    A burst length stays at its value.
    """

    def __init__(self, chain: Chain, at: str) -> None:
        from sympy import Symbol

        self.chain, self.at = chain, at
        lossy = (number for number, stage in enumerate(chain.stages, 1) if stage.p < 1)
        self.symbols = {number: Symbol(f"p{number}") for number in lossy}

    @cached_property
    def mean(self) -> Any:
        from aoi_exact.analysis.cut_method.formula import mean

        return mean(self.chain, self.at, self.symbols)


@overload
def symbolic(system: System, at: Literal["read"] = "read") -> Formulas: ...
@overload
def symbolic(system: Chain, at: str = "read") -> ChainFormulas: ...
def symbolic(system: System | Chain, at: str = "read") -> Formulas | ChainFormulas:
    """Return a system's statistics as functions of p, or a chain's mean as one of each stage's p.

    A system's own p is not used. A chain's only say which stages get a symbol. `at` is as for
    `analyze`. Reading a formula whose degree could pass 2,000 raises LimitError, and for a chain
    so does one that could have over 200 terms in a numerator.

    >>> symbolic(System(6, 10, 15, 3, 4, 1, 1)).mean
    (3*p**2 - 22*p + 30)/(p*(2 - p))
    >>> symbolic(Chain("10:p=0.9 3 7")).mean
    11/2 + (10 - 10*p1)/p1
    """
    if isinstance(system, System):
        return Formulas(system) if at == "read" else ChainFormulas(Chain.from_system(system), at)
    return ChainFormulas(system, at)
