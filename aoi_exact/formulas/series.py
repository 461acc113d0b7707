"""The sum of z^age in each class, with each q left open, as a value for the cut method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import Array, elapsed, turns
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Weights
from aoi_exact.formulas.powers import Polynomial, Powers, coefficient


class Link(NamedTuple):
    """The losses of one clock: their share q, and their mean burst length if they have one."""

    q: Polynomial
    burst: mpq | None

    @property
    def again(self) -> Polynomial:
        """The chance that a loss follows a loss."""
        return self.q if self.burst is None else self.q.ring(coefficient(1 - 1 / self.burst))


def after_one_round(
    classes: Sequence[Polynomial], gaps: Sequence[Polynomial], link: Link, powers: Powers
) -> list[Polynomial]:
    """Return the classes after loss, but for a factor that all share.

    `gaps[j]` is z to the time from job j − 1 to job j. A run of losses that goes once round the M
    classes multiplies by R = again^M·Π gaps. So the factor that is left out is 1/(1 − R), and for
    independent losses also p.
    """
    steps = [link.again * gap for gap in gaps]
    # The mixture of the classes j − l for l < M, weighted by again^l; first for the last class.
    mixture, round_trip = classes[0], steps[0]
    for own, step in zip(classes[1:], steps[1:], strict=True):
        mixture = own + powers.times(mixture, step)
        round_trip = powers.times(round_trip, step)
    mixtures = []
    for own, gap, step in zip(classes, gaps, steps, strict=True):
        kept, before = powers.times(own, 1 - round_trip), mixture
        mixture = kept + powers.times(before, step)
        if link.burst is None:
            mixtures.append(mixture)
        else:
            first_loss = link.q * gap * coefficient(1 / link.burst)
            mixtures.append(kept * (1 - link.q) + powers.times(before, first_loss))
    return mixtures


@dataclass(frozen=True)
class Series:
    """Class j has the generating function classes[j]/count, but for the factors of its losses.

    Times come in units of `scale` ticks. `links` are those of the lossy stages still to come.
    """

    classes: Array
    powers: Powers
    scale: int
    links: Sequence[Link]
    count: int = 1

    @classmethod
    def zero(cls, powers: Powers, scale: int, links: Sequence[Link]) -> "Series":
        """Return the value for an age of 0."""
        return cls(_as_array([powers.ring.one]), powers, scale, links)

    def _with(self, classes: Iterable[Polynomial], count: int) -> "Series":
        return replace(self, classes=_as_array(classes), count=count)

    def _powers_of(self, time: int | Array) -> list[Polynomial]:
        """Return z^time for each class."""
        times = np.broadcast_to(np.asarray(time, object), len(self.classes)).tolist()
        by_time = {time: self.powers.of(int(time) * self.scale) for time in set(times)}
        return [by_time[time] for time in times]

    def times(self, factor: Polynomial) -> "Series":
        return self._with((self.powers.times(own, factor) for own in self.classes), self.count)

    def moved(self, move: Callable[[Array], Array]) -> "Series":
        return replace(self, classes=move(self.classes))

    def plus(self, time: int | Array) -> "Series":
        return self._with(map(self.powers.times, self.classes, self._powers_of(time)), self.count)

    def union(self, other: "Series") -> "Series":
        return replace(self, classes=self.classes + other.classes, count=self.count + other.count)

    def folded(self, width: int) -> "Series":
        rows = turns(self.classes, width)
        return self._with(map(_total, rows.T), self.count * len(rows))

    def after_loss(self, clock: Clock) -> "Series":
        gaps = self._powers_of(elapsed(clock, 1, len(self.classes), object))
        mixed = after_one_round(list(self.classes), gaps, self.links[0], self.powers)
        return replace(self, classes=_as_array(mixed), links=self.links[1:])

    def after_delay(self, law: Weights, period: int) -> "Series":
        width, step = len(self.classes), period * self.scale
        runs: dict[int, list[Polynomial]] = {}  # by how many classes they go back
        for first, count, weight in law.runs():
            for late in range(first, first + min(count, width)):
                rounds = (first + count - 1 - late) // width + 1
                run = self.powers.of_run(late * step, width * step, rounds)
                runs.setdefault(late % width, []).append(run * weight)
        factors = {back: _total(own) for back, own in runs.items()}

        def mixed(j: int) -> Polynomial:
            pairs = ((self.classes[j - back], factor) for back, factor in factors.items())
            return _total([self.powers.times(*pair) for pair in pairs])

        return self._with(map(mixed, range(width)), self.count * law.total)


def _total(polynomials: Sequence[Polynomial] | Array) -> Polynomial:
    """Add in halves, since each sum copies its terms."""
    if (half := len(polynomials) // 2) == 0:
        return polynomials[0]
    return _total(polynomials[:half]) + _total(polynomials[half:])


def _as_array(polynomials: Iterable[Polynomial]) -> Array:
    """`np.array` would take a polynomial for a mapping."""
    return np.fromiter(polynomials, object)
