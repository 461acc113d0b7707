"""What to change in a chain whose statistic is past a limit."""

from math import gcd

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.chain import Chain, label
from aoi_exact.exact.printing import short

_LONG_RUNS = 100  # in lengths of the whole chain
_MANY_FREE = 100
_MAX_TRIED = 60


def _finer_than_the_periods(chain: Chain) -> tuple[int, str] | None:
    """The clock whose slots or delays make the ages' lattice finest, if ten times as fine."""
    clocks, common = chain.clocks, gcd(*(x.period for x in chain.clocks))
    steps = [(gcd(common, x.grain), i, "slots") for i, x in enumerate(clocks)]
    for i, clock in enumerate(clocks):
        # One delay before a stage on the same clock is rounded anyway.
        if len(clock.spreads) > 1 or i == len(clocks) - 1 or clocks[i + 1].free:
            steps.append((gcd(common, *(x.step for x in clock.spreads)), i, "delays"))
    step, i, what = min(steps)
    return (i, what) if 10 * step <= common else None


def advice(chain: Chain, by_span: bool) -> str:
    """Name the period without which the cost would be least, or the loss that spreads the ages."""
    periods = [x.period for x in chain.clocks]
    stages = [label(i + 1, chain.stages[i]) for i in chain.heads]
    if finer := _finer_than_the_periods(chain):
        i, what = finer
        step = f"{short(gcd(*periods) * chain.tick)} {chain.unit or ''}".strip()
        return (
            f"round the {what} of {stages[i]} to multiples of {step}, and the answer is for those"
        )
    spreads = [x.longest_delay - x.delay for x in chain.clocks]
    if by_span and max(spreads) > _LONG_RUNS * sum(periods):
        return f"the delays of {stages[spreads.index(max(spreads))]} spread the ages too far"
    runs = [x.period / (1 - x.loss.again) for x in chain.clocks]
    if by_span and max(runs) > _LONG_RUNS * sum(periods):
        i = runs.index(max(runs))
        return f"the runs of losses of {stages[i]} spread the ages too far"

    if by_span and (free := sum(x.free for x in chain.clocks)) > _MANY_FREE:
        return f"the CDF for {free:,} free clocks has too high a degree"

    def digits(period: int) -> int:
        return len(short(mpq(period) * chain.tick).replace(".", "").strip("0"))

    def cost_without(period: int) -> tuple[int, int]:
        rest = [T for T in periods if period != T] or [period]
        points = max(periods) // gcd(*rest) if by_span else 1
        return (points * sum(cut.m for cut in cuts(rest))).bit_length(), -digits(period)

    wide = [T for T, cut in zip(periods, cuts(periods), strict=True) if cut.m > 1 and not by_span]
    suspects = sorted(dict.fromkeys(wide or periods), key=digits, reverse=True)[:_MAX_TRIED]
    # Leaving out an end also frees its neighbours, so a period with more digits goes first.
    finest = [T for T in suspects if digits(T) == digits(suspects[0])]
    i = periods.index(min(finest, key=cost_without))
    period = f"{short(periods[i] * chain.tick)} {chain.unit or ''}".strip()
    return (
        f"round the period {period} of {stages[i]} toward a multiple or a "
        "divisor of the others, and the answer is for that chain"
    )
