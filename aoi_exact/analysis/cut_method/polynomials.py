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
    """Nanoseconds to multiply two long numbers."""
    shorter, longer = sorted((bits // 64 + 1, other_bits // 64 + 1))
    return longer * min(4 * isqrt(shorter), 250)


def stored(size: int, bits: int) -> Cost:
    """Making a dict of this many terms."""
    each = big_entry(bits)
    return Cost(size * (200 + each.nanoseconds), size * (_BYTES_PER_TERM + each.bytes))


def product(factors: Sequence[Factor], limit: int, bits: int | None) -> Factor:
    """The product up to `limit`. With `bits`, longer weights are rounded down on the way."""
    ordered = sorted(factors, key=lambda x: -x.step)  # a coarse lattice stays small for longest
    step, span, size, length, cost, packed = 0, 0, 1, 0, Cost(), []
    for x in ordered:
        step, span = gcd(step, x.step), min(span + (x.span or (x.size - 1) * x.step), limit)
        dense = span // step + 1
        by_pairs = size * x.size * (250 + multiplication(length, x.bits))
        length += x.bits
        at_once = convolution(dense, length)
        packed.append(at_once < by_pairs if tuning().packs is None else tuning().packs)
        size = min(size * x.size, dense)
        room = 2 * dense * length // 8 if packed[-1] else 0
        cost = cost.then(x.cost).then(Cost(min(by_pairs, at_once), room)).then(stored(size, length))
        length = min(length, bits or length)

    def make() -> Terms:
        left = Terms({0: 1})
        for i in tracked("distribution", range(len(ordered))):
            right = ordered[i].make()
            total = left.total * right.total
            if not left.weights or not right.weights:
                weights = {}
            elif packed[i]:
                weights = _at_once(left.weights, right.weights, limit, total.bit_length())
            else:
                weights = _by_pairs(left.weights, right.weights, limit)
            left = Terms(weights, total, left.slack + right.slack)
            if bits and total.bit_length() > bits + 1:
                rounded = {x: (weight << bits) // total for x, weight in weights.items()}
                left = Terms(rounded, 1 << bits, left.slack + mpq(len(rounded), 1 << bits))
        return left

    return Factor(step or 1, size, length, cost, make)


def _by_pairs(left: dict[int, int], right: dict[int, int], limit: int) -> dict[int, int]:
    weights: defaultdict[int, int] = defaultdict(int)
    for x, a in left.items():
        for y, b in right.items():
            if x + y <= limit:
                weights[x + y] += a * b
    return weights


def _at_once(left: dict[int, int], right: dict[int, int], limit: int, bits: int) -> dict[int, int]:
    starts = min(left), min(right)
    sides = list(zip((left, right), starts, strict=True))
    step = gcd(*(x - start for side, start in sides for x in side)) or 1
    a, b = ([side.get(x, 0) for x in range(start, max(side) + 1, step)] for side, start in sides)
    ages = range(sum(starts), min(max(left) + max(right), limit) + 1, step)
    digits = convolved(a, b, len(ages), bits)
    return {x: weight for x, weight in zip(ages, digits, strict=True) if weight}


def convolved(left: list[int], right: list[int], size: int, bits: int) -> list[int]:
    """The first coefficients of a product. None may be negative, or longer than `bits`.

    This is Kronecker's substitution: one product of integers, whose digits are the coefficients.

    >>> list(map(int, convolved([1, 2], [3, 0, 1], size=5, bits=3)))
    [3, 6, 1, 2, 0]
    """
    digits = unpack(f_mod_2exp(pack(left, bits) * pack(right, bits), bits * size), bits)
    return [*digits[:size], *[0] * (size - len(digits))]


def convolution(size: int, bits: int) -> int:
    """Nanoseconds for `convolved`."""
    return 400 * size + multiplication(size * bits, size * bits)
