"""Chains against their deadlines, as text, as JSON and as a table."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.chain.points import passed
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import ends
from aoi_exact.exact.printing import decimal, short
from aoi_exact.reports.columns import Block, Rows, print_blocks
from aoi_exact.reports.rows import printable, rounded
from aoi_exact.reports.values import Reported, Withheld
from aoi_exact.reports.writer import ResultRow, Writer, number_cell
from aoi_exact.reports.written_back import chain_cells, stages_cell, without_empty_columns
from aoi_exact.tables.formats.writing import form_of
from aoi_exact.task_set import ListedChain

POINTS = {"any": "end to end", "write": "at write", "read": "at read"}
_TOTALS = {
    "met": "met",
    "missed": "missed",
    "undecided": "undecided",
    "no-deadline": "without a deadline",
}
_URGENCY = ("missed", "undecided", "met")
_BEYOND_MEASURE = 10**100  # the share of its deadline that a chain without a worst case takes
_SCREENFUL = 20
_MOST_NAMED = 3
#: Past this many chains that miss, the stages that hold their worst cases are not looked for.
_MOST_EXPLAINED = 200


def _time(value: mpq | None, outcome: Outcome) -> str:
    return "" if value is None else rounded(value, outcome.chain.unit, digits=9)


def _figures(outcome: Outcome) -> dict[str, Reported]:
    """What is past a limit is withheld, so that it cannot be taken for an age without a bound."""
    missing = Withheld(outcome.reason) if outcome.reason else None
    worst: Reported = outcome.worst
    slack: Reported = outcome.slack
    missed: Reported = outcome.miss_probability
    if worst is None and outcome.worst_any_phase is not None:
        worst, slack = missing, None if outcome.deadline is None else missing
    if missed is None and outcome.deadline is not None:
        missed = missing
    return {
        "worst": worst,
        "slack": slack,
        "miss_probability": missed,
        "worst_any_phase": outcome.worst_any_phase,
    }


def outcome_document(outcome: Outcome) -> dict[str, Any]:
    about = ("name", "verdict", "deadline", "deadline_at", "allow")
    return {
        **{key: getattr(outcome, key) for key in about},
        **_figures(outcome),
        "only_in_phase": outcome.only_in_phase,
        "unit": outcome.chain.unit,
        "assumptions": outcome.assumptions,
        "doubts": outcome.doubts,
        "reason": outcome.reason,
    }


def _table_row(listed: ListedChain, outcome: Outcome, further: dict[str, Any]) -> ResultRow:
    about = {
        "name": outcome.name,
        "verdict": outcome.verdict,
        "stages": stages_cell(listed),
        "deadline": number_cell(outcome.deadline),
        "deadline_at": outcome.deadline_at,
        "allow": number_cell(outcome.allow),
    }
    after = {
        "only_in_phase": "yes" if outcome.only_in_phase else "no",
        "unit": outcome.chain.unit,
        "assumptions": " ".join(outcome.assumptions),
    }
    return ResultRow(about.items(), _figures(outcome), after | further)


def write_outcomes(
    target: Path, chains: Sequence[ListedChain], outcomes: Sequence[Outcome], decimals_only: bool
) -> None:
    """Write a row for each chain. The table can be checked again."""
    pairs = zip(chains, outcomes, strict=True)
    further = [chain_cells(listed, outcome.assumptions) for listed, outcome in pairs]
    rows = map(_table_row, chains, outcomes, without_empty_columns(further))
    Writer(form_of(target), decimals_only, can_be_added=True).write(target, rows)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _culprits(outcome: Outcome) -> str:
    """The stages that lose, or else the fewest that hold over half of the worst case."""
    try:
        shares = outcome.shares
    except LimitError:
        return ""
    chain, total = outcome.chain, mpq(sum(shares))

    def name(i: int) -> str:
        return printable(chain.names[i] or f"stage {i + 1}")

    if total <= outcome.deadline:
        stages = enumerate(passed(chain.stages, outcome.deadline_at))
        return f"through losses at {_listed([name(i) for i, stage in stages if stage.p < 1])}"
    held, found = mpq(0), list[str]()
    for i in sorted(range(len(shares)), key=shares.__getitem__, reverse=True):
        if 2 * held > total:
            break
        found.append(f"{name(i)} ({_time(shares[i], outcome)})")
        held += shares[i]
    whole = "the age without loss" if outcome.worst is None else "it"
    return f"most of {whole} is in {_listed(found)}"


def _remarks(outcome: Outcome, explain: bool) -> Iterator[str]:
    is_chancy = outcome.allow or outcome.worst is None or "distribution" in outcome.chain.features
    if is_chancy and outcome.miss_probability is not None:
        upper = decimal(ends(outcome.miss_probability)[1], 3, "up")
        sign = (
            "=" if mpq(upper) == outcome.miss_probability and not outcome.chain.has_bounds else "≤"
        )
        average = " on average over the phases" * outcome.chain.has_free_clock
        yield f"P(miss) {sign} {upper}{average}, {short(outcome.allow)} allowed"
    if outcome.only_in_phase:
        worst = _time(outcome.worst_any_phase, outcome)
        yield "only while its clocks stay in phase" + (worst and f" (else up to {worst})")
    if outcome.verdict == "missed" and explain:
        yield _culprits(outcome)
    if outcome.reason and outcome.verdict in ("undecided", "no-deadline"):
        yield "see the doubt below" if outcome.reason in outcome.doubts else outcome.reason


def _text_row(outcome: Outcome, with_point: bool, explain: bool) -> list[str]:
    worst = _time(outcome.worst, outcome)
    if not worst:
        worst = "unbounded" if outcome.worst_any_phase is None else "withheld"
    elif outcome.chain.has_only_upper_bounds:
        worst = f"at most {worst}"
    deadline = _time(outcome.deadline, outcome) or "none"
    if with_point:
        deadline += f" {POINTS[outcome.deadline_at]}"
    remarks = "; ".join(filter(None, _remarks(outcome, explain)))
    verdict = outcome.verdict.replace("-", " ") + (remarks and f": {remarks}")
    return [printable(outcome.name or ""), worst, deadline, _time(outcome.slack, outcome), verdict]


def end_to_end_sentence(outcome: Outcome) -> str:
    """Say what `check` finds, beside a report that holds the deadline at another point."""
    _, worst, deadline, _, verdict = _text_row(outcome, with_point=False, explain=False)
    return (
        f"End to end, where check holds the file's deadline of {deadline}, the worst case is "
        f"{worst}, and the deadline is {verdict}."
    )


def totals(outcomes: Sequence[Outcome]) -> str:
    counts = Counter[str](x.verdict for x in outcomes)
    parts = {key: f"{counts[key]:,} {word}" for key, word in _TOTALS.items() if key in counts}
    if in_phase := sum(x.only_in_phase for x in outcomes):
        parts["met"] += f" ({in_phase:,} only in phase)"
    return f"{len(outcomes):,} chain{'s' * (len(outcomes) != 1)}: {', '.join(parts.values())}."


def _assumptions(outcomes: Sequence[Outcome], wanted: set[str]) -> Iterator[str]:
    """Each that is wanted once, with the chains that it is for unless that is all."""
    chains: dict[str, list[str]] = {}
    for outcome in outcomes:
        for sentence in dict.fromkeys(outcome.assumptions):
            chains.setdefault(sentence, []).append(printable(outcome.name or ""))
    for sentence, names in chains.items():
        if sentence in wanted:
            yield sentence if len(names) == len(outcomes) else f"{_listed(names)}: {sentence}"


def by_urgency(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Return the missed chains, the undecided ones, and then the others, the tightest first."""

    def urgency(outcome: Outcome) -> tuple[int, mpq]:
        if outcome.deadline is None:
            return len(_URGENCY), mpq(0)
        if outcome.allow and outcome.miss_probability:
            used = ends(outcome.miss_probability)[1] / outcome.allow
        elif outcome.worst is not None and outcome.deadline:
            used = outcome.worst / outcome.deadline
        else:
            return _URGENCY.index(outcome.verdict), mpq(-_BEYOND_MEASURE)
        return _URGENCY.index(outcome.verdict), -used

    return sorted(outcomes, key=urgency)


def outcome_blocks(
    outcomes: Sequence[Outcome], every_chain: bool = True, to_see_all: str | None = None
) -> Iterator[Block]:
    """Yield a row for each chain, a line of totals, and what was assumed.

    Unless `every_chain` is to stand in its place, a long report has the most urgent first. With
    advice on how `to_see_all`, it has only those.
    """
    shown = outcomes
    if not every_chain and len(outcomes) > _SCREENFUL:
        shown = by_urgency(outcomes)[: _SCREENFUL if to_see_all else None]
    points = {x.deadline_at for x in outcomes}
    title = "deadline" + (f" {POINTS[min(points)]}" if len(points) == 1 else "")
    rows, missed = [["chain", "worst case", title, "slack", "verdict"]], 0
    for outcome in shown:
        missed += outcome.verdict == "missed"
        rows.append(_text_row(outcome, len(points) > 1, missed <= _MOST_EXPLAINED))
    yield Rows(rows, has_titles=True)
    if hidden := len(outcomes) - len(shown):
        yield f"… and {hidden:,} less urgent. To see all, {to_see_all}."
    yield totals(outcomes)
    if assumed := list(_assumptions(outcomes, {x for each in shown for x in each.assumptions})):
        yield from ("", *assumed)


def print_outcomes(outcomes: Sequence[Outcome], every_chain: bool = True) -> None:
    """Print them. Only a terminal gets a long report cut short."""
    to_see_all = "give --all, --output FILE or --json" if sys.stdout.isatty() else None
    print_blocks(outcome_blocks(outcomes, every_chain, to_see_all))
