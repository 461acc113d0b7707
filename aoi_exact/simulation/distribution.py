"""A distribution of the age that repeats itself, ever fainter, after each hyperperiod."""

from dataclasses import dataclass
from math import prod

from gmpy2 import mpq


@dataclass(frozen=True)
class Distribution:
    """The masses are the coefficients of Σ head[x]·z^x / Π (1 − r·z^shift), over r in `ratios`.

    With one ratio, an age x + j·shift has head[x]·r^j for j = 0, 1, … Under bursts some of the head
    is negative. With `spread`, the mass of each age x lies evenly on [x, x + 1).
    """

    head: dict[int, mpq]
    shift: int = 1
    ratios: tuple[mpq, ...] = ()
    spread: bool = False

    def _moment(self, power: int) -> mpq:
        return sum(x**power * w for x, w in self.head.items()) / prod(1 - r for r in self.ratios)

    def _mean(self) -> mpq:
        mean = self._moment(1) + sum(self.shift * r / (1 - r) for r in self.ratios)
        return mean + mpq(1, 2) if self.spread else mean

    def _variance(self) -> mpq:
        variance = self._moment(2) - self._moment(1) ** 2
        variance += sum(self.shift**2 * r / (1 - r) ** 2 for r in self.ratios)
        return variance + mpq(1, 12) if self.spread else variance

    def _min(self) -> int:
        return min(self.head)

    def _max(self) -> int | None:
        """The least upper bound, or None if there is none."""
        if self.ratios:
            return None
        return max(self.head) + 1 if self.spread else max(self.head)

    # Not written with @property, because mutation testing skips a decorated function.
    mean, variance, min, max = map(property, (_mean, _variance, _min, _max))

    def _up_to(self, age: int) -> mpq:
        """The sum of the masses of the whole numbers up to `age`."""
        weights: dict[int, mpq] = {}
        for x, w in self.head.items():
            if (shifts := (age - x) // self.shift) >= 0:
                weights[shifts] = weights[shifts] + w if shifts in weights else w
        return sum([w * _repeats(self.ratios, shifts) for shifts, w in weights.items()])

    def cdf(self, age: int | mpq) -> mpq:
        whole = int(age // 1)
        if not self.spread:
            return self._up_to(whole)
        return (whole + 1 - age) * self._up_to(whole - 1) + (age - whole) * self._up_to(whole)

    def quantile(self, level: mpq) -> int | mpq:
        """The least age with cdf ≥ level > 0. If there is no max, the level must be below 1."""
        low, high = self.min - 1, max(self.head)
        while self._up_to(high) < level:
            high += high - low
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._up_to(middle) >= level else (middle, high)
        if not self.spread:
            return high
        below = self._up_to(low)
        return high + (level - below) / (self._up_to(high) - below)


def _repeats(ratios: tuple[mpq, ...], shifts: int) -> int | mpq:
    """The sum of Π r^j over all choices of one j for each r that add up to `shifts` or less."""
    if not ratios or not shifts:
        return 1
    r, rest = ratios[0], ratios[1:]
    if not rest:
        return (1 - r ** (shifts + 1)) / (1 - r)
    return sum(r**j * _repeats(rest, shifts - j) for j in range(shifts + 1))
