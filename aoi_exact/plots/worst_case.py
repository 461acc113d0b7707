"""The way of the data that grows oldest, from its sample to its output."""

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain
from aoi_exact.errors import LimitError
from aoi_exact.plots.style import BLUE, DARK, RED, Figure, drawn, literal, number, styled
from aoi_exact.system import System

_MAX_STAGES, _MAX_JOBS = 100, 150


@styled()
def timeline(system: System | Chain) -> Figure:
    """Draw the jobs that give the maximum data age when nothing is lost, among the other jobs."""
    chain = system if isinstance(system, Chain) else Chain.from_system(system)
    stages, unit = chain.stages, chain.unit
    if len(stages) > _MAX_STAGES:
        raise LimitError(f"a timeline may have {_MAX_STAGES} stages")
    waits = analyze(chain, "any").worst_waits
    end = sum(stage.delay for stage in stages) + sum(waits)
    figure = Figure(figsize=(7.2, 1.5 + 0.34 * len(stages)), layout="constrained")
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
    axes.set(ylim=(len(stages) - 0.5, -0.5), xlim=(-0.02 * drawn(end), 1.02 * drawn(end)))
    axes.set(
        xlabel="time since the sample" + (f" ({unit})" if unit else ""), ylabel="stage (period)"
    )
    title = "The worst case"
    if any(stage.p < 1 for stage in stages):
        title += " without loss"
    if any(stage.free for stage in stages):
        title += ", in the limit of the worst phases"
    shown = f"output at {number(written, unit)}, replaced at {number(end, unit)}"
    figure.suptitle(f"{title}: {shown}", fontsize=9)
    handles = dict(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
    figure.legend(handles.values(), list(handles), loc="outside lower center", ncols=5)
    return figure
