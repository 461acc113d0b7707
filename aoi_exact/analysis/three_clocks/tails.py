"""P(age > x), and quantiles decided exactly. All times are in ticks.

When L is huge, P(age > x) comes as an interval (see discounting.py), but a quantile is still exact.
The search for that of the level σ needs only to know whether P(age > x) exceeds 1 − σ, and
`Tail.exceeds` raises the effort until the interval shows it.

At a tie it never does. Then P(age > x) is written as Σ d_l·q^l with d_l ≥ 0, and its terms are
taken off 1 − σ exactly, skipping runs of zeros and cycles, until the sign is clear. For example,
take q = 1/2, 1 − σ = 1/2, and the terms 1/4 + q/4 + q²/2. The first leaves 1/4 and the second 1/8.
The third leaves 0 and is the last, so 1 − σ is reached and not exceeded.
"""

from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.discounting import EXACT_BITS, MAX_ROWS, Discounting, Effort
from aoi_exact.analysis.three_clocks.one_index import least, next_after
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import Enclosure, least_power

_CHEAP_BITS = 512
_MAX_TIE_STEPS = 5_000
_MAX_TIE_BITS = 1 << 20


class Tail:
    """The event age > x. Rows before `first` have no such age, and rows after `last` only such."""

    def __init__(self, discounting: Discounting, x: int) -> None:
        self.discounting, self.form, self.x = discounting, discounting.form, x
        self.first = (x - self.form.C - self.form.Bp) // self.form.Np
        self.last = (x - self.form.C) // self.form.Np

    def share(self, l: int) -> mpq:
        """Return P(age > x) given l. It does not fall as l grows."""
        return 1 - mpq(self.form.count(self.x, l), self.form.size)

    def coefficients(self) -> list[mpq]:
        """Return those of P(age > x) as a polynomial in q, the constant first."""
        shares = [0, *map(self.share, range(max(self.last, 0) + 2))]
        return [after - before for before, after in pairwise(shares)]

    def _from_row(self, lead: int, q: Any, effort: Effort) -> Any:
        """Return P(age > x)/q^lead, where no row before `lead` contributes."""
        form, p = self.form, self.discounting.p
        total = q ** (self.last + 1 - lead)
        for l in {self.first, self.last}:
            if l >= lead:
                total = total + q ** (l - lead) * (p * self.share(l))
        start = max(self.first + 1, lead)
        count = self.last - start
        if count > 0:
            # Between the two edges the share is linear in l and in the row's sum of f.
            per_f, Q = mpq(1, form.M * form.Bp), q**count
            middle = (
                (1 - Q) * (self.share(start) - form.row_sum(start) * per_f)
                + (q * (1 - Q) / p - Q * count) * mpq(form.Np, form.Bp)
                + self.discounting.window(start, count, q, effort) * (p * per_f)
            )
            total = total + middle * q ** (start - lead)
        return total

    def exact(self) -> mpq:
        """Return P(age > x) as a fraction, however long."""
        q, lead = self.discounting.q, max(self.first, 0)
        if not q or self.last < 0:
            return self.share(0)
        return q**lead * self._from_row(lead, q, Effort())

    def probability(self, effort: Effort | None = None) -> mpq | Enclosure:
        """Return P(age > x): exact if it is short and no effort is set, or else an enclosure."""
        discounting = self.discounting
        if not discounting.q or self.last < 0 or (not effort and discounting.is_exact(self.last)):
            return self.exact()
        if self.share(0) == 1:
            return mpq(1)
        effort = effort or Effort()
        lead = least(lambda l: self.share(l) > 0, max(self.first - 1, -1), self.last + 1)
        rest = self._from_row(lead, discounting.q_interval(effort), effort)
        power = self._tight_power(lead, effort)
        return Enclosure(max(rest.lower, 0) * power.lower, min(rest.upper * power.upper, mpq(1)))

    def _tight_power(self, exponent: int, effort: Effort) -> Any:
        """Return q^exponent to the effort's relative accuracy. A tiny one needs more bits."""
        accuracy = effort.accuracy
        while True:
            power = self.discounting.q_interval(Effort(accuracy=accuracy)) ** exponent
            is_tight = (power.high - power.low) << effort.accuracy < power.low
            if is_tight or accuracy > EXACT_BITS // 4:
                return power
            accuracy *= 4

    def exceeds(self, target: mpq) -> bool:
        """Decide P(age > x) > target, for 0 < target < 1, with as little work as will do."""
        if self.discounting.bits(self.last) <= _CHEAP_BITS:
            return bool(self.exact() > target)
        # First ever more rows, and at last more bits.
        bits = 48 + (self.form.size // target).bit_length()
        efforts = [Effort(rows, bits) for rows in (0, 64, 2048, MAX_ROWS, 4 * MAX_ROWS)]
        efforts.append(Effort(2048, bits + min(256 + 2 * target.denominator.bit_length(), 16384)))
        lead = max(self.first, 0)
        for effort in efforts:
            q = self.discounting.q_interval(effort)
            gap = q**lead * self._from_row(lead, q, effort) - target
            if gap.low > 0 or gap.high <= 0:
                return bool(gap.low > 0)
        return self._break_tie(target)

    def _break_tie(self, target: mpq) -> bool:
        """Take the terms of P(age > x) = Σ (share(l) − share(l − 1))·q^l off the target, exactly.

        No term is negative, and `rest` is what the later terms must exceed, in units of q^l.
        """
        q = self.discounting.q
        l, share = 0, self.share(0)
        rest = target - share
        first_row_with: dict[tuple[int, mpq], int] = {}
        for _ in range(_MAX_TIE_STEPS):
            if share == 1 or rest <= 0:
                return bool(rest < 0 or share < 1)
            gap = self._next_rise(l, share) - l
            if least_power(q, rest / (1 - share)) <= gap:  # the later terms cannot exceed the rest
                return False
            if self.discounting.bits(gap) + rest.denominator.bit_length() > _MAX_TIE_BITS:
                break
            l += gap
            rest = rest / q**gap - (self.share(l) - share)
            if self.first < l < self.last and rest.denominator.bit_length() < _CHEAP_BITS * 4:
                # Here the terms repeat every L rows, so a state that returns will keep returning.
                state = (l % self.form.L, rest)
                cycle = l - first_row_with.setdefault(state, l)
                if cycle:
                    l += (self.last - 1 - l) // cycle * cycle
            share = self.share(l)
        raise LimitError(
            "this quantile is past the limit of work for an exact decision; "
            "ask for the miss probability at a deadline, which comes as an enclosure"
        )

    def _next_rise(self, l: int, share: mpq) -> int:
        """Return the next row after l whose share is greater: the next term that is not 0."""
        return next_after(lambda later: self.share(later) > share, l)


def quantile(discounting: Discounting, level: mpq) -> int:
    """Return the least x with P(age ≤ x) ≥ level. Under loss the level must be below 1."""
    form = discounting.form
    if not discounting.q:
        return form.ranked(int(-(-level * form.size // 1)))
    l = least_power(discounting.q, 1 - level) - 1  # the rows up to l hold the level; fewer do not
    return form.least_age(
        lambda x: not Tail(discounting, x).exceeds(1 - level),
        form.C + l * form.Np - 1,
        form.max_bound(l),
    )
