"""The way of the data that grows oldest, from its sample to its output."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import gcd, lcm

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Clock, as_chain
from aoi_exact.chain.clock import pieces
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.plots.style import (
    BLUE,
    DARK,
    RED,
    Figure,
    drawn,
    entitle,
    legend_below,
    literal,
    number,
    styled,
    time_axis,
)
from aoi_exact.system import System, in_ticks

_MAX_STAGES, _MAX_JOBS = 100, 150
_FARTHEST_DEADLINE = 3  # in lengths of the worst case


def check_size(chain: Chain) -> None:
    if len(chain.stages) > _MAX_STAGES:
        raise LimitError(f"a timeline may have {_MAX_STAGES} stages")


def _slots_on_the_way(clocks: Sequence[Clock], starts: Sequence[int], end: int) -> tuple[int, ...]:
    """A slot for each stage of one clock, with which its jobs can start this far apart.

    `end` is when the last one's output is replaced. All times count from the sample, whose own
    time is sought: it is known modulo what the later stages can tell of it.
    """
    ways: dict[int, tuple[int, ...]] = {0: ()}
    modulus = 1
    reads = [*starts[1:], end - 1]
    for i, (clock, start, read) in enumerate(zip(clocks, starts, reads, strict=True)):
        g, wait = gcd(modulus, clock.period), read - start - clock.longest_delay
        inverse = pow(modulus // g, -1, clock.period // g)
        kept = gcd(lcm(modulus, clock.period), lcm(*(x.period for x in clocks[i + 1 :])))
        ways = {
            (time + miss // g * inverse * modulus) % kept: (*way, slot)
            for slot, gap in zip(clock.slots, clock.gaps, strict=True)
            for time, way in ways.items()
            if wait < gap and (miss := clock.offset + slot - start - time) % g == 0
        }
        modulus = kept
    return ways[0]


def _placed_clocks(chain: Chain, times: Sequence[mpq]) -> Iterator[Clock]:
    """The clocks, moved so that each stage has a job at its time. The last time is the end."""
    starts = [int(times[i] / chain.tick) for i in (*chain.heads, -1)]
    for piece in pieces(chain.clocks):
        clocks, own = chain.clocks[piece.start : piece.stop], starts[piece.start : piece.stop]
        slots = _slots_on_the_way(clocks, own, starts[piece.stop])
        for clock, start, slot in zip(clocks, own, slots, strict=True):
            yield replace(clock, offset=start - slot, delay=0)


@styled()
def timeline(
    system: System | Chain, deadline: NumberLike = None, *, title: str | None = None
) -> Figure:
    """Draw the jobs that give the maximum data age when nothing is lost, among the other jobs.

    Each delay is at its longest. The deadline is marked. A `title`, such as the chain's name,
    goes above.
    """
    chain = as_chain(system)
    check_size(chain)
    stages, unit = chain.stages, chain.unit
    waits = analyze(chain, "any").worst_waits
    delays = list(map(longest_delay, stages))
    times = list(accumulate((x + y for x, y in zip(delays, waits, strict=True)), initial=mpq(0)))
    clocks, end = dict(zip(chain.heads, _placed_clocks(chain, times), strict=True)), times[-1]
    varies = chain.has_bounds or "distribution" in chain.features
    figure = Figure(figsize=(7.2, 1.7 + 0.34 * len(stages)), layout="constrained")
    axes, path = figure.subplots(), []
    for row, (start, delay, wait) in enumerate(zip(times, delays, waits, strict=False)):
        if (clock := clocks.get(row)) and end * len(clock.slots) < _MAX_JOBS * stages[row].period:
            jobs = range(clock.next_job(0), clock.newest(int(end / chain.tick)) + 1)
            starts = [drawn(clock.start(j) * chain.tick) for j in jobs]
            others = axes.vlines(starts, row - 0.25, row + 0.25, color="0.7", lw=0.8)
            others.set_label("other jobs start")
        written = start + delay
        job = axes.barh(row, drawn(delay), 0.5, drawn(start), color=BLUE, zorder=2)
        job.set_label("longest time from start to write" if varies else "delay, from read to write")
        axes.vlines(drawn(start), row - 0.25, row + 0.25, color=DARK, lw=1.8, zorder=3).set_label(
            "nominal start" if chain.has_only_upper_bounds else "read"
        )
        path += [(drawn(start), row), (drawn(written + wait), row)]
    axes.plot(*zip(*path, strict=True), color=RED, lw=1.2, zorder=4, label="the data")
    axes.plot(*path[-1], "x", color=RED, label="replaced in the output")
    names = (literal(stage.name or str(i)) for i, stage in enumerate(stages, 1))
    periods = (EVENT if x.is_event else number(x.period, unit) for x in stages)
    labels = [f"{name} ({period})" for name, period in zip(names, periods, strict=True)]
    axes.set_yticks(range(len(stages)), labels)
    last = end
    if deadline is not None:
        limit = in_ticks(chain, deadline, "deadline") * chain.tick
        is_near = 0 <= limit <= _FARTHEST_DEADLINE * end
        last = max(end, limit) if is_near else end
        label = f"deadline: {number(limit, unit)}" + ("" if is_near else ", off the axis")
        axes.axvline(drawn(limit), color="black", ls=":", lw=1.8, zorder=5, label=label)
    axes.set(ylim=(len(stages) - 0.5, -0.5), xlim=(-0.02 * drawn(last), 1.02 * drawn(last)))
    time_axis(axes)
    axes.set(
        xlabel="time since the sample" + (f" ({unit})" if unit else ""), ylabel="stage (period)"
    )
    case = "The bound on the worst case" if chain.has_only_upper_bounds else "The worst case"
    if any(stage.p < 1 for stage in stages):
        case += " without loss"
    if any(stage.free for stage in stages):
        case += ", in the limit of the worst phases"
    shown = f"output at {number(written, unit)}, replaced at {number(end, unit)}"
    entitle(figure, f"{case}: {shown}", title)
    legend_below(figure, axes)
    return figure
