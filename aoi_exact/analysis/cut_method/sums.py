"""The sums of the ages and of their squares in each class, as a value for the cut method."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import Array, elapsed, turns
from aoi_exact.analysis.cut_method.polynomials import convolved
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.work import tracked
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights


class Rounding(Enum):
    """How a loss divides the sums. No other operation divides."""

    #: The sums are first multiplied so that each division comes out even. That makes them long.
    EXACT = auto()
    DOWN = auto()
    UP = auto()


@dataclass(frozen=True)
class Sums:
    """In class j, E[age] = first[j]/total and, if it is wanted, E[age²] = second[j]/total.

    If `rounding` is down or up, these are lower or upper bounds, which are the closer the larger
    `total` is at the start. A stage of period 1 with p = 2/3 adds 1/2 to the mean:

    >>> from aoi_exact.chain.lateness import Loss
    >>> clock = Clock(period=1, loss=Loss(p=mpq(2, 3), again=mpq(1, 3)))
    >>> for rounding in Rounding:
    ...     (mean,) = Sums.zero(1, object, 101, rounding).after_loss(clock).moments()
    ...     print(rounding.name, mean)
    EXACT 1/2
    DOWN 454/909
    UP 455/909
    """

    total: Any
    first: Array
    second: Array | None
    rounding: Rounding = Rounding.EXACT

    @classmethod
    def zero(
        cls, order: int, dtype: Any, total: int = 1, rounding: Rounding = Rounding.EXACT
    ) -> "Sums":
        """Return the first stage's value, for the moments up to `order`, which is 1 or 2."""
        zero = np.zeros(1, dtype)
        return cls(total, zero, zero if order == 2 else None, rounding)

    def moments(self) -> list[mpq]:
        """Return E[age] of the first class, and E[age²] if that is held."""
        held = [self.first] if self.second is None else [self.first, self.second]
        return [mpq(int(sums[0]), self.total) for sums in held]

    def _each(self, change: Callable[[Array], Array], total: Any) -> "Sums":
        second = None if self.second is None else change(self.second)
        return Sums(total, change(self.first), second, self.rounding)

    def moved(self, move: Callable[[Array], Array]) -> "Sums":
        return self._each(move, self.total)

    def plus(self, time: int | Array) -> "Sums":
        time = np.atleast_1d(np.asarray(time, self.first.dtype))
        first = self.first + time * _boxed(self.total, self.first.dtype)
        # (age + time)² = age² + time·(age + (age + time))
        second = None if self.second is None else self.second + time * (self.first + first)
        return Sums(self.total, first, second, self.rounding)

    def union(self, other: "Sums") -> "Sums":
        second = None if self.second is None else self.second + other.second
        total = self.total + other.total
        return Sums(total, self.first + other.first, second, self.rounding)

    def folded(self, width: int) -> "Sums":
        total = self.total * (len(self.first) // width)
        return self._each(lambda sums: turns(sums, width).sum(axis=0, dtype=sums.dtype), total)

    def after_loss(self, clock: Clock) -> "Sums":
        """Return the sums of the mixture p·F + (1 − p)·B, where F is the age without this loss.

        B is the age given that job j's output was lost, and T the time since job j − 1 started:

            B(j) = (1 − again)·F(j − 1) + again·B(j − 1) + T

        With p = a/b and again = c/d, each line below clears its denominators.
        """
        a, b = clock.loss.p.as_integer_ratio()
        c, d = clock.loss.again.as_integer_ratio()
        m = len(self.first)
        T = np.asarray(elapsed(clock, 1, m, object), object).reshape(-1)
        factor = d**m - c**m if self.rounding is Rounding.EXACT else 1

        def discounted(terms: Array) -> Array:
            """Return factor·Σ_l again^l·terms(j − l) for each j."""
            if self.rounding is Rounding.EXACT:
                return _discounted_exactly(terms, c, d)
            if self.rounding is Rounding.DOWN:
                return _discounted_down(terms, c, d)
            return _discounted_up(terms, c, d)

        def mixed(kept: Array, lost: Array, scale: Any) -> Any:
            """Return b times the mixture, where `lost` is `scale` times too large for `kept`."""
            return kept * _boxed(a * scale) + lost * _boxed(b - a)

        scale = d * factor
        lost = discounted(_of_previous(self.first) * _boxed(d - c) + T * _boxed(d * self.total))
        first = mixed(self.first, lost, scale)
        if self.second is None:
            return replace(self, total=self.total * b * scale, first=first)
        # B² follows the same recurrence, with 2T·B − T² in the place of T.
        squares = _of_previous(self.second) * ((d - c) * factor) + lost * (2 * T)
        lost_squares = discounted(squares - T * T * (scale * self.total))
        second = mixed(self.second, lost_squares, scale * factor)
        total = self.total * b * scale * factor
        return replace(self, total=total, first=first * factor, second=second)

    def after_delay(self, law: Weights, period: int) -> "Sums":
        """Return the sums of F(j − l) + l·period, where l has this law."""
        weights, weighted_delays = law.folded(len(self.first))
        total = self.total * law.total
        delays = self.total * int(period * law.mean * law.total)
        first = _around(self.first, weights) + _boxed(delays)
        if self.second is None:
            return replace(self, total=total, first=first)
        squared_delays = int((law.variance + law.mean**2) * law.total) * period**2 * self.total
        cross_terms = _around(self.first, weighted_delays) * (2 * period)
        second = _around(self.second, weights) + cross_terms + squared_delays
        return replace(self, total=total, first=first, second=second)


def _discounted_exactly(terms: Array, c: int, d: int) -> Array:
    """Return (d^m − c^m)·S(j) for each of m classes, where S(j) = terms(j) + S(j − 1)·c/d.

    The recurrence goes round the circle. One round from 0 gives the share 1 − (c/d)^m of the last
    class's S, and a second round from there gives all.
    """
    m = len(terms)
    lift, factor = d**m, d**m - c**m
    running = 0
    for term in _in_turn(terms):
        running = term * lift + c * running // d
    sums = np.empty_like(terms)
    for j, term in enumerate(_in_turn(terms)):
        sums[j] = running = term * factor + c * running // d
    return sums


def _discounted_down(terms: Array, c: int, d: int) -> Array:
    """Return a lower bound on each such S(j), by the same two rounds."""
    m = len(terms)
    running = 0
    for term in _in_turn(terms):
        running = term + c * running // d
    running = running * d**m // (d**m - c**m)
    sums = np.empty_like(terms)
    for j, term in enumerate(_in_turn(terms)):
        sums[j] = running = term + c * running // d
    return sums


def _discounted_up(terms: Array, c: int, d: int) -> Array:
    """Return an upper bound on each such S(j). To round up is to round the negative down."""
    return -_discounted_down(-terms, c, d)


def _of_previous(classes: Array) -> Array:
    """Return class j − 1 at j. In the search for offsets, each class has a row of candidates."""
    return np.roll(classes, 1, axis=0)


def _around(vector: Array, weights: Mapping[int, int]) -> Any:
    """Return Σ_l weights[l]·vector(j − l) for each j, round the circle.

    The vector's numbers must not differ in sign.
    """
    m = len(vector)
    if len(weights) <= tuning().few_weights:
        return sum(np.roll(vector, l) * _boxed(weight) for l, weight in weights.items())
    sign = -1 if vector.min() < 0 else 1
    magnitudes = np.abs(vector)
    dense = [weights.get(l, 0) for l in range(m)]
    bits = (magnitudes.max() + 1).bit_length() + sum(dense).bit_length()
    two_turns = np.array(convolved(magnitudes.tolist(), dense, 2 * m, bits), object)
    return (two_turns[:m] + two_turns[m:]) * sign


def _in_turn(terms: Array) -> Iterator[Any]:
    """Yield the terms, and tell the progress on the way, as a wide circle takes seconds."""
    size = tuning().between_reports
    for start in tracked("losses", range(0, len(terms), size)):
        yield from terms[start : start + size]


def _boxed(value: Any, dtype: Any = object) -> Array:
    """Return an array of one entry, which keeps a long integer from being cast."""
    box = np.empty(1, dtype)
    box[0] = value
    return box
