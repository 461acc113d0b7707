"""A chain's ages by following every read back through every pattern of losses."""

import random
from collections import Counter
from itertools import product
from math import lcm, prod

from gmpy2 import mpq

from aoi_exact import Chain, Stage

PERIODS = [1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 18, 20]
CHANNELS = [("1/2", None), ("9/10", None), ("3/4", 3), ("2/3", 1), ("1/2", "3/2")]
SINGLE_LOSSES = [("2/3", 1), ("9/10", 1)]


def random_chain(seed, lossy=0, most=6, periods=PERIODS, channels=CHANNELS):
    draw = random.Random(seed)
    size = draw.randint(2, most)
    loses = {i: draw.choice(channels) for i in draw.sample(range(size), min(lossy, size))}
    scale = draw.choice([1, 1, 3])
    return Chain(
        Stage(
            scale * draw.choice(periods),
            draw.randint(-25, 25),
            draw.choice([0, 0, 1, 7]),
            *loses.get(i, (1, None)),
        )
        for i in range(size)
    )


def stays(chain):
    """The mean time from each stage's sample to the next's, or to the write. Bursts must be 1."""
    clocks = chain.clocks
    span, last = lcm(*(x.period for x in clocks)), clocks[-1]
    found = [0] * len(clocks)
    for read in range(last.offset, last.offset + span, last.period):
        for losses in product((0, 1), repeat=len(clocks)):
            chances = (
                1 - x.p if lost else x.p for x, lost in zip(chain.stages, losses, strict=True)
            )
            weight, time = prod(chances) * last.period / span, read + last.delay
            for i, x in reversed(list(enumerate(clocks))):
                stay = x.delay + (time - x.delay - x.offset) % x.period + losses[i] * x.period
                found[i] += weight * stay * chain.tick
                time -= stay
    return found


def masses(chain, at, limit):
    """The probability of each age up to the limit, at "read" or "write", in ticks."""
    clocks = chain.clocks
    span, last = lcm(*(x.period for x in clocks)), clocks[-1]
    found = Counter()
    for read in range(last.offset, last.offset + span, last.period):
        now = read + (last.delay if at == "write" else 0)
        held = {now: mpq(last.period, span)}
        for clock in reversed(clocks if at == "write" else clocks[:-1]):
            T, offset, delay = clock.period, clock.offset, clock.delay
            p, again = clock.loss
            earlier = Counter()
            for time, weight in held.items():
                start, lost = time - delay - (time - delay - offset) % T, 0
                while now - start <= limit and (p < 1 or not lost):
                    chance = (1 - p) * (1 - again) * again ** (lost - 1) if lost else p
                    earlier[start] += weight * chance
                    start, lost = start - T, lost + 1
            held = +earlier
        for time, weight in held.items():
            found[now - time] += weight
    return found
