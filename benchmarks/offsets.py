"""The best offsets of random chains, beside trying every class of offsets.

Each class is evaluated with this package's own analysis. Where trying all would take over
--patience seconds, a sample is timed and extrapolated. Times are CPU times.
"""

import argparse
import random
from itertools import accumulate, pairwise, product
from math import gcd, lcm, prod
from statistics import median
from time import process_time

from automotive import PERIODS as AUTOMOTIVE
from chains import TENS

from aoi_exact import Chain, analyze
from aoi_exact.offsets import best_offsets


def long_periods(rng):
    while True:
        b = rng.randint(2, 1000)
        periods = [x * rng.randrange(10**17 // x, 10**18 // x) for x in (b, 1, b)]
        if gcd(periods[0], periods[2]) // gcd(*periods) == b:
            return periods


FAMILIES = [
    ("automotive, 50 stages", lambda rng: rng.choices(AUTOMOTIVE, k=50)),
    ("10, 20, …, 200, 10 stages", lambda rng: rng.choices(TENS, k=10)),
    ("10, 20, …, 200, 15 stages", lambda rng: rng.choices(TENS, k=15)),
    ("18 digits, b ≤ 1,000, 3 stages", long_periods),
]


def try_every_class(periods, aim, patience):
    """The least value if all classes could be tried, and the time that trying all takes."""
    chain, steps = Chain(periods, let=True), []
    for (T, following), known in zip(pairwise(periods), accumulate(periods, lcm), strict=False):
        steps.append(range(T, T + gcd(following, known), gcd(T, following)))
    start, values, classes = process_time(), [], prod(map(len, steps))
    for gaps in product(*steps):
        age = analyze(chain.with_offsets(accumulate(gaps, initial=0)), "any")
        values.append(getattr(age, aim))
        if len(values) == 10 and (whole := (process_time() - start) * classes / 10) > patience:
            return None, whole
    return min(values), process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=40)
    parser.add_argument("--patience", type=float, default=1)
    options = parser.parse_args()
    for (name, draw), aim in product(FAMILIES, ("max", "mean")):
        times, ratios, optimal, compared = [], [], 0, 0
        for seed in range(options.chains):
            periods = draw(random.Random(seed))
            start = process_time()
            best = best_offsets(Chain(periods, let=True), aim)
            times.append(process_time() - start)
            least, trying = try_every_class(periods, aim, options.patience)
            assert least in (None, best.value), periods
            ratios.append(trying / times[-1])
            optimal, compared = optimal + best.optimal, compared + (least is not None)
        print(
            f"{name}, {aim}: median {median(times) * 1e3:.1f} ms, slowest {max(times) * 1e3:.0f} ms"
            f", {optimal} of {len(times)} optimal; every class takes {median(ratios):.3g}× as long "
            f"(median), and finished on {compared}",
            flush=True,
        )


if __name__ == "__main__":
    main()
