"""The walk where a hyperperiod has only a few jobs of the slowest stage, as with harmonic periods.

Any preparation would take longer than that walk, so this needs neither parts nor arrays.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import lcm
from typing import TYPE_CHECKING

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.chain.plain import Plain
from aoi_exact.chain.points import lead
from aoi_exact.exact.interval import Enclosure

if TYPE_CHECKING:
    from aoi_exact.analysis.cut_method.ages import ChainAges


class ShortWalk:
    """The jobs of the slowest stage whose data is output.

    `times` has each one's start, when its data is first output, and when that is replaced. `spans`
    has the ages at those two times. A stage is (T, O, d): its period, offset and delay. `before`
    has those before the slowest, the nearest first.
    """

    def __init__(self, plain: Plain, hyperperiod: int, period: int) -> None:
        stages = list(zip(*plain, strict=True))
        self.slowest = slowest = len(stages) - 1 - plain.periods[::-1].index(period)
        self.plain, self.hyperperiod = plain, hyperperiod
        self.before, after = stages[:slowest][::-1], stages[slowest + 1 :]
        _, offset, delay = stages[slowest]
        starts, shown = range(offset, offset + hyperperiod, period), []
        for time in starts:
            time += delay
            for T, O, d in after:
                time += (O - time) % T + d
            shown.append(time)
        shown.append(shown[0] + hyperperiod)
        self.times, self.spans = [], []
        for time, first, end in zip(starts, shown, shown[1:], strict=False):
            if first >= end:  # it is replaced before it is output
                continue
            self.times.append((time, first, end))
            for T, O, d in self.before:
                time -= (time - O - d) % T + d
            self.spans.append((first - time, end - time))

    def suffix_means(self) -> list[mpq]:
        """Return the mean age at any instant of the chain from each stage on, up to the slowest."""
        sums = [0] * (self.slowest + 1)
        for time, first, end in self.times:
            sums[-1] += (end - first) * (first + end - 2 * time)
            for i, (T, O, d) in enumerate(self.before, 2):
                time -= (time - O - d) % T + d
                sums[-i] += (end - first) * (first + end - 2 * time)
        return [mpq(twice_area, 2 * self.hyperperiod) for twice_area in sums]

    def worst_starts(self) -> list[int]:
        """Return when each stage samples the data that grows oldest, and when that is replaced."""
        worst = max(range(len(self.spans)), key=lambda job: self.spans[job][1])
        _, _, replaced = self.times[worst]
        times = [replaced]
        time = replaced - 1
        for T, O, d in reversed(list(zip(*self.plain, strict=True))):
            time -= (time - O - d) % T + d
            times.append(time)
        return times[::-1]


@lru_cache(4)  # the ages at the three points share one
def _walk(plain: Plain, most_jobs: int) -> ShortWalk | None:
    period = hyperperiod = max(plain.periods)
    for T in set(plain.periods):
        hyperperiod = lcm(hyperperiod, T)
        if hyperperiod > most_jobs * period:
            return None
    return ShortWalk(plain, hyperperiod, period)


def short_walk(plain: Plain | None) -> ShortWalk | None:
    """Return the walk of a chain of plain clocks, or None if that would not be short."""
    thresholds = tuning()
    if plain is None or not thresholds.short_cuts or thresholds.walks is not None:
        return None
    return _walk(plain, thresholds.one_by_one)


class WalkedAges:
    """The statistics of the age at the point `at`, from a short walk.

    The walk gives the age at any instant. That at a write is less by the time since, which is
    uniform on [0, T).
    """

    is_bounded = True

    def __init__(self, walk: ShortWalk, at: str) -> None:
        self._walk, self._at, self.is_continuous = walk, at, at == "any"
        self._period = walk.plain.periods[-1]
        self._lead = lead(at, walk.plain.delays[-1], self._period)
        self._earlier = 0 if self.is_continuous else self._lead - self._period  # than the write

    @property
    def least(self) -> int:
        return min(self._walk.spans)[0] - self._earlier

    @property
    def greatest(self) -> int:
        return max([end for _, end in self._walk.spans]) - self._lead

    def _at_the_point(self, mean: mpq) -> mpq:
        return mean if self.is_continuous else mean - mpq(self._period, 2) - self._earlier

    def moment(self, second: bool) -> mpq:
        spans, hyperperiod = self._walk.spans, self._walk.hyperperiod
        mean = mpq(sum([end * end - first * first for first, end in spans]), 2 * hyperperiod)
        if not second:
            return self._at_the_point(mean)
        variance = mpq(sum(end**3 - first**3 for first, end in spans), 3 * hyperperiod) - mean**2
        return variance if self.is_continuous else variance - mpq(self._period**2, 12)

    def tail(self, age: mpq) -> mpq:
        late, T = 0, self._period
        for first, end in self._walk.spans:
            since = age + (self._earlier - first)
            in_time = since if self.is_continuous else (since // T + 1) * T
            late += max(end - first - max(in_time, 0), 0)
        return mpq(late, self._walk.hyperperiod)

    def suffix_means(self) -> list[mpq] | None:
        """Return the mean of the chain from each stage on, or None if one has a long walk."""
        means = self._walk.suffix_means()
        while len(means) < len(self._walk.plain.periods):
            later_stages = Plain(*(row[len(means) :] for row in self._walk.plain))
            rest = short_walk(later_stages)
            if rest is None:
                return None
            means += rest.suffix_means()
        return list(map(self._at_the_point, means))

    def worst_shares(self) -> list[int]:
        """Return each stage's delay and the wait after it, on a way to the greatest age."""
        shares = [later - earlier for earlier, later in pairwise(self._walk.worst_starts())]
        shares[-1] -= self._lead
        return shares

    @cached_property
    def _whole(self) -> "ChainAges":
        """The general method, for the statistics that are seldom asked of many chains."""
        from aoi_exact.analysis.cut_method.ages import ChainAges

        return ChainAges(self._walk.plain.clocks(), self._at)

    @property
    def step(self) -> int:
        return self._whole.step

    def curve(self, ages: Sequence[mpq]) -> list[mpq]:
        return list(map(self.tail, ages))

    def beyond(self, tail: mpq) -> int:
        return self._whole.beyond(tail)

    def quantile(self, level: mpq) -> mpq | Enclosure:
        return self._whole.quantile(level)

    def masses(self, tail: mpq) -> Iterator[tuple[int, mpq]]:
        return self._whole.masses(tail)
