"""The max and the mean of random chains, beside a plain Python walk from the slowest stage.

Both start from the periods and offsets, and must give equal answers. A walk that would take over
--patience seconds is timed on its first jobs and extrapolated. Times are CPU times.
"""

import argparse
import random
import resource
from math import lcm
from statistics import median
from time import process_time

from gmpy2 import mpq

from aoi_exact import Chain, Stage, analyze

TENS = range(10, 201, 10)
FAMILIES = [
    ("10, 20, …, 200", TENS, 20),
    ("10, 20, …, 200", TENS, 50),
    ("1…1000", range(1, 1001), 5),
    ("1…1000", range(1, 1001), 10),
]


def draw(choices, size, seed):
    """(period, offset) for each stage. Each delay is the period."""
    rng = random.Random(seed)
    return [(T := rng.choice(choices), rng.randrange(T)) for _ in range(size)]


def walk(stages, jobs=None):
    """The max and the mean reaction time, or with `jobs` only the work for that many."""
    slowest = max(range(len(stages)), key=lambda i: stages[i][0])
    before, (period, offset), after = stages[:slowest][::-1], stages[slowest], stages[slowest + 1 :]
    span, worst, area, earlier = lcm(*(T for T, _ in stages)), 0, 0, None
    for job in range((jobs or span // period) + 1):
        sampled = offset + job * period
        shown = sampled + period
        for T, phase in before:
            sampled -= T + (sampled - phase) % T
        for T, phase in after:
            shown += T + (phase - shown) % T
        if earlier and shown > earlier[1]:
            oldest = shown - earlier[0]
            worst = max(worst, oldest)
            area += (shown - earlier[1]) * (oldest + earlier[1] - earlier[0])
        earlier = sampled, shown
    return worst, mpq(area, 2 * span)


def ours(chain):
    age = analyze(chain, "any")
    return age.max, age.mean


def timed(function, *arguments):
    """The result, and the time of one call; the best of several if it is short."""
    times = []
    while len(times) < 5 and sum(times) < 0.05:
        start = process_time()
        result = function(*arguments)
        times.append(process_time() - start)
    return result, min(times)


def measure(stages, patience):
    chain, building = timed(lambda: Chain((Stage(T, x) for T, x in stages), let=True))
    answer, time = timed(ours, chain)
    jobs = lcm(*(T for T, _ in stages)) // max(stages)[0]
    walking = timed(walk, stages, min(jobs, 5000))[1] * max(jobs / 5000, 1)
    if finished := walking <= patience:
        right, walking = timed(walk, stages)
        assert answer == right, stages
    return time, walking, finished, building


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=40)
    parser.add_argument("--patience", type=float, default=3)
    options = parser.parse_args()
    ours(Chain([6, 10, 15, 4]))  # so that no chain pays for the imports
    for name, choices, size in FAMILIES:
        rows = [measure(draw(choices, size, x), options.patience) for x in range(options.chains)]
        times = sorted(row[0] for row in rows)
        slow = [walking / time for time, walking, *_ in rows if walking > 1]
        print(
            f"{name}, {size} stages: median {median(times) * 1e3:.2f} ms, "
            f"nine in ten under {times[len(times) * 9 // 10] * 1e3:.2f} ms, "
            f"slowest {times[-1] * 1e3:.2f} ms; "
            f"building the Chain {median(row[3] for row in rows) * 1e3:.2f} ms\n"
            f"  the walk takes {median(row[1] / row[0] for row in rows):.3g}× as long (median), "
            f"at least {min(slow, default=0):,.0f}× on the {len(slow)} that take it over 1 s; "
            f"it finished on {sum(row[2] for row in rows)} of {len(rows)}",
            flush=True,
        )
    for stages in (
        "33333us 10ms:p=0.9 1ms:p=0.99 20ms 5ms",
        "10ms:p=0.9 33333us 1ms:p=0.99 20ms 5ms",
        "10ms 1ms:p=0.9 33333us:p=0.99 20ms 5ms",
    ):
        _, time = timed(lambda x: analyze(Chain(x)).quantile("99.9%"), stages)
        print(f"The 99.9% quantile of {stages}: {time:.3f} s")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000} MB")


if __name__ == "__main__":
    main()
