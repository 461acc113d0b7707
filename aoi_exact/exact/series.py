"""The non-zero terms of a signed sum of progressions, found without walking them.

⟨y, x, X⟩ has the generating function (z^y − z^(y+xX)) / (1 − z^x). Over a common denominator a sum
of these has a sparse numerator, whose size depends on the number of different steps and not on X.
Long division then gives the terms in order, and jumps over every stretch that cancels.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from aoi_exact.errors import LimitError

MAX_PIECES = 1_000_000

Number: TypeAlias = "int | mpq"
Polynomial: TypeAlias = defaultdict[Number, int]


def coefficients(parts: Sequence[tuple[Number, Number, int, int]]) -> Iterator[tuple[Number, int]]:
    """Yield (element, weight ≠ 0) in rising order for parts (start, step > 0, count, weight)."""
    numerator, denominator = _as_fraction(parts)
    del denominator[0]
    waiting = sorted(numerator)
    while waiting:
        element = heapq.heappop(waiting)
        if weight := numerator.pop(element):
            yield element, weight
            for power, coefficient in denominator.items():
                if element + power not in numerator:
                    heapq.heappush(waiting, element + power)
                numerator[element + power] -= weight * coefficient


def _as_fraction(parts: Sequence[tuple[Number, Number, int, int]]) -> tuple[Polynomial, Polynomial]:
    numerator: Polynomial = defaultdict(int)
    by_step: defaultdict[Number, Polynomial] = defaultdict(lambda: defaultdict(int))
    # Each step can double the fraction's size, so with many steps, short parts are listed instead.
    short = min(1 << len({part[1] for part in parts}), MAX_PIECES // max(len(parts), 1))
    for start, step, count, weight in parts:
        if count <= short:
            for i in range(count):
                numerator[start + i * step] += weight
        else:
            by_step[step][start] += weight
            by_step[step][start + count * step] -= weight
    denominator: Polynomial = defaultdict(int, {0: 1})
    for step, top in by_step.items():
        if top := defaultdict(int, {power: c for power, c in top.items() if c}):
            bottom: Polynomial = defaultdict(int, {0: 1, step: -1})
            numerator = _sum_of_products((numerator, bottom), (top, denominator))
            denominator = _sum_of_products((denominator, bottom))
    return numerator, denominator


def _sum_of_products(*products: tuple[Polynomial, Polynomial]) -> Polynomial:
    if sum(len(left) * len(right) for left, right in products) > 4 * MAX_PIECES:
        raise LimitError("too many long progressions with different steps; compare them in groups")
    total: Polynomial = defaultdict(int)
    for left, right in products:
        for i, x in left.items():
            for j, y in right.items():
                total[i + j] += x * y
    return defaultdict(int, {power: c for power, c in total.items() if c})
