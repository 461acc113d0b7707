"""What to change in a chain whose statistic is past a limit."""

from math import gcd

from gmpy2 import mpq

from aoi_exact.analysis.cut_method.cuts import cuts
from aoi_exact.chain import Chain, label
from aoi_exact.exact.printing import short

_LONG_RUNS = 100  # in lengths of the whole chain
_MANY_FREE = 100
_MAX_TRIED = 60


def advice(chain: Chain, by_span: bool) -> str:
    """Return what to round, or what spreads the ages too far.

    `by_span` says that the cost grew with the range of the ages, and not only with the widths.
    """
    return (
        _on_fine_slots_or_delays(chain)
        or (_on_the_span(chain) if by_span else None)
        or _on_periods(chain, by_span)
    )


def _name(chain: Chain, clock: int) -> str:
    """Return what to call the stage that heads the clock with this index."""
    stage = chain.heads[clock]
    return label(stage + 1, chain.stages[stage])


def _as_text(chain: Chain, ticks: int) -> str:
    return f"{short(ticks * chain.tick)} {chain.unit or ''}".strip()


def _on_fine_slots_or_delays(chain: Chain) -> str | None:
    """Name the slots or delays that make the ages' lattice finest, if ten times as fine."""
    clocks = chain.clocks
    common = gcd(*(clock.period for clock in clocks))
    steps = [(gcd(common, clock.grain), i, "slots") for i, clock in enumerate(clocks)]
    for i, clock in enumerate(clocks):
        # One delay before a stage on the same clock is rounded anyway.
        if len(clock.spreads) > 1 or i == len(clocks) - 1 or clocks[i + 1].free:
            steps.append((gcd(common, *(spread.step for spread in clock.spreads)), i, "delays"))
    step, finest, what = min(steps)
    if 10 * step > common:
        return None
    return (
        f"round the {what} of {_name(chain, finest)} to multiples of {_as_text(chain, common)}, "
        "and the answer is for those"
    )


def _on_the_span(chain: Chain) -> str | None:
    """Name the delays, the losses or the free clocks that make the distribution too large."""
    too_far = _LONG_RUNS * sum(clock.period for clock in chain.clocks)
    spreads = [clock.longest_delay - clock.delay for clock in chain.clocks]
    if max(spreads) > too_far:
        stage = _name(chain, spreads.index(max(spreads)))
        return f"the delays of {stage} spread the ages too far"
    runs = [clock.period / (1 - clock.loss.again) for clock in chain.clocks]
    if max(runs) > too_far:
        stage = _name(chain, runs.index(max(runs)))
        return f"the runs of losses of {stage} spread the ages too far"
    free = sum(clock.free for clock in chain.clocks)
    if free > _MANY_FREE:
        return f"the CDF for {free:,} free clocks has too high a degree"
    return None


def _on_periods(chain: Chain, by_span: bool) -> str:
    """Name the period without which the cost would be least."""
    periods = [clock.period for clock in chain.clocks]

    def digits(period: int) -> int:
        return len(short(mpq(period) * chain.tick).replace(".", "").strip("0"))

    def cost_without(period: int) -> tuple[int, int]:
        rest = [T for T in periods if period != T] or [period]
        points = max(periods) // gcd(*rest) if by_span else 1
        return (points * sum(cut.m for cut in cuts(rest))).bit_length(), -digits(period)

    wide = [T for T, cut in zip(periods, cuts(periods), strict=True) if cut.m > 1]
    suspects = wide if wide and not by_span else periods
    suspects = sorted(dict.fromkeys(suspects), key=digits, reverse=True)[:_MAX_TRIED]
    # Leaving out an end also frees its neighbours, so a period with more digits goes first.
    finest = [T for T in suspects if digits(T) == digits(suspects[0])]
    period = min(finest, key=cost_without)
    return (
        f"round the period {_as_text(chain, period)} of {_name(chain, periods.index(period))} "
        "toward a multiple or a divisor of the others, and the answer is for that chain"
    )
