"""The distribution of the age: its masses, and beside them its tail on a log axis."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.age_statistics import Ages
from aoi_exact.analysis.bounds import BoundedAnalysis, Bounds, in_each_case
from aoi_exact.analysis.statistics import Analysis, ChainAnalysis, analyze
from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import blame
from aoi_exact.exact.interval import Enclosure, ends, scaled
from aoi_exact.exact.parsing import NumberLike, probability, rational
from aoi_exact.exact.printing import decimal, short
from aoi_exact.plots.style import (
    BLUE,
    DARK,
    ORANGE,
    RED,
    Figure,
    described,
    drawn,
    entitle,
    number,
    styled,
    time_axis,
)
from aoi_exact.reports.estimates import paper_values
from aoi_exact.reports.values import cases
from aoi_exact.system import System, in_ticks

_MAX_BARS, _MAX_POINTS, _PROBES = 160, 320, 24
_LEFT_OF_BARS = mpq(1, 500)
_MARGIN = mpq(1, 2)  # how far an axis grows for a line, as a share of the ages' range
_LEAST_TAIL, _LEAST_FOR_DEADLINE = mpq(1, 10**6), mpq(1, 10**15)
_LEAST_PERCENTAGE = mpq(1, 10**5)
_HALF_A_LINE = 60  # characters of the legend
_GREEN, _BAND = "#2e8b57", "#dce8f3"
_DASHES = ["--", "-.", (0, (6, 2, 1, 2, 1, 2)), (0, (8, 3))]
_POINTS = {"read": "at a read", "write": "at a write", "any": "at any instant"}


def _end(ages: Ages, tail: mpq) -> mpq:
    """The largest age, or else one not far above the least that is passed so seldom."""
    if ages.is_bounded:
        return mpq(ages.greatest)
    span = ages.beyond(tail) - ages.least
    probes = [ages.least + mpq(span * i, _PROBES) for i in range(1, _PROBES + 1)]
    return next(
        (x for x, y in zip(probes, ages.curve(probes), strict=True) if y <= tail), probes[-1]
    )


def _grid(ages: Ages, end: mpq, most: int) -> list[mpq]:
    """Even steps from the least age until past `end`, that keep to the ages' own."""
    steps = (end - ages.least) / ages.step
    width = mpq(steps // most + 1)
    if ages.is_continuous and steps < most:
        width = mpq(1, most // (steps // 1 + 1))
    count = -(-steps // width) if ages.is_continuous else steps // width + 1
    return [ages.least + i * width * ages.step for i in range(count + 1)]


@dataclass
class _Panel:
    """Axes that take exact times in ticks."""

    axes: Any
    tick: mpq
    origin: mpq
    first: mpq
    last: mpq

    def x(self, ticks: mpq | Enclosure) -> float:
        return drawn((sum(ends(ticks)) / 2 - self.origin) * self.tick)

    def reach(self, ticks: mpq | Enclosure, share: mpq = _MARGIN) -> bool:
        """Widen the axis to this time, unless that would squeeze the ages."""
        time, room = ends(ticks)[0], max(self.last - self.first, 1) * share
        if is_near := bool(self.first - room <= time <= self.last + room):
            self.axes.update_datalim([(self.x(time), 1)], updatey=False)
        return is_near

    def of_case(self, case: ChainAnalysis) -> "_Panel":
        """The same axes for the best case, which has a tick and a largest age of its own."""
        tick, ratio = case.chain.tick, self.tick / case.chain.tick
        last = self.last * ratio if case.max is None else case.max / tick
        return _Panel(self.axes, tick, self.origin * ratio, self.first * ratio, last)


def _draw_masses(
    panel: _Panel, ages: Ages, edges: list[mpq], unit: str | None, **style: Any
) -> list[str]:
    """Return what the axis' label must say of the bars."""
    width = edges[1] - edges[0]
    tails = ages.curve(edges if ages.is_continuous else [x - 1 for x in edges])
    masses = [max(x - y, mpq(0)) for x, y in pairwise(tails)]
    notes = (
        [] if ages.is_bounded else [f"{decimal(100 * max(tails[-1], 0), 2)}% lies beyond the bars"]
    )
    if ages.is_continuous:
        heights = [drawn(mass / (width * panel.tick)) for mass in masses]
        panel.axes.stairs(heights, list(map(panel.x, edges)), fill=True, zorder=2, **style)
        panel.axes.set_ylabel(f"probability density{f' per {unit}' if unit else ''}")
        return notes
    centres = [panel.x(x + (width - ages.step) / 2) for x in edges[:-1]]
    thickness = drawn(width * panel.tick)
    if width == ages.step:
        thickness *= 0.6 * min(len(centres) / 8, 1)
    else:
        notes.append(f"{number(width / ages.step)} ages to a bar")
    panel.axes.bar(centres, list(map(float, masses)), thickness, zorder=2, **style)
    panel.axes.set_ylabel("probability")
    return notes


class _Tail(NamedTuple):
    xs: list[float]
    ys: list[float]
    is_stepped: bool
    bottom: float  # of an axis that shows it


def _tail(panel: _Panel, ages: Ages) -> _Tail:
    xs = _grid(ages, panel.last, _MAX_POINTS)
    tails = [max(float(y), 0) for y in ages.curve(xs)]
    bottom = min([y for y in tails if y > 1e-25], default=1) / (4 if ages.is_bounded else 1.5)
    is_stepped = not ages.is_continuous and xs[1] - xs[0] == ages.step
    if ages.is_bounded and not is_stepped:
        xs[-1] = panel.last
    elif ages.is_bounded:
        del xs[-1], tails[-1]
    before = panel.first - ((panel.last - xs[0]) / 40 or ages.step)
    return _Tail([panel.x(x) for x in [before, xs[0], *xs]], [1, 1, *tails], is_stepped, bottom)


def _draw_tails(axes: Any, tails: list[_Tail]) -> list[Any]:
    """The tail, or that of the worst case and of the best, with the band between them."""
    bottom = tails[0].bottom
    lines = []
    fills = _BAND, axes.get_facecolor()  # the second clears what lies under the best case
    for tail, color, fill in zip(tails, (DARK, _GREEN), fills, strict=False):
        xs = [min(x.xs[0] for x in tails), *tail.xs[1:]]
        ys = [max(y, bottom / 1e3) for y in tail.ys]
        style = "steps-post" if tail.is_stepped else "default"
        lines += axes.plot(xs, ys, drawstyle=style, color=color, lw=1.3, zorder=3)
        if len(tails) > 1:
            step = "post" if tail.is_stepped else None
            axes.fill_between(xs, ys, bottom / 1e3, step=step, color=fill, lw=0, zorder=1)
    axes.set(yscale="log", ylim=(min(bottom, 0.08), 1.5), ylabel="P(age > x)")
    axes.grid(axis="y", color="0.9", lw=0.6)
    return lines


def _draw_samples(
    left: _Panel, right: _Panel, ages: Ages, edges: list[mpq], counts: Mapping[mpq, int]
) -> Any:
    total, width = sum(counts.values()), edges[1] - edges[0]
    is_single = width == ages.step and not ages.is_continuous and len(counts) <= 4 * _MAX_BARS
    xs, start, step = sorted(counts), edges[0], mpq(ages.step)
    if ages.is_continuous:  # samples may lie on a lattice, and each bin must hold as much of it
        step = min((y - x for x, y in pairwise(xs)), default=width)
        start, width = start + (xs[0] - start) % step, -(-width // step) * step
    bins = Counter[mpq]()
    for age, count in counts.items():
        place = (age - start + (step / 2 if ages.is_continuous else 0)) // width
        bins[age if is_single else start + place * width + (width - step) / 2] += count
    per = total * (width * left.tick if ages.is_continuous else 1)
    shown = [x for x in bins if left.reach(x, mpq(1 if ages.is_bounded or x < left.last else 0))]
    hidden = sum(counts[x] for x in xs if not right.reach(x, mpq(1)))
    label = f"{total:,} samples" + (f" ({hidden:,} off the axis)" if hidden else "")
    heights = [drawn(mpq(bins[x]) / per) for x in shown]
    style = {"color": "black", "ms": 2.5, "zorder": 5, "label": label}
    (marks,) = left.axes.plot(list(map(left.x, shown)), heights, "o", **style)
    above = list(accumulate((-counts[x] for x in xs), initial=total))
    picked = xs[:: len(xs) // _MAX_POINTS + 1]
    points = [(x, above[bisect_right(xs, x)]) for x in picked if right.reach(x, mpq(1))]
    points = [(x, count) for x, count in points if count]
    right.axes.plot([right.x(x) for x, _ in points], [n / total for _, n in points], "o", **style)
    return marks


@styled()
def distribution(
    system: System | Chain,
    deadline: NumberLike = None,
    *,
    quantiles: Iterable[NumberLike] = (),
    at: str | None = None,
    samples: Mapping[NumberLike, int] | None = None,
    title: str | None = None,
) -> Figure:
    """Draw the masses of the age, and P(age > x) on a log axis, for a system or a chain.

    The mean, the quantiles, the deadline and any bounds of the paper are marked. `samples` maps
    ages to how often a simulator gave them, and is laid over the exact values. A `title`, such
    as the chain's name, goes above the stages. With a range the best and the worst case are drawn,
    and with a response time or jitter the worst; these take no `samples`.
    """
    age = analyze(system, at)
    if samples:
        as_chain(system).refuse_bounds("samples")
    with age.advising():
        figure = _figure(age, deadline, quantiles, samples)
    caveat = ". If outputs overtake, the tail is an upper bound"
    chain = as_chain(system)
    entitle(figure, described(chain) + (caveat if chain.can_overtake else ""), title)
    return figure


def _figure(
    age: Analysis | ChainAnalysis,
    deadline: NumberLike,
    quantiles: Iterable[NumberLike],
    samples: Mapping[NumberLike, int] | None,
) -> Figure:
    worst = age.worst if isinstance(age, BoundedAnalysis) else age
    system = worst.subject
    ages, tick, unit = worst.ticks, system.tick, system.unit
    with blame("quantile"):
        levels = sorted(set(map(probability, quantiles)))
    depth = min([_LEAST_TAIL, *((1 - level) / 3 for level in levels if level < 1)])
    if (
        deadline is not None
        and (missed := ends(cases(age.miss_probability(deadline))[-1])[0]) > _LEAST_FOR_DEADLINE
    ):
        depth = min(depth, missed / 3)
    best = age.best if isinstance(age, BoundedAnalysis) else None
    first = best.min / tick if best else mpq(ages.least)
    lasts = _end(ages, _LEFT_OF_BARS), _end(ages, max(depth, mpq(1, 10**24)))
    # Far from 0, floats could not tell the ages apart, so the axes then start at the least age.
    origin = first if first > 10**4 * (lasts[0] - first + ages.step) else mpq(0)
    figure = Figure(figsize=(7.2, 3.7), layout="constrained")
    left, right = (
        _Panel(x, tick, origin, first, last)
        for x, last in zip(figure.subplots(1, 2), lasts, strict=True)
    )
    edges = _grid(ages, left.last, _MAX_BARS)
    notes = _draw_masses(left, ages, edges, unit, color=BLUE)
    if best:
        panel = left.of_case(best)
        grid = _grid(best.ticks, panel.last, _MAX_BARS)
        own = _draw_masses(panel, best.ticks, grid, unit, color=_GREEN, alpha=0.45)
        if own != notes:
            both = {"best": own, "worst": notes}
            notes = ["\n".join(f"{case}: {'; '.join(x)}" for case, x in both.items() if x)]
    elif isinstance(age, BoundedAnalysis):
        notes.insert(0, "in the worst case")
    if deadline is not None:  # one that is always missed must be seen, however far off it is
        left.first = right.first = min(first, in_ticks(system, deadline, "deadline"))
    tails = [_tail(right, ages), *([_tail(right.of_case(best), best.ticks)] if best else [])]
    lines = _draw_tails(right.axes, tails)
    handles = _marks(left, right, age, levels, deadline, "exact mean" if samples else "mean")
    if isinstance(age, BoundedAnalysis):
        names = ["worst case", "best case"] if best else ["upper bound"]
        for line, case in zip(lines, names, strict=True):
            line.set_label(case)
        handles += lines
    if samples:
        counts = {rational(x) / tick: count for x, count in samples.items()}
        handles.append(_draw_samples(left, right, ages, edges, counts))
    less = f", less {short(origin * tick)}" if origin else ""
    name = f"age {_point(age)}{less}" + (f" ({unit})" if unit else "")
    left.axes.set_xlabel("\n".join([name, "; ".join(notes)]).strip())
    right.axes.set_xlabel(f"x{less}" + (f" ({unit})" if unit else ""))
    for panel in (left, right):
        panel.axes.locator_params(axis="x", nbins=5)
        if panel.first == panel.last:  # a single age
            middle, half = panel.x(first), 1.1 * drawn(ages.step * tick)
            panel.axes.set(xlim=(middle - half, middle + half), xticks=[middle])
        time_axis(panel.axes)
    longest = max(len(x.get_label()) for x in handles)
    columns = 3 if not as_chain(age.subject).has_bounds else 2 if longest < _HALF_A_LINE else 1
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)
    return figure


def _point(age: Analysis | ChainAnalysis) -> str:
    if isinstance(age, Analysis):
        return _POINTS["read"]
    return "at a nominal start" if age.at == "read" and age.chain.late_read else _POINTS[age.at]


def _missed(share: mpq | Enclosure | Bounds) -> str:
    if 0 < ends(cases(share)[-1])[1] < _LEAST_PERCENTAGE:
        return f"missed with probability {number(share, digits=3)}"
    return f"{number(in_each_case(lambda x: scaled(x, 100), share), digits=3)}% missed"


def _marks(
    left: _Panel,
    right: _Panel,
    age: Analysis | ChainAnalysis,
    levels: list[mpq],
    deadline: NumberLike,
    mean_label: str,
) -> list[Any]:
    """Draw the vertical lines, and return what the legend is to show."""
    unit, tick, handles = age.subject.unit, age.subject.tick, []

    def mark(time: mpq | Enclosure | Bounds, label: str, more: str = "", **style: Any) -> None:
        times = [scaled(x, 1 / tick) for x in cases(time)]
        near = [(panel, x) for panel in (left, right) for x in times if panel.reach(x)]
        label = f"{label}: {number(time, unit)}{more}" + ("" if near else ", off the axis")
        style = {"lw": 1.1, "zorder": 4} | style
        for panel, ticks in near:
            panel.axes.axvline(panel.x(ticks), **style)
        handles.extend(right.axes.plot([], [], label=label, **style))

    mark(age.mean, mean_label, color="black")
    paper = paper_values(age, levels) if isinstance(age, Analysis) else None
    for i, level in enumerate(levels):
        percent, dashes = f"{short(100 * level)}%", _DASHES[i % len(_DASHES)]
        mark(age.quantile(level), f"{percent} quantile", color="0.35", ls=dashes)
        if paper and paper.quantile_bounds and paper.max_bound is None:
            mark(
                paper.quantile_bounds[str(level)],
                f"paper's {percent} bound",
                color=ORANGE,
                ls=dashes,
            )
    if deadline is not None:
        missed = _missed(age.miss_probability(deadline))
        if isinstance(age, ChainAnalysis) and age.is_missed_only_later(deadline):
            but = "but maybe" if age.chain.has_bounds else "but"
            missed += f" {_point(age)}, {but} missed end to end"
        time = in_ticks(age.subject, deadline, "deadline") * tick
        mark(
            time,
            "deadline",
            f" ({missed})",
            color=RED,
            ls=":",
            lw=1.8,
        )
    if paper and left.first < left.last:
        if paper.max_bound is not None:
            mark(paper.max_bound, "paper's bound on the max", color=ORANGE, ls="--")
        band = (left.x((paper.mean.estimate + x * paper.mean.radius) / tick) for x in (-1, 1))
        label = "paper's bounds on the mean"
        handles.append(left.axes.axvspan(*band, color="#fdd9a8", label=label, zorder=1, lw=0))
    return handles
