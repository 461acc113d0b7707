"""Σ e·(x − s)^k over the terms with s ≤ x, for many x."""

from bisect import bisect_right
from math import comb
from operator import mul
from typing import Any


class PowerSums:
    """It keeps the sums of e·s^k up to the last x, so a bisection or a sweep passes the terms once.

    >>> sums = PowerSums([(0, 1), (2, 5), (9, 7)], degree=2)
    >>> sums.about(4, 2), sums.about(1, 1)
    (36, 1)
    """

    def __init__(self, terms: list[tuple[int, int]], degree: int) -> None:
        self._places = [s for s, _ in terms]
        self._weights = [e for _, e in terms]
        self._kept = 0, [0] * (degree + 1)

    def about(self, x: Any, power: int) -> Any:
        (count, sums), wanted = self._kept, bisect_right(self._places, x)
        if wanted != count:
            passed, sign = slice(*sorted((count, wanted))), 1 if wanted > count else -1
            places, products, sums = self._places[passed], self._weights[passed], list(sums)
            for k in range(len(sums)):
                products = list(map(mul, products, places)) if k else products
                sums[k] += sign * sum(products)
            self._kept = wanted, sums
        total = 0
        for k in range(power + 1):
            total = total * x + (-1) ** k * comb(power, k) * sums[k]
        return total
