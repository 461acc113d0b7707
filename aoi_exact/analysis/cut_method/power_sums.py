"""Σ e·(x − s)^k over the terms with s ≤ x, for many x."""

from bisect import bisect_right
from math import comb
from operator import add, mul, sub
from typing import Any


class PowerSums:
    """These sums for the terms (s, e), which are in rising order of s, and for k up to `degree`.

    It keeps the sums of e·s^k up to the last x, so a bisection or a sweep passes the terms once.

    >>> sums = PowerSums([(0, 1), (2, 5), (9, 7)], degree=2)
    >>> sums.about(4, 2), sums.about(1, 1)
    (36, 1)
    """

    def __init__(self, terms: list[tuple[int, int]], degree: int) -> None:
        self._places = [s for s, _ in terms]
        self._weights = [e for _, e in terms]
        #: A number of terms, and for each k the sum of e·s^k over so many.
        self._kept = 0, [0] * (degree + 1)

    def about(self, x: Any, power: int) -> Any:
        """Return Σ e·(x − s)^power over the terms with s ≤ x, by the binomial theorem."""
        count, sums = self._kept
        wanted = bisect_right(self._places, x)
        if wanted != count:
            sums = self._moved(sums, count, wanted)
            self._kept = wanted, sums
        total = 0
        for k in range(power + 1):
            total = total * x + (-1) ** k * comb(power, k) * sums[k]
        return total

    def _moved(self, sums: list[int], count: int, wanted: int) -> list[int]:
        """Return the sums over the first `wanted` terms, from those over the first `count`."""
        if wanted > count:
            between, combine = slice(count, wanted), add
        else:
            between, combine = slice(wanted, count), sub
        places, products = self._places[between], self._weights[between]
        moved = [combine(sums[0], sum(products))]
        for before in sums[1:]:
            products = list(map(mul, products, places))
            moved.append(combine(before, sum(products)))
        return moved
