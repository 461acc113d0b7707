"""Sums of f over many rows, with row l weighted by q^l: exact, or as intervals at bounded cost.

one_index.py defines f, its index u = lM + m, and the rows. They repeat after L, and an exact sum
visits each of those once. When L is huge that is too slow, and q^L too long. The sum is then
computed in integer intervals that round outward, in the cheapest of these ways:

- **By rows**, until q^l is negligible. That takes a number of rows proportional to 1/p, so it suits
  all but a tiny p.
- **By columns.** For a fixed m, f is linear in l modulo h, and Euclid's algorithm sums that too
  with the weights q^l (see floor_sums.py). That takes M passes however many rows there are.
- **By smoothing**, for the rows that neither of those can afford. With z^M = q, the weight of u
  lies between z^u and z^u/q. One pass over all u bounds the sum, with a relative width of about p.
  For example, with M = 2 and q = 0.81, the weights 1, 1, 0.81, 0.81, … lie between the powers
  1, 0.9, 0.81, 0.729, … of z = 0.9 and those powers divided by 0.81.

tails.py decides a quantile exactly from such intervals.
"""

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.floor_sums import discounted_moments
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.exact.interval import Interval

#: A value is exact if its powers of q fit this many bits, and it needs at most MAX_ROWS rows.
EXACT_BITS = 1 << 17
MAX_ROWS = 20_000
_KEPT_WINDOWS = 256
_ROWS_PER_COLUMN = 60  # what a column costs, as measured


@dataclass(frozen=True)
class Effort:
    """How hard to work for an interval: the most rows to visit, and the bits to aim for."""

    rows: int = MAX_ROWS
    accuracy: int = 110


class Discounting:
    """The weighted sums of one system's rows, where a transmission is lost with q = 1 − p."""

    def __init__(self, form: OneIndex, p: mpq) -> None:
        self.form, self.p, self.q = form, p, 1 - p
        self._windows: dict[tuple[object, ...], Any] = {}

    def bits(self, power: int) -> int:
        """Return the length of q^power's denominator, roughly."""
        return power * int((self.q.denominator - 1).bit_length())

    def is_exact(self, power: int) -> bool:
        """Return whether a sum with powers of q up to this one is to be computed exactly."""
        return self.bits(power) <= EXACT_BITS and min(power, self.form.L) <= MAX_ROWS

    def q_interval(self, effort: Effort) -> Interval:
        """Return q, with enough guard bits for the cancellations and the large factors to come."""
        scale = self.form.M * (self.form.Bp + self.form.Np) * (1 // self.p)
        return Interval.around(self.q, effort.accuracy + 4 * int(scale.bit_length()))

    def window(self, start: int, count: int, q: Any, effort: Effort) -> Any:
        """Return Σ q^i·f over the rows start + i, for i < count.

        It is kept, as a bisection asks for the same often.
        """
        key = (start % self.form.L, count, effort, type(q))
        if key not in self._windows:
            if len(self._windows) >= _KEPT_WINDOWS:
                self._windows.clear()
            self._windows[key] = self._window(start, count, q, effort)
        return self._windows[key]

    def _window(self, start: int, count: int, q: Any, effort: Effort) -> Any:
        """Sum whole cycles of L rows as a geometric series, and the rest after them."""
        cycles, rest = divmod(count, self.form.L)
        total = self.sums(start, rest, q, effort)[0]
        if cycles:
            Q = q**self.form.L
            whole = self.sums(start, self.form.L, q, effort)[0]
            total = whole * (1 - Q**cycles) / (1 - Q) + total * Q**cycles
        return total

    def sums(
        self, start: int, count: int, q: Any, effort: Effort, second: bool = False
    ) -> list[Any]:
        """Return Σ q^i·f, Σ q^i·u·f and Σ q^i·f² over the rows start + i, for i < count.

        Here u = iM + m. Without `second`, only the first sum is meaningful. They are exact if q is
        an mpq, and intervals if it is an Interval.
        """
        if not isinstance(q, Interval):
            return self._by_rows(start, count, q, second)
        form = self.form
        affordable = effort.rows * 20 // max(20, form.L.bit_length())  # long numbers are slower
        enough = int((effort.accuracy * 7 // 10 + 1) // self.p) + 1  # then q^i < 2^−accuracy
        rows = min(count, enough, affordable)
        if rows > form.M * _ROWS_PER_COLUMN:
            return self._by_columns(start, count, q)
        head = self._by_rows(start, rows, q, second)
        if rows == count:
            return head
        if 0 < rows < enough and 2 * self.p < 1:
            f, uf, ff = self._smoothed(start + rows, count - rows, q)
        else:
            f, uf, ff = self._crude(count - rows, q)
        rest = (f, uf + f * (rows * form.M), ff)  # with u counted from `start` again
        return [early + late * q**rows for early, late in zip(head, rest, strict=True)]

    def _by_rows(self, start: int, count: int, q: Any, second: bool) -> list[Any]:
        """Return the `sums` by Horner's rule, from the last row to the first."""
        f = uf = ff = q * 0
        for i in reversed(range(count)):
            if second:
                row, m_row, square = self.form.row_moments(start + i)
                uf = uf * q + (m_row + i * self.form.M * row)
                ff = ff * q + square
            else:
                row = self.form.row_sum(start + i)
            f = f * q + row
        return [f, uf, ff]

    def _by_columns(self, start: int, count: int, q: Interval) -> list[Any]:
        """Return the `sums` by one pass for each m, which takes all the rows at once."""
        form = self.form
        f = uf = ff = q * 0
        for m in range(form.M):
            first = form.intercept(start) + form.alpha * m
            column, i_column, square = discounted_moments(
                count, form.alpha * form.M, first, form.h, q
            )
            f = f + column
            uf = uf + i_column * form.M + column * m
            ff = ff + square
        return [f, uf, ff]

    def _smoothed(self, start: int, count: int, q: Interval) -> list[Any]:
        """Return bounds on the `sums`, from the weights z^u in place of q^⌊u/M⌋, with z^M = q."""
        form, one = self.form, Interval.around(1, q.bits)
        z = self._root_of_q(q.bits)
        sums = discounted_moments(count * form.M, form.alpha, form.intercept(start), form.h, z)
        correction = one.up_to(one / q)
        return [smooth * correction for smooth in sums]

    def _root_of_q(self, bits: int) -> Any:
        """Return an interval round (1 − p)^(1/M), from its binomial series, for p < 1/2."""
        M, one = self.form.M, Interval.around(1, bits)
        root, term, k = one, one * self.p / M, 1
        while term.high > 2:
            root -= term
            term = term * (self.p * (k - mpq(1, M)) / (k + 1))
            k += 1
        # Each term is under p times the last, so those left add up to less than twice this one.
        return root - (one * 0).up_to(term * 2)

    def _crude(self, count: int, q: Interval) -> list[Any]:
        """Return bounds on the `sums` from 0 ≤ f < h alone."""
        M, h, rows = self.form.M, self.form.h, min(count, 1 // self.p + 1)
        share = Interval(0, 1 << q.bits, q.bits)
        return [share * (M * h * rows), share * (M * M * h * rows**2), share * (M * h * h * rows)]
