"""A Monte-Carlo simulator of chains in whole numbers. It shares no code with the package."""

import numpy as np

from aoi_exact import Chain, Stage

STAGES = "10:offset=3:delay=1 15:offset=4:delay=2:p=0.9 6"


def delivered(rng, jobs, p, burst):
    """Which jobs get through. Gilbert's channel starts in its good state."""
    if burst is None:
        return rng.random(jobs) < float(p)
    runs = [rng.geometric(float((1 - p) / p / burst), jobs), rng.geometric(float(1 / burst), jobs)]
    return np.repeat(np.tile([True, False], jobs), np.column_stack(runs).ravel())[:jobs]


def simulated(chain, reads, seed, first=0, at="read"):
    """The times and the ages of that many reads from `first` on, after a long warm-up."""
    rng, last = np.random.default_rng(seed), chain.stages[-1]
    times = int(last.offset) + (first + np.arange(reads)) * int(last.period)
    times += int(last.delay) if at == "write" else 0
    start = times[0] - sum(
        int(60 * x.period * (x.burst or 1) / x.p + x.delay) for x in chain.stages
    )
    ready = stamps = None

    def held(when):
        return (
            when
            if ready is None
            else stamps[np.maximum(np.searchsorted(ready, when, "right") - 1, 0)]
        )

    for x in chain.stages[:-1] if at == "read" else chain.stages:
        T, offset = int(x.period), int(x.offset)
        jobs = np.arange(offset + (start - offset) // T * T, times[-1] + 1, T)
        jobs = jobs[delivered(rng, len(jobs), x.p, x.burst)]
        ready, stamps = jobs + int(x.delay), held(jobs)
    return times, times - held(times)


def random_chain(rng, top=12, bursts=True):
    stages = []
    for _ in range(rng.randint(2, 4)):
        T, p = rng.randint(1, top), rng.choice([1, 1, "1/2", "3/4", "9/10"])
        burst = rng.choice([None, 1, 3]) if bursts and p not in (1, "1/2") else None
        stages.append(Stage(T, rng.randint(-T, T), rng.randint(0, 2 * T), p, burst))
    return Chain(stages)
