"""Each chain's worst case, split by stage, against its deadline."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import ends
from aoi_exact.exact.printing import decimal
from aoi_exact.plots.style import (
    BLUE,
    DARK,
    ORANGE,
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
from aoi_exact.reports.deadlines import POINTS, by_urgency, totals

MAX_CHAINS = 150
_WIDEST_RATIO = 8  # of two chains' lengths, on one axis of time
_SHORTEST_NAME = 4  # letters that are worth showing
_LONGEST_LABEL = 32  # letters
_NAME_MARGIN = 4  # pixels
_IN_PHASE = "met only in phase"
#: By verdict: the two fills between which a chain's stages alternate, and the colour of its text.
_COLOURS = {
    "missed": ("#f0b3ba", "#f8d9dd", RED),
    "met": (BLUE, "#c3d7ea", DARK),
    _IN_PHASE: ("#f2c988", "#f9e4c2", ORANGE),
}
_GREYS = ("0.78", "0.88", "0.3")


class _Name(NamedTuple):
    """A stage's name, and the stretch of its row in which that may stand."""

    text: str
    row: int
    left: float
    right: float


def _verdict(outcome: Outcome) -> str:
    return _IN_PHASE if outcome.only_in_phase else outcome.verdict


def _label(name: str) -> str:
    """Shorten a long name in its middle, since similar chains mostly differ at the end."""
    half = _LONGEST_LABEL // 2
    shortened = f"{name[: half - 1]}…{name[-half:]}" if len(name) > _LONGEST_LABEL else name
    return literal(shortened, _LONGEST_LABEL)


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
    verdict = _verdict(outcome)
    if outcome.miss_probability and (outcome.allow or outcome.worst is None):
        chance = decimal(ends(outcome.miss_probability)[1], 3, "up")
        return f"{verdict}: P(miss) ≤ {chance}, {number(outcome.allow)} allowed"
    return f"{verdict}: {text} of {number(outcome.deadline, unit)}"


def _draw_chain(axes: Any, row: int, outcome: Outcome, scale: mpq, end: mpq) -> list[_Name]:
    """Draw the chain's bar, and return where its names could go."""
    shares = [(name, share * scale) for name, share in _shares(outcome) if share]
    starts = list(accumulate((share for _, share in shares), initial=mpq(0)))
    fills = _COLOURS.get(_verdict(outcome), _GREYS)
    deadline, names = (outcome.deadline or 0) * scale, []
    for i, (name, share) in enumerate(shares):
        axes.barh(row, drawn(share), 0.62, drawn(starts[i]), color=fills[i % 2], ec="white", lw=0.5)
        left, right = starts[i], starts[i + 1]
        if left < deadline < right:  # its mark would cross the name
            left, right = (left, deadline) if 2 * deadline > left + right else (deadline, right)
        names.append(_Name(name, row, drawn(left), drawn(right)))
    if outcome.worst_any_phase is None:
        label = "losses make it longer, without a bound"
        axes.plot(drawn(starts[-1] + end / 80), row, ">", color="0.3", ms=5, label=label)
    elif outcome.worst_any_phase != outcome.worst:
        whisker = drawn(starts[-1]), drawn(outcome.worst_any_phase * scale)
        label = "worst case in any phase of the clocks"
        axes.plot(
            whisker, [row, row], color="0.45", lw=0.9, marker="o", ms=3, markevery=[1], label=label
        )
    if outcome.deadline is not None:
        place = drawn(outcome.deadline * scale)
        axes.plot([place] * 2, [row - 0.45, row + 0.45], color="black", lw=2, label="deadline")
    return names


def _write_names(figure: Figure, axes: Any, names: Sequence[_Name]) -> None:
    """Write as much of each name as fits. Only a figure that is laid out can tell."""
    figure.draw_without_rendering()
    pixels_per_unit = axes.get_window_extent().width / axes.get_xlim()[1]
    for name in names:
        room = (name.right - name.left) * pixels_per_unit - _NAME_MARGIN
        middle, letters = (name.left + name.right) / 2, len(name.text)
        text = axes.text(middle, name.row, "", ha="center", va="center", fontsize=6.5)
        text.set_in_layout(False)
        while letters >= min(len(name.text), _SHORTEST_NAME):
            text.set_text(literal(name.text, letters))
            if (width := text.get_window_extent().width) <= room:
                break
            letters = min(letters - 1, int(letters * room / width))
        else:
            text.remove()


@styled()
def slack_chart(outcomes: Sequence[Outcome]) -> Figure:
    """Draw the most urgent chain on top. Lengths that differ much are shares of their deadlines."""
    check_count(len(outcomes))
    outcomes = by_urgency(outcomes)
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
    names = []
    for row, outcome, scale in zip(rows, outcomes, scales, strict=True):
        names += _draw_chain(axes, row, outcome, scale, end)
    axes.set_yticks(rows, [_label(x.name or "") for x in outcomes])
    axes.set(xlim=(0, 1.03 * drawn(end)), ylim=(len(outcomes) - 0.4, -0.6))
    verdicts = axes.secondary_yaxis("right")
    verdicts.set_yticks(rows, list(map(_said, outcomes)), fontsize=8)
    verdicts.tick_params(length=0)
    for text, outcome in zip(verdicts.get_yticklabels(), outcomes, strict=True):
        text.set_color(_COLOURS.get(_verdict(outcome), _GREYS)[2])
    points = " or ".join(POINTS[at] for at in sorted({x.deadline_at for x in outcomes}))
    if is_in_time:
        measure = f" ({unit})" if (unit := units.pop()) else ""
    else:
        measure = ", in % of the deadline" + " (or of itself)" * any(
            not x.deadline for x in outcomes
        )
    axes.set_xlabel(f"worst case {points}{measure}\neach stage: its delay and the wait after it")
    time_axis(axes)
    entitle(figure, totals(outcomes))
    legend_below(figure, axes)
    _write_names(figure, axes, names)
    return figure
