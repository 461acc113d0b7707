"""Figures. They need the extra "plot". Floats appear here for drawing only."""

from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.discounting import Discounting, Effort
from aoi_exact.analysis.one_index import OneIndex
from aoi_exact.analysis.statistics import analyze
from aoi_exact.analysis.tails import Tail
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.interval import ends, least_power, scaled
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.exact.printing import decimal
from aoi_exact.files import atomic
from aoi_exact.reports.estimates import paper_values
from aoi_exact.reports.values import decimal_text
from aoi_exact.study import BAND, BINS_PER_UNIT, PANELS, Study
from aoi_exact.system import System, in_ticks

try:
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.figure import Figure
except ImportError:
    raise InputError('plots need the extra "plot": pip install ".[plot]"') from None

__all__ = ["distribution", "error_panels", "save"]

_MAX_BARS = 160
_LEVEL = mpq(99, 100)
_LETTERS = dict(zip(PANELS, ("A′", "B′", "N′", "a", "b", "n", "$Δ_B$", "$Δ_N$", "p"), strict=True))
_PAPERS_VALUES = {
    name: values
    for names, values in [
        (PANELS[:3], (2, 11, 21)),
        (PANELS[3:6], (1, 6, 11)),
        (PANELS[6:8], (0, 10, 20)),
        (PANELS[8:], (mpq(1, 10), mpq(1, 2), 1)),
    ]
    for name in names
}


def file_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".") or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":
        raise InputError(f"cannot draw to {path.name}; use .png, .svg or .pdf")
    return suffix


def save(figure: Figure, path: str | PathLike[str]) -> None:
    """Write a figure whole or not at all, in the format of the path's suffix."""
    with atomic(Path(path)) as file:
        figure.savefig(file, format=file_format(Path(path)), dpi=130)


def _middle(value: Any) -> mpq:
    return sum(ends(value)) / 2


def _rounded(value: Any, digits: int) -> str:
    """The digits that the value settles, or else an upper bound."""
    return decimal_text(value, digits) or f"≤ {decimal(ends(value)[1], digits, 'up')}"


def _bars(system: System) -> tuple[list[int], list[float], int, mpq]:
    """Each bar's first age and mass, the ages to a bar, and the mass beyond the last. In ticks."""
    form = OneIndex(system)
    discounting = Discounting(form, system.p)
    first = form.ranked(1)
    last = form.max_bound(least_power(1 - system.p, mpq(1, 500)) - 1)
    ages = (last - first) // form.spacing // _MAX_BARS + 1
    edges = range(first, last + 1 + ages * form.spacing, ages * form.spacing)
    tails = [_middle(Tail(discounting, x - 1).probability(Effort(1000, 40))) for x in edges]
    masses = [max(float(x - y), 0) for x, y in pairwise(tails)]
    return list(edges[:-1]), masses, ages, tails[-1]


def distribution(system: System, deadline: NumberLike = None) -> Figure:
    """Draw the age's distribution with its mean, the deadline and the paper's bounds."""
    age, unit = analyze(system), f" {system.unit}" if system.unit else ""
    starts, masses, ages, beyond = _bars(system)
    step = OneIndex(system).spacing
    # Far from 0, floats could not tell the ages apart, so the axis then starts at the least age.
    origin = starts[0] if starts[0] > 10**6 * (starts[-1] - starts[0] + step) else 0

    def at(time: mpq) -> float:
        if abs(shown := time - origin * system.tick) > 10**300:
            raise LimitError(
                "these times are past the limit of 1e300 for a plot; use a larger unit"
            )
        return float(shown)

    def line(time: Any, label: str, **style: Any) -> None:
        axes.axvline(at(_middle(time)), label=f"{label}: {_rounded(time, 5)}{unit}", **style)

    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    centres = [at((x + mpq((ages - 1) * step, 2)) * system.tick) for x in starts]
    width = at((origin + ages * step) * system.tick) * (0.6 if ages == 1 else 1)
    axes.bar(centres, masses, width, color="#7fa8cf", zorder=2)
    line(age.mean, "mean", color="black", zorder=3)
    if paper := paper_values(age, [_LEVEL]):
        band = [at(paper.mean.estimate + sign * paper.mean.radius) for sign in (-1, 1)]
        axes.axvspan(*band, color="#fdd9a8", label="paper's bounds on the mean", zorder=1)
        if system.p == 1:
            line(paper.max_bound, "paper's bound on the max", color="#c66a00", ls="--")
        else:
            line(age.quantile(_LEVEL), "99% quantile", color="black", ls="--")
            line(
                (paper.quantile_bounds or {})[str(_LEVEL)],
                "paper's 99% bound",
                color="#c66a00",
                ls="--",
            )
    if deadline is not None:
        missed = _rounded(scaled(age.miss_probability(deadline), 100), 3)
        time = in_ticks(system, deadline, "deadline") * system.tick
        line(time, f"deadline ({missed}% missed)", color="#c0152f", ls=":", lw=2)
    notes = [f"less {origin * system.tick}"] * bool(origin) + [f"in{unit}"] * bool(unit)
    notes += [f"{decimal(ages, 4)} ages to a bar"] * (ages > 1)
    notes += [f"about {decimal(100 * beyond, 2)}% lies beyond the last bar"] * (system.p < 1)
    periods = (
        decimal(x * system.tick, 6) for x in (system.receiver, system.source, system.network)
    )
    axes.set(
        xlabel=", ".join(["age", *notes]),
        ylabel="probability",
        title="A′ = {}{unit}, B′ = {}{unit}, N′ = {}{unit}, ".format(*periods, unit=unit)
        + f"p = {decimal(system.p, 6)}",
    )
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize="small")
    return figure


def error_panels(study: Study, sharper: bool = False) -> Figure:
    """Draw the paper's nine panels: the error's distribution for three values of each parameter."""
    histograms = (study.sharper if sharper else study.paper).histograms
    figure, hidden = Figure(figsize=(11, 8), layout="constrained"), mpq(0)
    for name, axes in zip(PANELS, figure.subplots(3, 3, sharex=True).flat, strict=True):
        present = [value for parameter, value in histograms if parameter == name]
        chosen = _PAPERS_VALUES[name]
        if not set(chosen) <= set(present):
            chosen = (present[0], present[len(present) // 2], present[-1])
        axes.axvspan(*(float(100 * end) for end in BAND), color="0.92")
        for value in dict.fromkeys(chosen):
            bins = histograms[name, value]
            total, ks = sum(bins.values()), range(-50, 30)
            shares = [100 * bins.get(k, 0) / total for k in ks]
            label = f"{_LETTERS[name]} = {decimal(value, 4)}"
            hidden = max(hidden, 1 - mpq(sum(bins.get(k, 0) for k in ks), total))
            axes.plot([100 * (k + 0.5) / BINS_PER_UNIT for k in ks], shares, label=label)
        axes.legend(frameon=False, fontsize="small", loc="upper left")
    whose = "the sharper" if sharper else "the paper's"
    figure.suptitle(f"Error of {whose} estimate over {study.configurations:,} configurations")
    figure.supxlabel(
        "(E − Ê)/E in %. Grey: the paper's −4% ± 10%. "
        f"At most {decimal(100 * hidden, 2, 'up')}% of a curve lies off the axis."
    )
    figure.supylabel("% of the configurations in each 1% bin")
    return figure
