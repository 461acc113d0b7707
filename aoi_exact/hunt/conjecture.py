"""A search through systems, and a user's conjecture as the thing to test on them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product
from math import gcd

from aoi_exact.analysis.statistics import Analysis, analyze
from aoi_exact.checking.claim import Counterexample, Excluded
from aoi_exact.errors import LimitError
from aoi_exact.hunt.expression import evaluate, shown_values, statement
from aoi_exact.hunt.search import DEFAULT_EXAMPLES, DEFAULT_MAX_PERIOD, Search, search
from aoi_exact.strategies import systems
from aoi_exact.system import MAX_DIGITS, PERIODS, System, parameters

_SMALL = sorted(product(range(1, 16), repeat=3), key=lambda periods: (max(periods), periods))


def _smaller(system: System, model: str) -> Iterator[System]:
    """The system with small periods instead of its own, from the smallest up."""
    own = (system.receiver, system.source, system.network)
    return (
        replace(system, **dict(zip(PERIODS, periods, strict=True)))  # type: ignore[arg-type]
        for periods in _SMALL
        if (max(periods), periods) < (max(own), own) and (model == "general" or gcd(*periods) == 1)
    )


def search_systems(
    wrong_values: Callable[[Analysis], dict[str, str] | None],
    model: str,
    assume: str | Iterable[str],
    examples: int,
    seed: int,
    max_period: int,
) -> Search:
    """Look for a system that meets the assumptions and for which `wrong_values` is not None."""
    if max_period >= 10 ** (MAX_DIGITS - 1):
        raise LimitError(f"max_period: the limit is {MAX_DIGITS - 1} digits")
    cases = systems(model, max_period)
    assumptions = [statement(x, model) for x in ([assume] if isinstance(assume, str) else assume)]

    def judge(system: System) -> Counterexample | None:
        age = analyze(system)
        if not all(evaluate(assumption, age) for assumption in assumptions):
            raise Excluded
        values = wrong_values(age)
        return None if values is None else Counterexample(parameters(system), values)

    return search(cases, judge, examples, seed, lambda system: _smaller(system, model))


def hunt(
    expression: str,
    *,
    model: str = "basic",
    assume: str | Iterable[str] = (),
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    max_period: int = DEFAULT_MAX_PERIOD,
) -> Search:
    """Search for a system on which the expression is false. It is never run as Python.

    Raises InputError if it cannot be read, or if too few examples are left to say anything.

    >>> hunt("max == B' + N' - n").counterexample.values["max"]
    '0'
    """
    conjecture = statement(expression, model)

    def wrong_values(age: Analysis) -> dict[str, str] | None:
        return None if evaluate(conjecture, age) else shown_values(conjecture, age)

    return search_systems(wrong_values, model, assume, examples, seed, max_period)
