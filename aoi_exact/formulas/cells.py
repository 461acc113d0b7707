"""0 < p ≤ 1, cut at the roots of some polynomials in q, so that each has one sign in a cell.

sympy isolates the roots. No root is ever computed: a rational on each side of it tells all.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq, sign
from sympy import Poly, Symbol

from aoi_exact.errors import LimitError
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.powers import Polynomial

#: Past this, sympy takes minutes to isolate or to factor.
MAX_DEGREE = 400
_p = Symbol("p")


class Cell(NamedTuple):
    """The gap between two roots, given by one p in it; or p = 1; or a root, between two such p."""

    below: mpq
    above: mpq

    @property
    def is_root(self) -> bool:
        return bool(self.below != self.above)


def simplest(low: mpq, high: mpq) -> mpq:
    """Return the fraction with the least denominator that is above low ≥ 0 and below high.

    >>> simplest(mpq(0), mpq(146, 1000))
    mpq(1,7)
    """
    whole = low // 1
    if whole + 1 < high:
        return mpq(whole + 1)
    if low == whole:
        return whole + mpq(1, 1 // (high - whole) + 1)
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def _enclosures(polynomial: Any, low: mpq, high: mpq, width: mpq | None) -> list[tuple[mpq, mpq]]:
    """Return an interval round each root from low to high of a square-free polynomial in p."""
    intervals = polynomial.intervals(
        inf=to_sympy(low), sup=to_sympy(high), eps=width and to_sympy(width), sqf=True, fast=True
    )
    return [(mpq(left.p, left.q), mpq(right.p, right.q)) for left, right in intervals]


@lru_cache(1 << 16)
def _crossings(polynomial: Polynomial) -> Any:
    if polynomial.degree() > MAX_DEGREE:
        raise LimitError(
            f"the roots of a polynomial are past the limit of degree {MAX_DEGREE}; "
            "use analyze or chain for the value at a given p instead"
        )
    _, in_q = Poly(polynomial.to_dense(), _p).terms_gcd()
    _, in_p = in_q.compose(Poly(1 - _p, _p)).terms_gcd()
    square_free = in_p.sqf_part()
    return square_free if _enclosures(square_free, mpq(0), mpq(1), None) else None


def crossings(polynomial: Polynomial) -> Any:
    """Return a polynomial in p that changes its sign just where this one in q is 0, for 0 < p < 1.

    It is None if there is no such p.
    """
    if len({value > 0 for value in polynomial.values()}) < 2:
        return None
    return _crossings(polynomial.primitive()[1])


def changes_sign(polynomial: Any, cell: Cell) -> bool:
    """Whether this polynomial in p has another sign below the cell than above it."""
    below, above = (polynomial.eval(to_sympy(end)) for end in cell)
    return bool(below * above < 0)


def sign_in(cell: Cell, polynomial: Polynomial) -> int:
    """Return the sign of a polynomial in q, if the cells were cut at its crossings."""
    if cell.is_root and (own := crossings(polynomial)) is not None and changes_sign(own, cell):
        return 0
    q = 1 - cell.below
    return int(sign(sum(int(value) * q**power for (power,), value in polynomial.items())))


def cells(all_crossings: Iterable[Any]) -> list[Cell]:
    """Return the cells in rising order: a gap, then a root and a gap for each root, and p = 1."""
    polynomials = list(all_crossings)
    gaps = _gaps(reduce(Poly.lcm, polynomials)) if polynomials else [(mpq(0), mpq(1))]
    samples = [simplest(*gap) for gap in gaps]
    found = [Cell(samples[0], samples[0])]
    for below, above in pairwise(samples):
        found += [Cell(below, above), Cell(above, above)]
    return [*found, Cell(mpq(1), mpq(1))]


def _gaps(polynomial: Any) -> list[tuple[mpq, mpq]]:
    """Return most of each gap between the roots, so that it has the gap's simple fractions."""
    width = mpq(1, 10**6)
    while True:
        roots = _enclosures(polynomial, mpq(0), mpq(1), width)
        ends = [mpq(0), *(end for root in roots for end in root), mpq(1)]
        gaps = list(zip(ends[::2], ends[1::2], strict=True))
        if all(high - low > 1000 * width for low, high in gaps):
            return gaps
        width *= width
