"""One offset for each task of random systems, whose chains share tasks. Times are wall times.

Times are whole microseconds. A task's delay is from 5% to all of its period, and a chain's deadline
from 60% to all of the sum of its periods and delays, which is its worst case with free clocks.
"""

import argparse
import random
from statistics import median
from time import monotonic

from automotive import PERIODS as AUTOMOTIVE
from automotive import WEIGHTS
from chains import TENS
from gmpy2 import mpq

from aoi_exact import Chain, Stage
from aoi_exact.offsets.together import search_together
from aoi_exact.task_set import ListedChain, TaskSet

FAMILIES = {"automotive": (AUTOMOTIVE, WEIGHTS), "tens": (TENS, None)}


def system(rng, family, tasks, chains):
    periods = [1000 * x for x in rng.choices(*FAMILIES[family], k=tasks)]
    stages = [Stage(x, delay=rng.randint(x // 20, x), name=f"t{i}") for i, x in enumerate(periods)]
    for number in range(chains):
        path = rng.sample(stages, rng.randint(3, 8))
        free = sum(x.period + x.delay for x in path)
        deadline = mpq(rng.randint(free * 6 // 10, free))
        yield ListedChain.of(Chain(path, unit="us"), str(number), deadline=deadline)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=20)
    parser.add_argument("--periods", choices=FAMILIES, default="automotive")
    parser.add_argument("--tasks", type=int, default=50)
    parser.add_argument("--chains", type=int, default=30)
    parser.add_argument("--no-deadlines", action="store_true")
    options = parser.parse_args()
    times, optimal = [], 0
    for seed in range(options.systems):
        goals = list(system(random.Random(seed), options.periods, options.tasks, options.chains))
        if options.no_deadlines:
            goals = [x._replace(deadline=None) for x in goals]
        start = monotonic()
        best = search_together(TaskSet(goals), (), mpq(10))
        times.append(monotonic() - start)
        optimal += best.optimal
        print(
            f"seed {seed}: least slack {best.as_given} to {best.least_slack}, at most "
            f"{best.upper_bound} (each chain alone: {min(best.most_slack)}), in {times[-1]:.1f} s",
            flush=True,
        )
    print(
        f"{optimal} of {len(times)} optimal; "
        f"median {median(times):.1f} s, slowest {max(times):.1f} s"
    )


if __name__ == "__main__":
    main()
