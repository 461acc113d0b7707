"""Distributions on the integers as sparse polynomials, cut off at a limit.

The sum of independent ages has the product of their polynomials.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import gcd, isqrt
from typing import NamedTuple

from gmpy2 import f_mod_2exp, mpq, pack, unpack

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import Cost, big_entry, tracked

_BYTES_PER_TERM = 110  # in a dict


class Terms(NamedTuple):
    """P(age = x) ≥ weights[x]/total, and rounding has taken at most `slack` from them all."""

    weights: dict[int, int]
    total: int = 1
    slack: mpq = mpq(0)


class Factor(NamedTuple):
    """Terms still to be computed: at most `size`, `step` apart, with weights of `bits` bits.

    If there are gaps between them, `span` is the distance from the first to the last.
    """

    step: int
    size: int
    bits: int
    cost: Cost
    make: Callable[[], Terms]
    span: int | None = None


def multiplication(bits: int, other_bits: int) -> int:
    """Return the nanoseconds that it takes to multiply two long numbers."""
    shorter, longer = sorted((bits // 64 + 1, other_bits // 64 + 1))
    return longer * min(4 * isqrt(shorter), 250)


def stored(size: int, bits: int) -> Cost:
    """Return the cost of making a dict of this many terms."""
    each = big_entry(bits)
    return Cost(size * (200 + each.nanoseconds), size * (_BYTES_PER_TERM + each.bytes))


def product(factors: Sequence[Factor], limit: int, bits: int | None) -> Factor:
    """Return the product up to `limit`, still to be computed, with what that will cost.

    With `bits`, longer weights are rounded down on the way.
    """
    # A coarse lattice stays small for longest.
    ordered = sorted(factors, key=lambda factor: -factor.step)
    step, span, size, length = 0, 0, 1, 0  # of the product so far; `length` is its weights' bits
    cost = Cost()
    packings = []  # for each factor, whether to multiply by it `_at_once`
    for factor in ordered:
        step = gcd(step, factor.step)
        span = min(span + (factor.span or (factor.size - 1) * factor.step), limit)
        dense_size = span // step + 1
        by_pairs = size * factor.size * (250 + multiplication(length, factor.bits))
        length += factor.bits
        at_once = convolution(dense_size, length)
        packs = tuning().packs
        if packs is None:
            packs = at_once < by_pairs
        packings.append(packs)
        size = min(size * factor.size, dense_size)
        room = 2 * dense_size * length // 8 if packs else 0
        cost = cost.then(factor.cost).then(Cost(min(by_pairs, at_once), room))
        cost = cost.then(stored(size, length))
        length = min(length, bits or length)

    def make() -> Terms:
        terms = Terms({0: 1})
        for i in tracked("distribution", range(len(ordered))):
            terms = _times(terms, ordered[i].make(), limit, packs=packings[i])
            if bits and terms.total.bit_length() > bits + 1:
                terms = _rounded_down(terms, bits)
        return terms

    return Factor(step or 1, size, length, cost, make)


def _times(left: Terms, right: Terms, limit: int, packs: bool) -> Terms:
    total = left.total * right.total
    if not left.weights or not right.weights:
        weights = {}
    elif packs:
        weights = _at_once(left.weights, right.weights, limit, total.bit_length())
    else:
        weights = _by_pairs(left.weights, right.weights, limit)
    return Terms(weights, total, left.slack + right.slack)


def _rounded_down(terms: Terms, bits: int) -> Terms:
    """Return the terms with the total 2^bits. Each weight loses less than 1."""
    weights, total, slack = terms
    rounded = {age: (weight << bits) // total for age, weight in weights.items()}
    return Terms(rounded, 1 << bits, slack + mpq(len(rounded), 1 << bits))


def _by_pairs(left: dict[int, int], right: dict[int, int], limit: int) -> dict[int, int]:
    """Return the product's weights term by term, which suits sparse polynomials."""
    weights: defaultdict[int, int] = defaultdict(int)
    for x, a in left.items():
        for y, b in right.items():
            if x + y <= limit:
                weights[x + y] += a * b
    return weights


def _at_once(left: dict[int, int], right: dict[int, int], limit: int, bits: int) -> dict[int, int]:
    """Return the product's weights by one convolution, on the coarsest lattice that holds both."""
    left_start, right_start = min(left), min(right)
    step = gcd(*(age - left_start for age in left), *(age - right_start for age in right)) or 1

    def dense(side: dict[int, int], start: int) -> list[int]:
        return [side.get(age, 0) for age in range(start, max(side) + 1, step)]

    ages = range(left_start + right_start, min(max(left) + max(right), limit) + 1, step)
    weights = convolved(dense(left, left_start), dense(right, right_start), len(ages), bits)
    return {age: weight for age, weight in zip(ages, weights, strict=True) if weight}


def convolved(left: list[int], right: list[int], size: int, bits: int) -> list[int]:
    """Return the first coefficients of a product. None may be negative, or longer than `bits`.

    This is Kronecker's substitution: one product of integers, whose digits are the coefficients.

    >>> list(map(int, convolved([1, 2], [3, 0, 1], size=5, bits=3)))
    [3, 6, 1, 2, 0]
    """
    digits = unpack(f_mod_2exp(pack(left, bits) * pack(right, bits), bits * size), bits)
    return [*digits[:size], *[0] * (size - len(digits))]


def convolution(size: int, bits: int) -> int:
    """Return the nanoseconds that `convolved` takes."""
    return 400 * size + multiplication(size * bits, size * bits)
