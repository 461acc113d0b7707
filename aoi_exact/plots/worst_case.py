"""The way of the data that grows oldest, from its sample to its output."""

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.plots.style import (
    BLUE,
    DARK,
    RED,
    Figure,
    drawn,
    entitle,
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


@styled()
def timeline(
    system: System | Chain, deadline: NumberLike = None, *, title: str | None = None
) -> Figure:
    """Draw the jobs that give the maximum data age when nothing is lost, among the other jobs.

    The deadline is marked. A `title`, such as the chain's name, goes above.
    """
    chain = as_chain(system)
    check_size(chain)
    stages, unit = chain.stages, chain.unit
    waits = analyze(chain, "any").worst_waits
    end = sum(stage.delay for stage in stages) + sum(waits)
    figure = Figure(figsize=(7.2, 1.7 + 0.34 * len(stages)), layout="constrained")
    axes, start, path = figure.subplots(), mpq(0), []
    for row, (stage, wait) in enumerate(zip(stages, waits, strict=True)):
        if end < _MAX_JOBS * stage.period:
            jobs = range(-(start // stage.period), (end - start) // stage.period + 1)
            starts = [drawn(start + j * stage.period) for j in jobs]
            others = axes.vlines(starts, row - 0.25, row + 0.25, color="0.7", lw=0.8)
            others.set_label("other jobs start")
        written = start + stage.delay
        job = axes.barh(row, drawn(stage.delay), 0.5, drawn(start), color=BLUE, zorder=2)
        job.set_label("delay, from read to write")
        axes.vlines(drawn(start), row - 0.25, row + 0.25, color=DARK, lw=1.8, zorder=3).set_label(
            "read"
        )
        path += [(drawn(start), row), (drawn(written + wait), row)]
        start = written + wait
    axes.plot(*zip(*path, strict=True), color=RED, lw=1.2, zorder=4, label="the data")
    axes.plot(*path[-1], "x", color=RED, label="replaced in the output")
    names = (literal(stage.name or str(i)) for i, stage in enumerate(stages, 1))
    labels = [f"{name} ({number(x.period, unit)})" for name, x in zip(names, stages, strict=True)]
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
    case = "The worst case"
    if any(stage.p < 1 for stage in stages):
        case += " without loss"
    if any(stage.free for stage in stages):
        case += ", in the limit of the worst phases"
    shown = f"output at {number(written, unit)}, replaced at {number(end, unit)}"
    entitle(figure, f"{case}: {shown}", title)
    handles = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), list(handles), loc="outside lower center", ncols=3)
    return figure
