"""Sums of f over many rows, with row l weighted by q^l: exact, or as intervals at bounded cost."""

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
    def __init__(self, form: OneIndex, p: mpq) -> None:
        self.form, self.p, self.q = form, p, 1 - p
        self._windows: dict[tuple[object, ...], Any] = {}

    def bits(self, power: int) -> int:
        """The length of q^power's denominator, roughly."""
        return power * int((self.q.denominator - 1).bit_length())

    def is_exact(self, power: int) -> bool:
        return self.bits(power) <= EXACT_BITS and min(power, self.form.L) <= MAX_ROWS

    def q_interval(self, effort: Effort) -> Interval:
        """q, with enough guard bits for the cancellations and the large factors to come."""
        scale = self.form.M * (self.form.Bp + self.form.Np) * (1 // self.p)
        return Interval.around(self.q, effort.accuracy + 4 * int(scale.bit_length()))

    def window(self, start: int, count: int, q: Any, effort: Effort) -> Any:
        """Σ q^i·f over the rows start + i, for i < count. A bisection asks for the same often."""
        key = (start % self.form.L, count, effort, type(q))
        if key not in self._windows:
            if len(self._windows) >= _KEPT_WINDOWS:
                self._windows.clear()
            self._windows[key] = self._window(start, count, q, effort)
        return self._windows[key]

    def _window(self, start: int, count: int, q: Any, effort: Effort) -> Any:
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
        """Σ q^i·f, Σ q^i·u·f and Σ q^i·f² over the rows start + i, for i < count and u = iM + m.

        Without `second`, only the first is meaningful. q is an mpq or an Interval.
        """
        if not isinstance(q, Interval):
            return self._by_rows(start, count, q, second)
        form = self.form
        budget = effort.rows * 20 // max(20, form.L.bit_length())
        enough = int((effort.accuracy * 7 // 10 + 1) // self.p) + 1  # then q^i < 2^−accuracy
        if min(count, enough, budget) > form.M * _ROWS_PER_COLUMN:
            return self._by_columns(start, count, q)
        rows = min(count, enough, budget)
        head = self._by_rows(start, rows, q, second)
        if rows == count:
            return head
        if 0 < rows < enough and 2 * self.p < 1:
            f, uf, ff = self._smoothed(start + rows, count - rows, q)
        else:
            f, uf, ff = self._crude(count - rows, q)
        rest = (f, uf + f * (rows * form.M), ff)
        return [x + y * q**rows for x, y in zip(head, rest, strict=True)]

    def _by_rows(self, start: int, count: int, q: Any, second: bool) -> list[Any]:
        f = uf = ff = q * 0
        for i in reversed(range(count)):
            if second:
                row, m_row, square = self.form.row_moments(start + i)
                uf, ff = uf * q + (m_row + i * self.form.M * row), ff * q + square
            else:
                row = self.form.row_sum(start + i)
            f = f * q + row
        return [f, uf, ff]

    def _by_columns(self, start: int, count: int, q: Interval) -> list[Any]:
        """For a fixed m, f is a linear function of l modulo h, so all rows are summed at once."""
        form, f = self.form, q * 0
        uf = ff = f
        for m in range(form.M):
            first = form.intercept(start) + form.alpha * m
            column, i_column, square = discounted_moments(
                count, form.alpha * form.M, first, form.h, q
            )
            f, uf, ff = f + column, uf + i_column * form.M + column * m, ff + square
        return [f, uf, ff]

    def _smoothed(self, start: int, count: int, q: Interval) -> list[Any]:
        """With z^M = q, the weight q^⌊u/M⌋ lies between z^u and z^u/q. The relative width is p."""
        form, one = self.form, Interval.around(1, q.bits)
        z, term, k = one, one * self.p / form.M, 1
        # The binomial series of (1 − p)^(1/M). Each term is under p times the last.
        while term.high > 2:
            z -= term
            term, k = term * (self.p * (k - mpq(1, form.M)) / (k + 1)), k + 1
        z -= (one * 0).up_to(term * 2)
        sums = discounted_moments(count * form.M, form.alpha, form.intercept(start), form.h, z)
        return [x * one.up_to(one / q) for x in sums]

    def _crude(self, count: int, q: Interval) -> list[Any]:
        """From 0 ≤ f < h alone."""
        M, h, rows = self.form.M, self.form.h, min(count, 1 // self.p + 1)
        share = Interval(0, 1 << q.bits, q.bits)
        return [share * (M * h * rows), share * (M * M * h * rows**2), share * (M * h * h * rows)]
