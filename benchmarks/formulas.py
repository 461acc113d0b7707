"""The formulas of random chains: five stages, periods from 10, 20, …, 200, four of them lossy.

Times are CPU times of the library's calls, beside that of the exact mean at one p.
"""

import random
from statistics import median

from automotive import timed

from aoi_exact import Chain, LimitError, analyze, symbolic

CHAINS = 40
FORMULAS = {
    "mean": lambda chain: symbolic(chain).mean,
    "generating function": lambda chain: symbolic(chain).generating_function,
    "variance": lambda chain: symbolic(chain).variance,
    "P(age > 600)": lambda chain: symbolic(chain).miss_probability(600),
}


def random_chain(rng):
    periods = [10 * rng.randint(1, 20) for _ in range(5)]
    return Chain([*(f"{period}:p=0.9" for period in periods[:-1]), periods[-1]])


def time_or_refusal(formula, chain):
    """Whether it was given, and how long that or the refusal took."""

    def attempt():
        try:
            return formula(chain) is not None
        except LimitError:
            return False

    return timed(attempt)


def main():
    rng = random.Random(1)
    chains = [random_chain(rng) for _ in range(CHAINS)]
    symbolic(Chain("2:p=0.5 3")).latex("mean")  # imports sympy
    number = median(time_or_refusal(lambda x: analyze(x).mean, chain)[1] for chain in chains)
    for name, formula in FORMULAS.items():
        results = [time_or_refusal(formula, chain) for chain in chains]
        times = [time for _, time in results]
        refusals = [time for is_given, time in results if not is_given]
        print(
            f"{name}: median {median(times):.3f} s ({median(times) / number:.0f}× the mean at one "
            f"p), at most {max(times):.1f} s; {len(refusals)} of {CHAINS} refused, "
            f"within {max(refusals, default=0):.2f} s"
        )


if __name__ == "__main__":
    main()
