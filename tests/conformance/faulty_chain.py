"""A lossless chain analyser with each bug switchable. It shares no code with the package."""

import math
from fractions import Fraction


def walk(stages, bug=None):
    """Its results under the keys of a case, or None if it would walk too long."""
    T, O, d = ([Fraction(x[key]) for x in stages] for key in ("period", "offset", "delay"))
    if bug == "no-offsets":
        O = [0] * len(O)
    if bug == "no-last-delay":
        d[-1] = 0
    scale = math.lcm(*(x.denominator for x in T))
    span = Fraction(math.lcm(*(int(x * scale) for x in T)), scale)
    reads = math.ceil(min(span, 2 * max(T) if bug == "short-walk" else span) / T[-1])
    if reads > 2000:
        return None

    def age(read):
        job = read
        for i in reversed(range(len(T) - 1)):
            times = O[i + 1], T[i + 1], O[i], d[i], T[i]
            offset, period, own, delay, step = (
                map(float, times) if bug == "float-division" else times
            )
            jobs = (offset + job * period - own - delay) / step
            job = math.ceil(jobs) - 1 if bug == "read-before-write" else math.floor(jobs)
        return O[-1] + read * T[-1] - O[0] - job * T[0]

    ages = [age(read) for read in range(reads)]
    mean, wait = sum(ages) / reads, 0 if bug == "no-last-period" else T[-1]
    return {
        "mean": mean,
        "variance": sum((x - mean) ** 2 for x in ages) / reads,
        "min": min(ages),
        "max": max(ages),
        "max_reaction_time": max(ages) + d[-1] + wait,
        "mean_reaction_time": mean + d[-1] + Fraction(wait, 2),
        "min_reaction_time": min(ages) + d[-1],
        "max_reduced_data_age": max(ages) + d[-1],
    }
