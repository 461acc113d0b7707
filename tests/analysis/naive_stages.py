"""A naive twin for stages with random delays, events and slots. Times must be whole numbers."""

import random
from collections import Counter
from functools import cache
from itertools import product
from math import lcm

from gmpy2 import mpq

from aoi_exact import Chain, Delay, Stage

HALF = mpq(1, 2)
#: Where a sum of so many numbers that are uniform on [0, 1) falls.
CARRIES = [[1], [1], [HALF, HALF], [mpq(1, 6), mpq(2, 3), mpq(1, 6)]]


def random_chain(seed, lossy=0, periods=(2, 3, 4, 6, 8, 9, 12), most=4):
    rng = random.Random(seed)

    def delay():
        least = rng.randrange(6)
        values = {rng.randrange(20): rng.randint(1, 5) for _ in range(rng.choice([2, 3, 14]))}
        return rng.choice([least, least, values, f"{least}..{least + rng.randint(1, 15)}:uniform"])

    stages = []
    for _ in range(rng.randint(1, most)):
        T = rng.choice(periods)
        slots = rng.sample(range(T), rng.randint(1, min(T, 4))) if rng.random() < 0.4 else None
        stages.append({"period": T, "offset": rng.randint(-9, 9), "delay": delay(), "slots": slots})
    for stage in rng.sample(stages, min(lossy, len(stages))):
        stage |= rng.choice([{"p": "2/3"}, {"p": "1/2", "burst": 1}, {"p": "3/4", "burst": 2}])
    if rng.random() < 0.3:
        i = rng.randrange(len(stages))
        p = "4/5" if lossy and "burst" not in stages[i] else 1
        stages.insert(i + 1, {"period": "event", "delay": delay(), "p": p})
    return Chain(Stage(**stage) for stage in stages)


def groups(chain):
    found = []
    for stage in chain.stages:
        found = [*found[:-1], [*found[-1], stage]] if stage.is_event else [*found, [stage]]
    return found


def whole_delays(stages):
    """The law of the whole part of their delays' sum, and how many of them are continuous."""
    laws, continuous = [], 0
    for delay in (stage.delay for stage in stages):
        if not isinstance(delay, Delay):
            laws.append({delay: mpq(1)})
        elif delay.law == "uniform":
            values = range(int(delay.least), int(delay.most))
            laws.append(dict.fromkeys(values, mpq(1, len(values))))
            continuous += 1
        else:
            law = delay.law
            laws.append({delay.least + x * delay.step: mpq(w, law.total) for x, _, w in law.runs()})
    total = Counter({0: mpq(1)})
    for law in laws:
        total = added(total, law)
    return total, continuous


def added(left, right):
    total = Counter()
    for (x, a), (y, b) in product(left.items(), right.items()):
        total[int(x + y)] += a * b
    return total


def starts_back(stage, time):
    while True:
        if (time - stage.offset) % stage.period in (stage.slots or [0]):
            yield time
        time -= 1


def losses(stages):
    p, burst = mpq(1), next((x.burst for x in stages if x.burst), None)
    for stage in stages:
        p *= stage.p
    yield p
    ends = 1 / burst if burst else p
    chance = (1 - p) * ends
    while chance:
        yield chance
        chance *= 1 - ends


def masses(chain, at, limit):
    """P(⌊age⌋ = x) for x ≤ limit, and whether the age is continuous."""
    clocked = groups(chain)

    @cache
    def held(i, time):
        """The age of group i's output, counted to `time`, if it had no delay."""
        ages = Counter()
        for start, chance in zip(
            starts_back(clocked[i][0], time), losses(clocked[i]), strict=False
        ):
            if time - start > limit:
                break
            for age, weight in sampled(i, start % cycle).items():
                if age + time - start <= limit:
                    ages[age + time - start] += weight * chance
        return ages

    @cache
    def sampled(i, time):
        if not i:
            return {0: mpq(1)}
        delays, continuous = whole_delays(clocked[i - 1])
        delays = added(delays, {x + bool(continuous): w for x, w in enumerate(CARRIES[continuous])})
        ages = Counter()
        for delay, chance in delays.items():
            for age, weight in held(i - 1, (time - delay) % cycle).items():
                ages[age + delay] += weight * chance
        return ages

    last, cycle = clocked[-1][0], lcm(*(int(x[0].period) for x in clocked))
    times = [t for t in range(cycle) if at == "any" or next(starts_back(last, t)) == t]
    total, continuous = Counter(), 0
    for time in times:
        for age, weight in (sampled if at == "read" else held)(len(clocked) - 1, time).items():
            total[age] += weight / len(times)
    if at != "read":
        delays, continuous = whole_delays(clocked[-1])
        continuous += at == "any"
        total = added(added(total, delays), dict(enumerate(CARRIES[continuous])))
    return {age: w for age, w in total.items() if age <= limit}, bool(continuous)
