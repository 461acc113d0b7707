"""How the mean age grows with loss."""

from dataclasses import replace

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import InputError
from aoi_exact.plots.style import Figure, described, drawn, entitle, literal, number, styled
from aoi_exact.reports.values import cases
from aoi_exact.system import System

_LEVELS = [mpq(k, 50) for k in range(5, 51)]


@styled()
def mean_against_p(system: System | Chain, *, at: str | None = None) -> Figure:
    """Draw the mean against p: a system's, or each lossy stage's with the others as given.

    A range gives a band from the best case to the worst, and a response time or jitter the worst.
    """
    chain = as_chain(system)
    lossy = [i for i, stage in enumerate(chain.stages) if stage.p < 1] if chain is system else [1]
    if not lossy:
        raise InputError("no stage has loss; give one a p, as in 10ms:p=0.9")
    figure = Figure(figsize=(5.6, 3.7), layout="constrained")
    axes = figure.subplots()
    for i in lossy:
        stage, means = chain.stages[i], {}
        for p in sorted({*_LEVELS, stage.p}):
            if stage.burst is None or (1 - p) / stage.burst <= p:
                varied = replace(stage, p=p, burst=stage.burst if p < 1 else None)
                stages = [*chain.stages[:i], varied, *chain.stages[i + 1 :]]
                mean = analyze(Chain(stages, unit=chain.unit), at).mean
                means[float(p)] = list(map(drawn, cases(mean)))
        name = literal(stage.name or f"stage {i + 1}")
        *best, worst = zip(*means.values(), strict=True)
        (line,) = axes.plot(list(means), worst, label=f"p of {name}")
        if best:
            axes.fill_between(list(means), best[0], worst, color=line.get_color(), alpha=0.2)
    if any(stage.p < 1 for stage in chain.stages):
        given, mean = [float(chain.stages[i].p) for i in lossy], analyze(chain, at).mean
        label = f"as given: {number(mean, chain.unit)}"
        points = [(p, drawn(x)) for p in given for x in cases(mean)]
        axes.plot(*zip(*points, strict=True), "o", color="black", ms=4, label=label)
    name = "mean age" + (f" ({chain.unit})" if chain.unit else "")
    if chain.has_bounds:
        name += ", from the best case to the worst" if chain.best_case() else ", at most"
    axes.set(xlabel="p, the probability that an output gets through", ylabel=name, ylim=(0, None))
    axes.grid(color="0.9", lw=0.6)
    axes.legend()
    entitle(figure, described(chain, with_p=len(lossy) > 1))
    return figure
