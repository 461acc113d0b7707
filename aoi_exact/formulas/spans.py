"""Sets of p with exact ends: for sympy, and as text with decimals that are rounded inward."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from gmpy2 import mpq
from sympy import CRootOf, EmptySet, FiniteSet, Interval, Poly, S, Union, root, rootof

from aoi_exact.exact.printing import Rounding, decimal
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.cells import Cell, changes_sign, enclosures

_DIGITS = 12
_LONGEST_RADICAL = 60  # characters


@dataclass(frozen=True)
class End:
    """A number from 0 to 1. One that is irrational is the root of `polynomial` in `cell`."""

    exact: Any
    polynomial: Any = None
    cell: Cell | None = None

    def rounded(self, digits: int, rounding: Rounding) -> str:
        if self.cell is None:
            return decimal(mpq(self.exact.p, self.exact.q), digits, rounding)
        width = mpq(1, 10**digits)
        while True:
            width *= width
            (enclosure,) = enclosures(self.polynomial, *self.cell, width)
            low, high = (decimal(end, digits, rounding) for end in enclosure)
            if low == high:
                return low


def _radical(polynomial: Any, index: int) -> Any:
    """Return the real root of this index, if the polynomial is quadratic or has only q^k."""
    if polynomial.degree() == 2:
        return rootof(polynomial, index)
    in_q = polynomial.compose(Poly(1 - polynomial.gen, polynomial.gen))
    if in_q.length() == 2:
        return 1 - root(-in_q.TC() / in_q.LC(), in_q.degree())
    return None


def end_at(cell: Cell, all_crossings: Iterable[Any]) -> End:
    """Return the root in this cell: a fraction, a short radical, or a polynomial's root."""
    own = min((x for x in all_crossings if changes_sign(x, cell)), key=Poly.degree)
    factor = next(factor for factor, _ in own.factor_list()[1] if changes_sign(factor, cell))
    if factor.degree() == 1:
        return End(-factor.TC() / factor.LC())
    index = len(factor.intervals(sup=to_sympy(cell.below), sqf=True, fast=True))
    radical = _radical(factor, index)
    is_short = radical is not None and len(str(radical)) <= _LONGEST_RADICAL
    return End(radical if is_short else CRootOf(factor, index), factor, cell)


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
            "from": str(self.low.exact),
            "to": str(self.high.exact),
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
            return End(S.Zero)
        return End(S.One) if place == len(cells) - 1 else end_at(cells[place], all_crossings)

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
