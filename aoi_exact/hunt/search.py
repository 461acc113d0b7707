"""The search: draw cases with hypothesis, count them honestly, and shrink the first that fails."""

import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from itertools import islice
from pkgutil import resolve_name
from typing import Any

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky

from aoi_exact.checking.claim import Counterexample, Excluded, Undefined
from aoi_exact.errors import InputError, LimitError, RunError
from aoi_exact.reports.columns import Block
from aoi_exact.reports.search_text import search_blocks, undefined_counts
from aoi_exact.shown import Shown
from aoi_exact.system import MAX_DIGITS

DEFAULT_EXAMPLES = 1000
DEFAULT_MAX_PERIOD = 300
MAX_EXAMPLES = 1_000_000
_DRAWS_PER_EXAMPLE = 10
_LEAST_DRAWS = 1000
_DRAWS_CONSTANTS = (
    "hypothesis.internal.conjecture.providers:HypothesisProvider._maybe_draw_constant"
)
_PATCHING = threading.RLock()


@dataclass(frozen=True)
class Search(Shown):
    """What a search found. Each count is of different cases; repeats are not counted.

    `examples` are those on which the statement was decided. `excluded` failed an assumption, and
    `undefined` counts, by reason, those on which the statement has no value. If the search was
    `exhaustive`, it took all of its `space`, or all that comes before the least counterexample.

    With `every_p`, `covers` says which p each example was decided for, and `fails_for` has the
    intervals of p on which the counterexample fails, as in the command's JSON.
    """

    counterexample: Counterexample | None
    examples: int
    excluded: int
    undefined: dict[str, int]
    seed: int | None
    exhaustive: bool = False
    space: str = ""
    covers: str | None = None
    fails_for: list[dict[str, Any]] | None = None

    def __str__(self) -> str:
        for_p = f" for {self.covers}" if self.covers else ""
        case = "chain" if self.space.startswith("chains") else "system"
        if self.exhaustive and self.counterexample:
            before = f"{self.examples - 1:,} {case}{'s' * (self.examples != 2)}"
            return f"a counterexample, the least, after {before} on which it holds{for_p}"
        if self.exhaustive:
            cases = f"the one {case}" if self.examples == 1 else f"all {self.examples:,} {case}s"
            limits = {"the assumptions hold": self.excluded, "it is defined": self.undefined}
            where = " and ".join(text for text, count in limits.items() if count)
            holds = f"holds{for_p}," if for_p else "holds"
            return f"{holds} on {cases} where {where}" if where else f"{holds} on {cases}"
        found = "a counterexample" if self.counterexample else "no counterexample"
        decided = f", each decided{for_p}" if for_p else ""
        return f"{found} in {self.examples:,} example{'s' * (self.examples != 1)}{decided}"

    def _blocks(self) -> Iterator[Block]:
        return search_blocks(str(self), asdict(self))


def check_max_period(max_period: int) -> None:
    if max_period >= 10 ** (MAX_DIGITS - 1):
        raise LimitError(f"max_period: the limit is {MAX_DIGITS - 1} digits")


class _Found(Exception):
    pass


class _Stop(BaseException):
    """Ends the drawing: hypothesis neither catches nor shrinks it. It may carry an error."""


class _Ledger:
    """Judges each case once, and counts up to the first that fails."""

    def __init__(self, judge: Callable[[Any], Counterexample | None]) -> None:
        self._judge = judge
        self.seen: dict[Hashable, Counterexample | None] = {}
        self.examples, self.excluded, self.undefined = 0, 0, Counter[str]()
        self.failing: list[Any] = []

    def fails(self, case: Any) -> bool:
        if case not in self.seen:
            found, counting = None, not self.failing
            try:
                found = self._judge(case)
                self.examples += counting
            except Excluded:
                self.excluded += counting
            except Undefined as reason:
                self.undefined[str(reason)] += counting
            self.seen[case] = found
        if self.seen[case]:
            self.failing.append(case)
        return bool(self.seen[case])


@contextmanager
def _without_constants() -> Iterator[None]:
    """Keep hypothesis from mixing in the numbers that it finds in the source of loaded modules.

    They would make a seed's search depend on what else is imported, and are cached in the working
    directory. Hypothesis has no setting for this, and without its private method we do without.
    """
    owner, _, name = _DRAWS_CONSTANTS.rpartition(".")
    with _PATCHING, ExitStack() as stack:
        with suppress(ImportError, AttributeError):
            provider = resolve_name(owner)
            stack.callback(setattr, provider, name, getattr(provider, name))
            setattr(provider, name, lambda *_, **__: None)
        yield


def _draw(
    cases: st.SearchStrategy[Any], ledger: _Ledger, examples: int, draws: int, seed: int
) -> None:
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=draws,
        backend="hypothesis",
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
            failed = ledger.fails(case)
        except BaseException as error:  # hypothesis would go on judging after a SystemExit too
            raise _Stop(error) from None
        if failed:
            raise _Found
        hopeless = len(ledger.seen) > 2 * _LEAST_DRAWS + 200 * ledger.examples
        if (ledger.examples >= examples or hopeless) and not ledger.failing:
            raise _Stop

    try:
        with _without_constants(), suppress(_Found):
            trial()
    except _Stop as stop:
        if stop.args:
            raise stop.args[0] from None
    except Flaky as error:
        raise RunError(f"the search is not repeatable: {error}") from None


def search(
    cases: st.SearchStrategy[Any],
    judge: Callable[[Any], Counterexample | None],
    examples: int,
    seed: int,
    smaller: Callable[[Any], Iterable[Any]] = lambda case: [],
    every: Callable[[], Iterable[Any]] | None = None,
) -> Search:
    """Judge up to `examples` different cases. `judge` may raise Excluded or Undefined.

    Hypothesis shrinks what it drew, such as factors; `smaller` then offers simpler cases outright.
    `every` lists all that `cases` can give, from small to large, so that a small space is covered.
    """
    if not 1 <= examples <= MAX_EXAMPLES:
        raise LimitError(f"examples: must be from 1 to {MAX_EXAMPLES:,}")
    ledger, draws = _Ledger(judge), max(_DRAWS_PER_EXAMPLE * examples, _LEAST_DRAWS)

    def whole_space(most: int) -> list[Any]:
        space = list(islice(every(), most + 1)) if every else []
        return space if len(space) <= most else []

    if not (space := whole_space(examples)):
        _draw(cases, ledger, examples, draws, seed)
        if not ledger.failing and ledger.examples < examples:
            space = whole_space(draws)
    for case in space:
        if (ledger.examples >= examples and case not in ledger.seen) or ledger.fails(case):
            break
    while ledger.failing and any(map(ledger.fails, smaller(ledger.failing[-1]))):
        pass
    found = ledger.seen[ledger.failing[-1]] if ledger.failing else None
    covered = not found and bool(space) and all(case in ledger.seen for case in space)
    result = Search(found, ledger.examples, ledger.excluded, dict(+ledger.undefined), seed, covered)
    enough = 1 if covered else min(examples, max(examples // 10, 10))
    if not found and result.examples < enough:
        raise InputError(too_few(result, examples))
    return result


def too_few(result: Search, wanted: int | None = None) -> str:
    """Why a search has nothing to say."""
    lost = undefined_counts(result.undefined)
    if result.excluded:
        lost.append(f"{result.excluded:,} excluded by the assumptions")
    counts = " and ".join(lost) or "no more in the space"
    if result.exhaustive:
        where = f" ({result.space})" if result.space else ""
        return f"too few examples to say anything: the space{where} has only {counts}"
    is_never_defined = result.undefined and not result.examples
    advice = ". Widen the space (see --model and --max-period), or ask for fewer"
    return (
        f"too few examples to say anything: {result.examples:,} of the {wanted:,} wanted, with "
        f"{counts}{'' if is_never_defined else advice}"
    )
