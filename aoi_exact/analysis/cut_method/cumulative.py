"""P(age ≤ x) for a sum of independent parts, and its inverse.

The parts on a lattice are multiplied out. The uniform waits are not, and nor is the longest window,
so a period such as 33333 µs among whole milliseconds costs nothing. With Σ e_s·z^s the product of
the rest and of 1 − z^T for each of these,

    P(age ≤ x) = Σ_s e_s·φ(x − s) / divisor,

where φ is 0 below 0, and is the window's and the uniforms' CDF as if each went on for ever.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from math import comb, factorial, gcd, prod
from typing import NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.masses import Masses, doublings, exact_bits
from aoi_exact.analysis.cut_method.parts import Parts
from aoi_exact.analysis.cut_method.polynomials import Factor, Terms, multiplication, product, stored
from aoi_exact.analysis.cut_method.power_sums import PowerSums
from aoi_exact.analysis.cut_method.work import Cost, big_entry
from aoi_exact.analysis.three_clocks.one_index import least
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights

_ROOT_BITS = 140


def _window(u: int, W: int, limit: int) -> Factor:
    """Return the factor for a wait that is uniform on ⟨0, u, W⟩."""
    size, bits = min(W, limit // u + 1), W.bit_length()
    ages = range(0, size * u, u)
    return Factor(u, size, bits, stored(size, 0), lambda: Terms(dict.fromkeys(ages, 1), W))


def _loss(clock: Clock, limit: int, bits: int | None) -> Factor:
    """Return the factor for a stage's run of losses."""
    T = clock.period
    limit = min(limit, T) if clock.loss.is_bounded else limit
    size, length = limit // T + 1, bits or exact_bits(clock, limit)
    each = 5 * big_entry(length).nanoseconds + 2 * multiplication(length, length)
    cost = Cost(size * each * (doublings(clock, limit) + 2)).then(stored(size, length))
    return Factor(
        T, size, length, cost, lambda: Masses.zero(T, limit, bits, T, 1).after_loss(clock).terms()
    )


def _delay(step: int, law: Weights, limit: int) -> Factor:
    """Return the factor for a delay of a random number of steps."""

    def make() -> Terms:
        weights = law.below(limit // step + 1)
        return Terms({steps * step: weight for steps, weight in weights.items()}, law.total)

    span, bits = min(law.last, limit // step), law.total.bit_length()
    size = min(law.size, span + 1)
    return Factor(step, size, bits, stored(size, bits), make, span * step)


def _factors(
    parts: Parts, windows: list[tuple[int, int]], limit: int, bits: int | None
) -> list[Factor]:
    """Return the factors for these windows, and for all other parts that lie on a lattice."""
    return [
        *(_window(u, W, limit) for u, W in windows),
        *(_loss(clock, limit, bits) for clock in parts.losses.values()),
        *(_delay(step, law, limit) for step, law in parts.spreads if law),
        *(stretch.factor(limit, bits) for stretch in parts.stretches.values()),
    ]


def lattice(parts: Parts) -> int:
    """Return a step that divides the difference of any two ages, or ends of their intervals."""
    steps = [u for u, _ in parts.windows.values()]
    steps += [clock.period for clock in parts.losses.values()]
    steps += [spread.step for spread in parts.spreads]
    steps += parts.uniforms.values()
    for stretch in parts.stretches.values():
        first, last = stretch.clocks[0], stretch.clocks[-1]
        steps.append(stretch.scale * gcd(first.period, last.grain))
    return gcd(*steps) or 1


def all_masses(parts: Parts, limit: int, step: int) -> Factor:
    """Return the exact masses of the age less its constant.

    With uniform parts they are those of intervals `step` long, which must divide that of `lattice`.
    """
    m = len(parts.uniform_lengths)
    windows = [*parts.windows.values(), *((step, T // step) for T in parts.uniform_lengths)]

    def eulerian() -> Terms:
        """Return in which interval a sum of m waits that are uniform on [0, step) falls."""
        signs = [(-1) ** j * comb(m + 1, j) for j in range(m)]
        counts = (sum(signs[j] * (i + 1 - j) ** m for j in range(i + 1)) for i in range(m))
        return Terms({i * step: n for i, n in enumerate(counts)}, factorial(m))

    factors = _factors(parts, windows, limit, None)
    if m > 1:
        factors.append(Factor(step, m, factorial(m).bit_length(), Cost(m**3 * 20), eulerian))
    return product(factors, limit, None)


class _Expansion(NamedTuple):
    """The sum in this module's formula."""

    #: For each r below u, the pairs (a, e_s) with s = r + u·a.
    by_remainder: dict[int, PowerSums]
    divisor: mpq
    slack: mpq


class Cumulative:
    """The CDF of the age less its constant, up to `limit`: exact, or from masses of `bits` bits.

    Nothing is computed until a value is asked for, and `cost` predicts that. Here m is the number
    of uniform parts. The longest window ⟨0, u, W⟩ is kept out of the product only if m ≤ 1.
    """

    def __init__(self, parts: Parts, limit: int, bits: int | None) -> None:
        self.limit = limit
        windows = sorted(parts.windows.values(), key=lambda window: window[1])
        self._lengths = parts.uniform_lengths
        self._m = m = len(self._lengths)
        self._divisor = factorial(m) * prod(self._lengths)
        self._u = 1
        if m <= 1:
            self._u, W = windows.pop() if windows else (lattice(parts), 1)
            self._lengths.append(self._u * W)
            self._divisor *= W
        self._rest = product(_factors(parts, windows, limit, bits), limit, bits)

    def cost(self, evaluations: int) -> Cost:
        """Return the predicted cost of calling `at_least` so many times."""
        size = self._rest.size
        step = self._rest.step if size > 1 else 0
        cost, bits = self._rest.cost, self._rest.bits + self._m
        for T in sorted(set(self._lengths)):
            step = gcd(step, T)
            size = min(size * (self._lengths.count(T) + 1), self.limit // step + 1)
            cost = cost.then(stored(size * self._lengths.count(T), bits)._replace(bytes=0))
        power = self._m * self.limit.bit_length()
        each = 400 + multiplication(bits, power) + multiplication(power, power)
        remainders = min(size, self._u // gcd(self._u, step))
        passes = size * min(evaluations, 2 * self._m + 4) + remainders * evaluations * (self._m + 2)
        return cost.then(stored(size, bits)).then(Cost(passes * each))

    @cached_property
    def _expansion(self) -> _Expansion:
        weights, total, slack = self._rest.make()
        for T in self._lengths:  # multiply by 1 − z^T
            before, weights = weights, defaultdict(int, weights)
            for s, e in before.items():
                if s + T <= self.limit:
                    weights[s + T] -= e
        terms = defaultdict(list)
        for s in sorted(weights):
            if e := weights[s]:
                terms[s % self._u].append((s // self._u, e))
        degree = self._m if self._m > 1 else self._m + 1
        sums = {r: PowerSums(pairs, degree) for r, pairs in terms.items()}
        return _Expansion(sums, mpq(total * self._divisor), slack)

    @property
    def slack(self) -> mpq:
        """How far the CDF can lie above `at_least`."""
        return self._expansion.slack

    def at_least(self, x: int | mpq) -> mpq:
        """Return P(age ≤ x) if this is exact, and otherwise a lower bound."""
        if x.denominator == 1:
            x = int(x)
        m, u = self._m, self._u
        total = 0
        for r, sums in self._expansion.by_remainder.items():
            if m > 1:
                total += sums.about(x, m)
                continue
            # A term lies c = whole − a steps of the window back, and c + 1 of them have begun.
            whole = (x - r) // u
            begun = sums.about(whole, 1) + sums.about(whole, 0)
            if m:
                pairs = (sums.about(whole, 2) + sums.about(whole, 1)) // 2
                total += (x - r - u * whole) * begun + u * pairs
            else:
                total += begun
        return total / self._expansion.divisor

    def reaches(self, level: mpq) -> tuple[mpq, mpq]:
        """Return bounds on the least x with `at_least(x)` ≥ level. They differ only for a root."""
        end = least(lambda x: self.at_least(x) >= level, -1, self.limit)
        if not self._m:
            return mpq(end), mpq(end)
        # From the tick before to this one, the CDF is a polynomial of degree m.
        after = self.at_least(end)
        if after == level:
            return mpq(end), mpq(end)
        if self._m == 1:
            x = end - (after - level) / (after - self.at_least(end - 1))
            return x, x
        m, sums = self._m, self._expansion.by_remainder[0]
        coefficients = [comb(m, power) * sums.about(end - 1, power) for power in range(m + 1)]
        lower, upper = _root(coefficients, level * self._expansion.divisor)
        return end - 1 + lower, end - 1 + upper


def _root(coefficients: list[int], target: mpq) -> tuple[mpq, mpq]:
    """Return bounds on where a polynomial that rises on [0, 1] meets the target.

    Its highest power comes first. The bounds are equal if the root is a simple fraction.

    >>> _root([4, 0, 0], target=mpq(4, 9))
    (mpq(1,3), mpq(1,3))
    """

    def excess(top: int, bottom: int) -> int:
        """Return an integer with the sign of the polynomial at top/bottom less the target."""
        value, scale = 0, 1
        for coefficient in coefficients:
            value = value * top + coefficient * scale
            scale *= bottom
        return int(value * bottom * target.denominator - scale * target.numerator)

    one = 1 << _ROOT_BITS
    top = least(lambda top: excess(top, one) >= 0, 0, one)
    simple = Fraction(top, one).limit_denominator(1 << _ROOT_BITS // 2 - 2)
    if not excess(*simple.as_integer_ratio()):
        return mpq(simple), mpq(simple)
    return mpq(top - 1, one), mpq(top, one)
