"""Chains whose delays have distributions: the mean and a quantile, and reading many samples.

Times are CPU times. The last lines show how the cost grows with the number of random stages.
"""

import random
import resource
from time import process_time

from aoi_exact import Chain, Delay, Stage, analyze
from aoi_exact.analysis.cut_method.relays import _rounded_up

ORDERS = [
    (33333, 10000, 1000, 20000, 5000),
    (10000, 33333, 1000, 20000, 5000),
    (10000, 1000, 33333, 20000, 5000),
    (33333, 10000, 15000, 20000, 5000),
]


def uniform(period, rng):
    return f"{period // 10}..{period * 9 // 10}:uniform"


def histogram(period, rng):
    return {period // 10 + i * (period // 1000): rng.randint(1, 2000) for i in range(1000)}


def chain_of(periods, law, random_stages=5):
    rng = random.Random(0)
    delays = [law(T, rng) if i < random_stages else T // 2 for i, T in enumerate(periods)]
    ps = [1, "0.9", "0.99", 1, 1]
    return Chain(
        (Stage(T, 0, d, p) for T, d, p in zip(periods, delays, ps, strict=True)), unit="us"
    )


def timed(compute):
    _rounded_up.cache_clear()
    start = process_time()
    compute()
    return process_time() - start


def both(chain, at):
    mean = timed(lambda: analyze(chain, at).mean)
    return mean, timed(lambda: analyze(chain, at).quantile("99.9%"))


def main():
    both(Chain("6 10:p=0.5 15 4"), "read")  # so that no chain pays for the imports
    for periods in ORDERS:
        for law in (uniform, histogram):
            times = (both(chain_of(periods, law), at) for at in ("read", "any"))
            text = "; at any instant ".join(f"mean {x:.3f} s, quantile {y:.2f} s" for x, y in times)
            print(*periods, f"{law.__name__}: {text}", flush=True)
    one, *more = (sum(both(chain_of(ORDERS[0], histogram, n), "read")) for n in range(1, 5))
    print("2, 3 and 4 histograms, against one:", *(f"{time / one:.1f}×" for time in more))
    rng = random.Random(0)
    samples = [round(rng.lognormvariate(1, 0.5), 6) for _ in range(10**6)]
    time = timed(
        lambda: analyze(Chain([Stage("10ms", delay=Delay.measured(samples, "ms")), "4ms"])).mean
    )
    print(f"A million delays in nanoseconds, to the mean: {time:.1f} s")
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000} MB")


if __name__ == "__main__":
    main()
