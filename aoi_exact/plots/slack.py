"""Each chain's worst case, split by stage, against its deadline."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.errors import LimitError
from aoi_exact.exact.printing import decimal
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
from aoi_exact.reports.deadlines import POINTS, totals

MAX_CHAINS = 150
_WIDEST_RATIO = 8  # of two chains' lengths, on one axis of time
_LETTERS_ACROSS = 100  # of a stage's name, over the whole axis
_MOST_ASSUMED = 380  # characters, under the title
_FILLS = {"missed": ("#f0b3ba", "#f8d9dd"), "met": (BLUE, "#c3d7ea")}
_GREYS = ("0.78", "0.88")


def check_count(count: int) -> None:
    if count > MAX_CHAINS:
        raise LimitError(f"a figure may have {MAX_CHAINS} chains")


def _shares(outcome: Outcome) -> list[tuple[str, mpq]]:
    try:
        shares = outcome.shares
    except LimitError:
        return []
    stages = enumerate(zip(outcome.chain.stages, shares, strict=True), 1)
    found = [(stage.name or str(i), share) for i, (stage, share) in stages]
    return [*found, ("losses", (outcome.worst or sum(shares)) - sum(shares))]


def _said(outcome: Outcome) -> str:
    unit = outcome.chain.unit
    if outcome.worst is None:
        text = "unbounded" if outcome.worst_any_phase is None else "withheld"
    else:
        text = number(mpq(decimal(outcome.worst, 5, "up")), unit)
        is_bound = (
            outcome.chain.has_only_upper_bounds or mpq(decimal(outcome.worst, 5)) != outcome.worst
        )
        text = "≤ " * is_bound + text
    if outcome.deadline is None:
        return f"{text}, no deadline"
    verdict = outcome.verdict + " only in phase" * outcome.only_in_phase
    if outcome.miss_probability and (outcome.allow or outcome.worst is None):
        text = f"{number(outcome.miss_probability, digits=2)} is the chance to miss"
        return f"{verdict}: {text} {number(outcome.deadline, unit)}"
    return f"{verdict}: {text} of {number(outcome.deadline, unit)}"


def _draw_chain(axes: Any, row: int, outcome: Outcome, scale: mpq, end: mpq) -> None:
    shares = [(name, share * scale) for name, share in _shares(outcome) if share]
    starts = list(accumulate((share for _, share in shares), initial=mpq(0)))
    fills = _FILLS.get(outcome.verdict, _GREYS)
    for i, (name, share) in enumerate(shares):
        axes.barh(row, drawn(share), 0.62, drawn(starts[i]), color=fills[i % 2], ec="white", lw=0.5)
        room = int(_LETTERS_ACROSS * share / end)
        if room >= min(len(name), 4):
            middle = drawn(starts[i] + share / 2)
            axes.text(middle, row, literal(name, room), ha="center", va="center", fontsize=6.5)
    if outcome.worst_any_phase is None:
        label = "losses make it longer, without a bound"
        axes.plot(drawn(starts[-1] + end / 80), row, ">", color="0.3", ms=5, label=label)
    elif outcome.worst_any_phase != outcome.worst:
        ends = drawn(starts[-1]), drawn(outcome.worst_any_phase * scale)
        label = "worst case in any phase of the clocks"
        axes.plot(
            ends, [row, row], color="0.45", lw=0.9, marker="o", ms=3, markevery=[1], label=label
        )
    if outcome.deadline is not None:
        place = drawn(outcome.deadline * scale)
        axes.plot([place] * 2, [row - 0.45, row + 0.45], color="black", lw=2, label="deadline")


@styled()
def slack_chart(outcomes: Sequence[Outcome]) -> Figure:
    """Chains of very different lengths are each drawn as a share of their own deadline."""
    check_count(len(outcomes))
    lengths = [
        max(x.deadline or 0, x.worst_any_phase or sum(y for _, y in _shares(x))) or mpq(1)
        for x in outcomes
    ]
    units = {x.chain.unit for x in outcomes}
    is_in_time = len(units) == 1 and max(lengths) <= _WIDEST_RATIO * min(lengths)
    scales = [
        mpq(1) if is_in_time else 100 / (x.deadline or x.worst or length)
        for x, length in zip(outcomes, lengths, strict=True)
    ]
    end = max(length * scale for length, scale in zip(lengths, scales, strict=True))
    figure = Figure(figsize=(9, 1.9 + 0.26 * len(outcomes)), layout="constrained")
    axes, rows = figure.subplots(), range(len(outcomes))
    for row, outcome, scale in zip(rows, outcomes, scales, strict=True):
        _draw_chain(axes, row, outcome, scale, end)
    axes.set_yticks(rows, [literal(x.name or "") for x in outcomes])
    axes.set(xlim=(0, 1.03 * drawn(end)), ylim=(len(outcomes) - 0.4, -0.6))
    verdicts = axes.secondary_yaxis("right")
    verdicts.set_yticks(rows, list(map(_said, outcomes)), fontsize=8)
    verdicts.tick_params(length=0)
    for text, outcome in zip(verdicts.get_yticklabels(), outcomes, strict=True):
        text.set_color({"missed": RED, "met": DARK}.get(outcome.verdict, "0.3"))
    points = " or ".join(POINTS[at] for at in sorted({x.deadline_at for x in outcomes}))
    if is_in_time:
        measure = f" ({unit})" if (unit := units.pop()) else ""
    else:
        measure = ", in % of the deadline" + " (or of itself)" * any(
            not x.deadline for x in outcomes
        )
    axes.set_xlabel(f"worst case {points}{measure}\neach stage: its delay and the wait after it")
    time_axis(axes)
    shared = [x for x in outcomes[0].assumptions if all(x in y.assumptions for y in outcomes)]
    entitle(figure, literal(" ".join(shared), _MOST_ASSUMED), totals(outcomes))
    legend_below(figure, axes)
    return figure
