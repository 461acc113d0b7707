"""Sets of p with exact ends: for sympy, and as text with decimals that are rounded inward."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import groupby
from typing import Any

from gmpy2 import mpq, sign
from sympy import CRootOf, EmptySet, FiniteSet, Interval, Poly, Union, root, rootof

from aoi_exact.exact.printing import Rounding, decimal
from aoi_exact.formulas.algebra import readable, to_sympy
from aoi_exact.formulas.cells import Cell, changes_sign

_DIGITS = 12
_MOST_DEGREE_FACTORED = 40  # sympy takes seconds from about 100 on
_LONGEST_RADICAL = 60  # characters


@dataclass(frozen=True)
class End:
    """A number from 0 to 1: a `fraction`, or else the root of `polynomial` in `cell`."""

    fraction: mpq | None
    polynomial: Any = None
    cell: Cell | None = None

    @cached_property
    def _index(self) -> int:
        assert self.cell
        return len(self.polynomial.intervals(sup=to_sympy(self.cell.below), sqf=True, fast=True))

    @cached_property
    def _short(self) -> Any:
        """It as a fraction or as a short radical, or None."""
        if self.fraction is not None:
            return to_sympy(self.fraction)
        radical = _radical(self.polynomial, self._index)
        return radical if len(str(radical)) <= _LONGEST_RADICAL else None

    @property
    def exact(self) -> Any:
        return CRootOf(self.polynomial, self._index) if self._short is None else self._short

    def __str__(self) -> str:
        """Return text for `sympify`. It is quicker than `exact`, which factors the polynomial."""
        if self._short is None:
            return f"CRootOf({readable(self.polynomial.as_expr())}, {self._index})"
        return str(self._short)

    def rounded(self, digits: int, rounding: Rounding) -> str:
        if self.cell is None:
            return decimal(self.fraction, digits, rounding)
        halved = _halved(self.polynomial, self.cell)
        pairs = ([decimal(end, digits, rounding) for end in interval] for interval in halved)
        return next(low for low, high in pairs if low == high)


def _halved(polynomial: Any, cell: Cell) -> Iterator[tuple[mpq, mpq]]:
    """Yield ever shorter intervals round the one root in the cell, or up to it."""
    coefficients = [int(value) for value in polynomial.all_coeffs()]

    def sign_at(p: mpq) -> int:
        return int(sign(reduce(lambda total, value: total * p + value, coefficients)))

    low, high = cell
    sign_below = sign_at(low)
    while True:
        yield low, high
        middle = (low + high) / 2
        low, high = (middle, high) if sign_at(middle) == sign_below else (low, middle)


def _as_fraction(polynomial: Any, cell: Cell) -> mpq | None:
    """Return the root in the cell if it is rational, and so a multiple of 1/(first coefficient)."""
    denominator = abs(int(polynomial.LC()))
    low, high = next(x for x in _halved(polynomial, cell) if (x[1] - x[0]) * denominator < 1)
    multiple = mpq(high * denominator // 1, denominator)
    return multiple if multiple > low and not polynomial.eval(to_sympy(multiple)) else None


def _radical(polynomial: Any, index: int) -> Any:
    """Return the real root of this index, if the polynomial is quadratic or has only q^k."""
    if polynomial.degree() == 2:
        return rootof(polynomial, index)
    in_q = polynomial.compose(Poly(1 - polynomial.gen, polynomial.gen))
    if in_q.length() == 2:
        return 1 - root(-in_q.TC() / in_q.LC(), in_q.degree())
    return None


def end_at(cell: Cell, all_crossings: Iterable[Any]) -> End:
    """Return the root in this cell."""
    own = min((x for x in all_crossings if changes_sign(x, cell)), key=Poly.degree)
    if (fraction := _as_fraction(own, cell)) is not None:
        return End(fraction)
    if own.degree() <= _MOST_DEGREE_FACTORED:
        own = next(factor for factor, _ in own.factor_list()[1] if changes_sign(factor, cell))
    return End(None, own, cell)


@dataclass(frozen=True)
class Span:
    """An interval of p, or one p."""

    low: End
    high: End
    has_low: bool
    has_high: bool

    def _decimals(self) -> tuple[str | None, str | None]:
        """Return the ends, rounded inward to as many digits as keep them apart.

        A single p has none, unless it is a decimal itself.
        """
        digits = _DIGITS
        while True:
            low, high = self.low.rounded(digits, "up"), self.high.rounded(digits, "down")
            if self.low == self.high:
                return (low, high) if low == high else (None, None)
            if mpq(low) < mpq(high):
                return low, high
            digits += _DIGITS

    def fields(self) -> dict[str, Any]:
        """Return it as JSON has it. A single p that is no short decimal is `about` one."""
        low, high = self._decimals()
        about = {} if low else {"about": self.low.rounded(_DIGITS, "nearest")}
        return {
            "from": str(self.low),
            "to": str(self.high),
            "from_decimal": low,
            "to_decimal": high,
            "from_included": self.has_low,
            "to_included": self.has_high,
        } | about


def spans(
    cells: Sequence[Cell], all_crossings: Collection[Any], chosen: Sequence[bool]
) -> list[Span]:
    """Join the chosen cells. Gaps have the even places in `cells`."""

    def end(place: int) -> End:
        if place < 0:
            return End(mpq(0))
        return End(mpq(1)) if place == len(cells) - 1 else end_at(cells[place], all_crossings)

    found = []
    for is_chosen, group in groupby(range(len(cells)), chosen.__getitem__):
        if is_chosen:
            places = list(group)
            first, last = places[0], places[-1]
            has_low, has_high = first % 2 == 1, last % 2 == 1
            low, high = end(first if has_low else first - 1), end(last if has_high else last + 1)
            found.append(Span(low, high, has_low, has_high))
    return found


def as_set(all_spans: Iterable[Span]) -> Any:
    """Return their union for sympy, which is not asked to compare their ends again."""
    sets = [
        FiniteSet(span.low.exact)
        if span.low == span.high
        else Interval(span.low.exact, span.high.exact, not span.has_low, not span.has_high)
        for span in all_spans
    ]
    if len(sets) > 1:
        return Union(*sets, evaluate=False)
    return sets[0] if sets else EmptySet
