"""The probability of each age in each class, as a value for the cut method.

The ages of one class are all alike modulo some step, often far more than a tick, so each class
holds only that lattice. Ages past `limit` are dropped.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import gcd

import numpy as np
from gmpy2 import mpq, mpz

from aoi_exact.analysis.cut_method.cuts import Array, elapsed, shifted, turns
from aoi_exact.analysis.cut_method.polynomials import Terms, convolved
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights
from aoi_exact.exact.block import dtype_for
from aoi_exact.exact.interval import Interval


def exact_bits(clock: Clock, limit: int) -> int:
    """Return the length of the denominator that this stage's loss gives masses up to `limit`."""
    if not clock.loss:
        return 0
    return int(clock.loss.p.denominator.bit_length() + clock.loss.bits * clock.most_jobs(limit))


def doublings(clock: Clock, limit: int) -> int:
    """Return how often a run of losses must double to pass `limit`."""
    return 0 if clock.loss.is_bounded else (clock.most_jobs(limit) - 1).bit_length()


@dataclass(frozen=True)
class Masses:
    """In class j, the age residues[j] + i·step has the probability weights[j, i]/total.

    With `bits`, loss rounds the weights down, and takes at most `slack` from any one class.
    """

    weights: Array
    residues: Array
    step: int
    limit: int
    bits: int | None
    total: int = 1
    slack: int = 0

    @classmethod
    def zero(cls, step: int, limit: int, bits: int | None, reach: int, count: int) -> "Masses":
        """Return the first stage's value.

        The waits will add up to `reach` at most, and without loss the weights to `count`.
        """
        weights = np.zeros((1, limit // step + 1), dtype_for(count))
        weights[0, 0] = 1
        return cls(weights, np.zeros(1, dtype_for(2 * (reach + limit))), step, limit, bits)

    def moved(self, move: Callable[[Array], Array]) -> "Masses":
        return replace(self, weights=move(self.weights), residues=move(self.residues))

    def _laid(self, starts: Array, step: int) -> "Masses":
        """Return each class's weights from a new start, on a lattice whose step divides its own."""
        if step == self.step and starts is self.residues:
            return self
        weights = np.zeros((len(starts), self.limit // step + 1), self.weights.dtype)
        columns = starts // step
        for column in np.unique(columns[columns < weights.shape[1]]).tolist():
            rows, target = columns == column, weights[:, column :: self.step // step]
            target[rows] = self.weights[rows, : target.shape[1]]
        return replace(self, weights=weights, residues=starts % step, step=step)

    def plus(self, time: int | Array) -> "Masses":
        return self._laid(self.residues + time, self.step)

    def _common_step(self, differences: Array) -> int:
        """Return the coarsest step for lattices like this one that lie so far apart."""
        return gcd(self.step, *np.unique(differences).tolist())

    def _added(self, other: "Masses", total: int) -> "Masses":
        """Return the sums of both values' weights, as shares of `total`."""
        step = gcd(other.step, self._common_step(self.residues - other.residues))
        left, right = self._laid(self.residues, step), other._laid(other.residues, step)
        weights, slack = left.weights + right.weights, self.slack + other.slack
        return replace(left, weights=weights, total=total, slack=slack)

    def union(self, other: "Masses") -> "Masses":
        return self._added(other, self.total + other.total)

    def folded(self, width: int) -> "Masses":
        groups = turns(self.residues, width)
        times = len(groups)
        fine = self._laid(self.residues, self._common_step(groups - groups[0]))
        weights = turns(fine.weights, width).sum(axis=0, dtype=fine.weights.dtype)
        total, slack = self.total * times, self.slack * times
        residues = fine.residues[:width]
        return Masses(weights, residues, fine.step, self.limit, self.bits, total, slack)

    def _weighted(self, weight: mpq, power: int = 1) -> "Masses":
        """Return the masses times weight^power: exact, or rounded down with more slack."""
        if self.bits is None:
            top, bottom = (weight**power).as_integer_ratio()
            return replace(self, weights=self.weights * top // bottom)
        factor = Interval.around(weight, self.bits + power.bit_length()) ** power
        slack = (self.slack * factor.high + self.total * (factor.high - factor.low)) >> factor.bits
        weights = self.weights * factor.low >> factor.bits
        return replace(self, weights=weights, slack=slack + 1 + weights.shape[1])

    def after_loss(self, clock: Clock) -> "Masses":
        """Return P(0)·F + P(1)·s/(1 − again·s)·F, where F is this value and s goes one job back.

        1/(1 − x) is taken as (1 + x)(1 + x²)(1 + x⁴)…, as far as the limit.
        """
        p, again = clock.loss

        def earlier(value: Masses, jobs: int) -> Masses:
            time_since = elapsed(clock, jobs, len(self.residues), self.residues.dtype)
            return shifted(value, jobs, time_since)

        if self.bits is None:  # enough to make every division below come out even
            room = p.denominator * again.denominator ** clock.most_jobs(self.limit)
        else:
            room = mpz(1) << max(self.bits - self.total.bit_length(), 0)
        weights, total = self.weights.astype(object) * room, self.total * room
        kept = replace(self, weights=weights, total=total, slack=self.slack * room)
        lost = earlier(kept, 1)._weighted(clock.loss.chance(1))
        for run in (1 << i for i in range(doublings(clock, self.limit))):
            lost = lost._added(earlier(lost, run)._weighted(again, run), total)
        return kept._weighted(p)._added(lost, total)

    def after_delay(self, law: Weights, period: int) -> "Masses":
        """Return the masses after a delay of a random number of periods.

        A delay keeps the time of the sample. So the entries that share that time modulo m periods
        form a line, and each line is one convolution with the law.
        """
        m = len(self.residues)
        drift = np.roll(self.residues, 1) + period - self.residues
        fine = self._laid(self.residues, self._common_step(drift))
        ages = np.add.outer(
            fine.residues, np.arange(fine.weights.shape[1]).astype(drift.dtype) * fine.step
        )
        starts = np.arange(m).astype(dtype_for(2 * m * period)) * period
        samples = ((starts[:, None] - ages) % (m * period)).ravel()
        order = np.lexsort((ages.ravel(), samples))
        weights, total = fine.weights.astype(object).ravel(), self.total * law.total
        dense = law.dense((self.limit + fine.step) // period + 1)
        line_starts = np.flatnonzero(np.diff(samples[order])) + 1
        for line in np.split(order, line_starts):
            weights[line] = convolved(weights[line].tolist(), dense, len(line), total.bit_length())
        slack = self.slack * law.total
        return replace(fine, weights=weights.reshape(ages.shape), total=total, slack=slack)

    def terms(self, scale: int = 1) -> Terms:
        """Return the first class, with its ages times `scale`."""
        ages = range(int(self.residues[0]), self.limit + 1, self.step)
        pairs = zip(ages, self.weights[0].tolist(), strict=False)
        weights = {age * scale: weight for age, weight in pairs if weight}
        return Terms(weights, self.total, mpq(self.slack, self.total))
