"""The search: draw cases with hypothesis, count them honestly, and shrink the first that fails."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky

from aoi_exact.checking.claim import Counterexample, Excluded
from aoi_exact.errors import InputError, LimitError, RunError

DEFAULT_EXAMPLES = 1000
DEFAULT_MAX_PERIOD = 300
MAX_EXAMPLES = 1_000_000
_DRAWS_PER_EXAMPLE = 10
_LEAST_DRAWS = 1000


class Undefined(Exception):
    """The statement has no value for this case. The message says why."""


@dataclass(frozen=True)
class Search:
    """What a search found. Each count is of different cases; repeats are not counted.

    `examples` are those on which the statement was decided. `excluded` failed an assumption, and
    `undefined` counts, by reason, those on which the statement has no value.
    """

    counterexample: Counterexample | None
    examples: int
    excluded: int
    undefined: dict[str, int]
    seed: int

    def __str__(self) -> str:
        found = "a counterexample" if self.counterexample else "no counterexample"
        return f"{found} in {self.examples:,} example{'s' * (self.examples != 1)}"


class _Found(Exception):
    pass


class Stop(BaseException):
    """Ends a search at once: hypothesis neither catches nor shrinks it. It may carry an error."""


def search(
    cases: st.SearchStrategy[Any],
    judge: Callable[[Any], Counterexample | None],
    examples: int,
    seed: int,
    smaller: Callable[[Any], Iterable[Any]] = lambda case: [],
) -> Search:
    """Judge up to `examples` different cases. `judge` may raise Excluded or Undefined.

    Hypothesis shrinks what it drew, such as factors; `smaller` then offers simpler cases outright.
    """
    if not 1 <= examples <= MAX_EXAMPLES:
        raise LimitError(f"examples: must be from 1 to {MAX_EXAMPLES:,}")
    seen: dict[Hashable, Counterexample | None] = {}
    counts, undefined, failing = Counter[str](), Counter[str](), list[Any]()

    def verdict(case: Any) -> Counterexample | None:
        if case not in seen:
            seen[case], counting = None, not failing
            try:
                seen[case] = judge(case)
                counts["examples"] += counting
            except Excluded:
                counts["excluded"] += counting
            except Undefined as reason:
                undefined[str(reason)] += counting
        return seen[case]

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=max(_DRAWS_PER_EXAMPLE * examples, _LEAST_DRAWS),
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases)
    def trial(case: Any) -> None:
        try:
            found = verdict(case)
        except Exception as error:
            raise Stop(error) from None
        if found:
            failing.append(case)
            raise _Found
        hopeless = len(seen) > 2 * _LEAST_DRAWS + 200 * counts["examples"]
        if (counts["examples"] >= examples or hopeless) and not failing:
            raise Stop

    try:
        trial()
    except Stop as stop:
        if stop.args:
            raise stop.args[0] from None
    except _Found:
        while simpler := next(filter(verdict, smaller(failing[-1])), None):
            failing.append(simpler)
    except Flaky as error:
        raise RunError(f"the search is not repeatable: {error}") from None
    found = seen[failing[-1]] if failing else None
    result = Search(found, counts["examples"], counts["excluded"], dict(+undefined), seed)
    if not found and result.examples < min(examples, max(examples // 10, 10)):
        raise InputError(_too_few(result, examples))
    return result


def _too_few(result: Search, wanted: int) -> str:
    lost = [f"{count:,} undefined ({reason})" for reason, count in result.undefined.items()]
    lost += [f"{result.excluded:,} excluded by the assumptions"] * bool(result.excluded)
    return (
        f"too few examples to say anything: {result.examples:,} of the {wanted:,} wanted, with "
        f"{' and '.join(lost) or 'no more in the space'}. "
        "Widen the space (see --model and --max-period), or ask for fewer"
    )
