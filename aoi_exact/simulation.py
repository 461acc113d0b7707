"""A slot-by-slot machine built from the verbal model: buffers and timestamps, no closed form.

All times are in ticks. The cost grows with the hyperperiod, so this is for small systems.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from math import lcm

from gmpy2 import mpq

from aoi_exact.system import System


def hyperperiod(system: System) -> int:
    """The number of slots after which the three clocks repeat."""
    return lcm(system.receiver, system.source, system.network)


def reads_per_hyperperiod(system: System) -> int:
    return hyperperiod(system) // system.receiver


def _events(s: System, history: int) -> Iterator[tuple[bool, int]]:
    """Yield (False, timestamp) for each arrival, lost or not, and (True, t) for each read at t ≥ 0.

    The machine starts empty, early enough for `history` arrivals to come before slot 0.
    """
    generating: deque[tuple[int, int]] = deque()  # (ready at, timestamp)
    in_flight: deque[tuple[int, int]] = deque()  # (readable at, timestamp)
    ready = None
    warm_up = s.source + s.generation_delay + history * s.network + s.transmission_delay
    for t in count(-warm_up):
        if (t - s.source_offset) % s.source == 0:
            generating.append((t + s.generation_delay, t))
        if generating and generating[0][0] == t:
            ready = generating.popleft()[1]
        if (t - s.network_offset) % s.network == 0 and ready is not None:
            in_flight.append((t + s.transmission_delay, ready))
        if in_flight and in_flight[0][0] == t:
            yield False, in_flight.popleft()[1]
        if t % s.receiver == 0 and t >= 0:
            yield True, t


def ages(system: System, lost: int = 0) -> Iterator[int]:
    """Yield the age at reads k = 0, 1, … if each time the last `lost` transmissions failed.

    >>> list(islice(ages(System(34, 7, 10)), 6))
    [0, 6, 12, 4, 10, 2]
    """
    arrived: deque[int] = deque(maxlen=lost + 1)
    for is_read, time in _events(system, lost + 1):
        if is_read:
            yield time - arrived[-1 - lost]
        else:
            arrived.append(time)


def hyperperiod_ages(system: System, lost: int = 0) -> list[int]:
    """The ages at the reads of one hyperperiod."""
    return list(islice(ages(system, lost), reads_per_hyperperiod(system)))


@dataclass(frozen=True)
class Distribution:
    """An age x + j·shift has probability head[x]·ratio^j, for j = 0, 1, …"""

    head: dict[int, mpq]
    shift: int
    ratio: mpq

    @property
    def mean(self) -> mpq:
        return (sum(x * w for x, w in self.head.items()) + self.shift * self.ratio) / (
            1 - self.ratio
        )

    @property
    def variance(self) -> mpq:
        first, second = (
            sum(x**power * w for x, w in self.head.items()) / (1 - self.ratio) for power in (1, 2)
        )
        return second - first**2 + self.shift**2 * self.ratio / (1 - self.ratio) ** 2

    def cdf(self, age: int) -> mpq:
        terms = (
            w * (1 - self.ratio ** ((age - x) // self.shift + 1))
            for x, w in self.head.items()
            if x <= age
        )
        return sum(terms) / (1 - self.ratio)

    def quantile(self, level: mpq) -> int:
        """The least age with cdf ≥ level. Under loss the level must be below 1."""
        low, high = min(self.head) - 1, max(self.head)
        while self.cdf(high) < level:
            high += high - low
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.cdf(middle) >= level else (middle, high)
        return high


def each_read(system: System) -> Iterator[Distribution]:
    """Yield the steady-state distribution of the age at each read of one hyperperiod.

    The buffer's distribution is carried over one hyperperiod's arrivals. If those all failed, the
    receiver is where it was one hyperperiod earlier, which gives the rest of the distribution.
    """
    p, q, span = system.p, 1 - system.p, hyperperiod(system)
    depth = span // system.network if q else 1
    buffer: list[tuple[int, mpq]] = []  # (timestamp, probability that it is the one held)
    for is_read, time in _events(system, depth):
        if not is_read:
            buffer = [(time, p), *((stamp, w * q) for stamp, w in buffer[: depth - 1])]
        elif time >= span:
            return
        else:
            head: defaultdict[int, mpq] = defaultdict(mpq)
            for stamp, w in buffer:
                head[time - stamp] += w
            yield Distribution(head, span, q**depth)


def steady_state(system: System) -> Distribution:
    """The distribution of the age at a uniformly chosen read.

    >>> steady_state(System(3, 3, 2, 0, 0, 1, 1, p="1/2")).mean
    mpq(75,14)
    """
    reads = list(each_read(system))
    head: defaultdict[int, mpq] = defaultdict(mpq)
    for read in reads:
        for age, w in read.head.items():
            head[age] += w
    return Distribution({x: w / len(reads) for x, w in head.items()}, read.shift, read.ratio)


def all_within(system: System, bound: int, reads: int) -> mpq:
    """The probability that the age is at most `bound` at each of the first `reads` reads."""
    p, q = system.p, 1 - system.p
    buffer: list[tuple[int, mpq]] = []
    alive = mpq(1)  # what the buffer does not hold of this is too old for the bound
    for is_read, time in _events(system, bound // system.network + 1):
        if not is_read:
            buffer = [(time, alive * p), *((stamp, w * q) for stamp, w in buffer)]
        elif time >= reads * system.receiver:
            break
        else:
            buffer = [(stamp, w) for stamp, w in buffer if time - stamp <= bound]
            alive = sum((w for _, w in buffer), mpq(0))
    return alive
