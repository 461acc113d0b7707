"""The sums of the ages and of their squares in each class, as a value for the cut method."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aoi_exact.analysis.cut_method.cuts import Array, elapsed, turns
from aoi_exact.analysis.cut_method.polynomials import convolved
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import tracked
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights


@dataclass(frozen=True)
class Sums:
    """E[age] = first/total and, if it is wanted, E[age²] = second/total.

    Unless `exact`, loss rounds the sums down. So they bound the moments from below if `total` is
    positive, and from above if it is negative.
    """

    total: Any
    first: Array
    second: Array | None
    exact: bool = True

    def _each(self, change: Callable[[Array], Array], total: Any) -> "Sums":
        second = None if self.second is None else change(self.second)
        return Sums(total, change(self.first), second, self.exact)

    def moved(self, move: Callable[[Array], Array]) -> "Sums":
        return self._each(move, self.total)

    def plus(self, time: int | Array) -> "Sums":
        time = np.atleast_1d(np.asarray(time, self.first.dtype))
        first = self.first + time * _boxed(self.total, self.first.dtype)
        second = None if self.second is None else self.second + time * (self.first + first)
        return Sums(self.total, first, second, self.exact)

    def union(self, other: "Sums") -> "Sums":
        second = None if self.second is None else self.second + other.second
        total = self.total + other.total
        return Sums(total, self.first + other.first, second, self.exact)

    def folded(self, width: int) -> "Sums":
        total = self.total * (len(self.first) // width)
        return self._each(lambda x: turns(x, width).sum(axis=0, dtype=x.dtype), total)

    def after_loss(self, clock: Clock) -> "Sums":
        """F′ = p·F + (1 − p)·B, where B(j) = (1 − again)·F(j − 1) + again·B(j − 1) + T.

        B is the age given that job j's output was lost, and T the time since job j − 1 started.
        Each line clears its denominators.
        """
        a, b = clock.loss.p.as_integer_ratio()
        c, d = clock.loss.again.as_integer_ratio()
        m = len(self.first)
        T = np.asarray(elapsed(clock, 1, m, object), object).reshape(-1)
        factor = d**m - c**m if self.exact else 1

        def discounted(terms: Array) -> Array:
            """factor·Σ_l again^l·terms(j − l), round the circle."""
            lift, value = d**m if self.exact else 1, 0
            for term in _in_turn(terms):
                value = term * lift + c * value // d
            if not self.exact:
                value = value * d**m // (d**m - c**m)
            sums = np.empty_like(terms)
            for j, term in enumerate(_in_turn(terms)):
                sums[j] = value = term * factor + c * value // d
            return sums

        def mixed(kept: Array, lost: Array, scale: Any) -> Any:
            return kept * _boxed(a * scale) + lost * _boxed(b - a)

        scale = d * factor
        lost = discounted(_of_previous(self.first) * _boxed(d - c) + T * _boxed(d * self.total))
        first = mixed(self.first, lost, scale)
        if self.second is None:
            return replace(self, total=self.total * b * scale, first=first)
        squares = _of_previous(self.second) * ((d - c) * factor) + lost * (2 * T)
        second = mixed(
            self.second, discounted(squares - T * T * (scale * self.total)), scale * factor
        )
        total = self.total * b * scale * factor
        return replace(self, total=total, first=first * factor, second=second)

    def after_delay(self, law: Weights, period: int) -> "Sums":
        weights, moments = law.folded(len(self.first))
        total = self.total * law.total
        first = _around(self.first, weights) + _boxed(
            self.total * int(period * law.mean * law.total)
        )
        if self.second is None:
            return replace(self, total=total, first=first)
        squares = int((law.variance + law.mean**2) * law.total) * period**2 * self.total
        second = _around(self.second, weights) + _around(self.first, moments) * (2 * period)
        return replace(self, total=total, first=first, second=second + squares)


def _of_previous(classes: Array) -> Array:
    """Return class j − 1 at j. In the search for offsets, each class has a row of candidates."""
    return np.roll(classes, 1, axis=0)


def _around(vector: Array, weights: Mapping[int, int]) -> Any:
    """Σ_l weights[l]·vector(j − l), round the circle. Numbers must not differ in sign."""
    m = len(vector)
    if len(weights) <= tuning().few_weights:
        return sum(np.roll(vector, l) * _boxed(weight) for l, weight in weights.items())
    sizes, dense = np.abs(vector), [weights.get(l, 0) for l in range(m)]
    bits = (sizes.max() + 1).bit_length() + sum(dense).bit_length()
    digits = np.array(convolved(sizes.tolist(), dense, 2 * m, bits), object)
    return (digits[:m] + digits[m:]) * (-1 if vector.min() < 0 else 1)


def _in_turn(terms: Array) -> Iterator[Any]:
    """A wide circle takes seconds, so progress is told on the way."""
    size = tuning().between_reports
    for start in tracked("losses", range(0, len(terms), size)):
        yield from terms[start : start + size]


def _boxed(value: Any, dtype: Any = object) -> Array:
    """An array of one entry, which keeps a long integer from being cast."""
    box = np.empty(1, dtype)
    box[0] = value
    return box
