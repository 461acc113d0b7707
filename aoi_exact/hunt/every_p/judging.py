"""Every p on each case of a search, and the p that shows a counterexample."""

from collections.abc import Callable
from dataclasses import replace

from gmpy2 import mpq

from aoi_exact.checking.claim import Counterexample, Excluded, Undefined
from aoi_exact.errors import LimitError, RunError
from aoi_exact.formulas.spans import end_at
from aoi_exact.hunt.every_p.cases import OpenCase
from aoi_exact.hunt.every_p.decision import FAILS, HOLDS, Decision, EveryP
from aoi_exact.hunt.search import Search
from aoi_exact.reports.spans import inequalities

_PAST_A_LIMIT = "not decided, as its formula in p is past a limit"


def wrong_values(every_p: EveryP, p: str, case: OpenCase) -> dict[str, str] | None:
    """Return None if the statement holds for every p. Raises Excluded or Undefined.

    If it fails for some p, there are no values yet: `with_witness` adds them to the last case.
    """
    if not every_p.admits(case):
        raise Excluded
    try:
        decision = every_p.decide(case)
    except LimitError:
        raise Undefined(_PAST_A_LIMIT) from None
    if FAILS in decision.outcomes:
        return {}
    for reason, spans in decision.undefined.items():
        raise Undefined(f"{reason}, for {inequalities(spans, p)}")
    if HOLDS not in decision.outcomes:
        raise Excluded
    return None


def with_coverage(result: Search, every_p: EveryP, p: str) -> Search:
    """Say which p were covered. Refuse to call a space covered that has an undecided case."""
    if result.exhaustive and not result.counterexample and _PAST_A_LIMIT in result.undefined:
        raise LimitError(
            f"no verdict: it holds on {result.examples:,} cases, but the formula in p is past a "
            f"limit on {result.undefined[_PAST_A_LIMIT]:,}; leave those out with --assume"
        )
    allowed = " that the assumptions allow" if every_p.narrows_p else ""
    return replace(result, covers=f"every {p}{allowed}")


def _failing_p(decision: Decision) -> mpq | str:
    """Return the simplest rational p at which it fails, or else the least p as exact text."""
    pairs = zip(decision.cells, decision.outcomes, strict=True)
    failing = [cell for cell, outcome in pairs if outcome == FAILS]
    roots = [end_at(cell, decision.crossings) for cell in failing if cell.is_root]
    rationals = [cell.below for cell in failing if not cell.is_root]
    rationals += [root.fraction for root in roots if root.fraction is not None]
    return min(rationals, key=lambda p: p.denominator) if rationals else str(roots[0])


def with_witness(
    result: Search,
    decision: Decision,
    p: str,
    judge_at: Callable[[mpq], Counterexample | None],
) -> Search:
    """Give the search's counterexample a p, and the whole set of p on which it fails.

    `judge_at` judges the case at one p in the usual way, which is independent of the decision.
    """
    assert result.counterexample
    found: Counterexample | None
    if isinstance(failing := _failing_p(decision), str):
        found = Counterexample(result.counterexample.parameters | {p: failing}, {})
    elif not (found := judge_at(failing)):
        raise RunError(f"the statement was to fail at {p} = {failing}, but analyze finds otherwise")
    fails_for = [span.fields() for span in decision.where(FAILS)]
    return replace(result, counterexample=found, fails_for=fails_for)
