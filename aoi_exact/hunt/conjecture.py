"""A search through systems, and a user's conjecture as the thing to test on them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from math import gcd
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis, analyze
from aoi_exact.checking.claim import Counterexample, Excluded
from aoi_exact.checking.space import unrank
from aoi_exact.claims.catalog import DEFAULT_BOUND
from aoi_exact.errors import InputError
from aoi_exact.hunt.chain_conjecture import ChainConjecture
from aoi_exact.hunt.chain_names import is_about_chains
from aoi_exact.hunt.exhaustive import Running, decide
from aoi_exact.hunt.expression import compiled, shown_values, statement, system_getter
from aoi_exact.hunt.models import chosen_model
from aoi_exact.hunt.search import (
    DEFAULT_EXAMPLES,
    DEFAULT_MAX_PERIOD,
    Search,
    check_max_period,
    search,
)
from aoi_exact.hunt.syntax import Term
from aoi_exact.strategies import systems
from aoi_exact.system import PERIODS, System, parameters

_SMALL = 15
#: Gives the values that show that a statement fails on a system, or None if it holds.
_WrongValues: TypeAlias = Callable[[Analysis], dict[str, str] | None]


def _triples(max_period: int) -> Iterator[tuple[int, ...]]:
    """From small to large, as `verify` takes them."""
    return (unrank(rank, 3) for rank in range(max_period**3))


def _smaller(system: System, model: str) -> Iterator[System]:
    """The system with small periods instead of its own, and then with one of them made small."""
    own = (system.receiver, system.source, system.network)
    one_small = ((*own[:i], x, *own[i + 1 :]) for i in range(3) for x in range(1, _SMALL + 1))
    return (
        replace(system, **dict(zip(PERIODS, periods, strict=True)))  # type: ignore[arg-type]
        for periods in chain(_triples(_SMALL), one_small)
        if (max(periods), periods) < (max(own), own) and (model == "general" or gcd(*periods) == 1)
    )


def _judge(
    wrong_values: _WrongValues, assume: Iterable[str], model: str
) -> Callable[[System], Counterexample | None]:
    assumptions = [compiled(statement(text, model)) for text in assume]

    def judge(system: System) -> Counterexample | None:
        age = analyze(system)
        for assumption in assumptions:
            if not assumption(age):
                raise Excluded
        values = wrong_values(age)
        return None if values is None else Counterexample(parameters(system), values)

    return judge


def describe(model: str, max_period: int) -> str:
    """What `search_systems` searches, in a few words."""
    return f"the {model} model, periods 1…{max_period}"


def search_systems(
    wrong_values: _WrongValues,
    model: str,
    assume: Iterable[str],
    examples: int,
    seed: int,
    max_period: int,
    every_p: bool = False,
) -> Search:
    """Look for a system that meets the assumptions and for which `wrong_values` is not None.

    With `every_p`, that function sees to p, and gets each system at p = 1.
    """
    check_max_period(max_period)

    def every_basic() -> Iterator[System]:
        return (System(*periods) for periods in _triples(max_period) if gcd(*periods) == 1)

    cases, judge = systems(model, max_period), _judge(wrong_values, assume, model)
    if every_p:
        cases = cases.map(lambda system: replace(system, p=mpq(1)))
    every = every_basic if model == "basic" else None
    result = search(cases, judge, examples, seed, partial(_smaller, model=model), every)
    return replace(result, space=describe(model, max_period))


def hunt(
    expression: str,
    *,
    model: str | None = None,
    assume: str | Iterable[str] = (),
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    max_period: int | None = None,
    stages: int | None = None,
    let: bool = False,
    at: str | None = None,
    exhaustive: bool = False,
    every_p: bool = False,
    jobs: int | None = 1,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Search:
    """Search for a system or a chain on which the expression is false. It is never run as Python.

    `model` is by default the least in which each name varies. A random search draws `examples`
    systems from `seed`, with periods up to 300 by default. An `exhaustive` one decides each system
    of a finite space, with periods up to 21 by default. It alone takes `jobs` (None: all cores, if
    the run is long), `checkpoint` and `scheduler`, as `verify` does, and calls `progress` with (a
    label, done, total).

    With `every_p`, each system is decided for all real p, and each chain for the one p that is
    named. The expression must then be rational in p.

    The model "chain" alone takes `stages`, `let` and `at`. Its periods go up to 20 by default, and
    an exhaustive search takes four stages with periods up to 8.

    Raises InputError if the expression cannot be read, or if too few examples are left to say
    anything, and RunError if a worker's death leaves no verdict.

    >>> hunt("max == B' + N' - n").counterexample.values["max"]
    '0'
    >>> print(hunt("max <= B' + N' - n", exhaustive=True, max_period=10))
    holds on all 841 systems
    >>> hunt("max_reaction_time <= sum(T)", let=True).counterexample.parameters
    {'stages': '1:delay=1 1:delay=1'}
    """
    assume = [assume] if isinstance(assume, str) else list(assume)
    if not exhaustive and (jobs, checkpoint, scheduler) != (1, None, None):
        raise InputError("jobs, checkpoint and scheduler go with exhaustive=True")
    running = Running(jobs, None if checkpoint is None else Path(checkpoint), scheduler, progress)
    if is_about_chains(model, [expression, *assume]):
        on_chains = ChainConjecture(expression, assume, stages, max_period, let, at, every_p)
        return on_chains.decide(running) if exhaustive else on_chains.search(examples, seed)
    if stages is not None or let or at is not None:
        raise InputError("--stages, --let and --at go with chains; add --model chain")
    model = chosen_model(model, [expression, *assume], every_p)
    conjecture = statement(expression, model)
    holds = compiled(conjecture)
    if max_period is None:
        max_period = DEFAULT_BOUND if exhaustive else DEFAULT_MAX_PERIOD
    text = " ".join(", assuming ".join([expression, *assume]).split())

    def run(wrong_values: _WrongValues, assume: list[str]) -> Search:
        if exhaustive:
            judge = _judge(wrong_values, assume, model)
            return decide(judge, text, model, max_period, running, every_p)
        return search_systems(wrong_values, model, assume, examples, seed, max_period, every_p)

    def wrong_values(age: Analysis) -> dict[str, str] | None:
        return None if holds(age) else shown_values(conjecture, age)

    if not every_p:
        return run(wrong_values, assume)
    assumptions = [statement(text, model) for text in assume]
    return _for_every_p(conjecture, assumptions, run, _judge(wrong_values, assume, model))


def _for_every_p(
    conjecture: Term,
    assumptions: list[Term],
    run: Callable[[_WrongValues, list[str]], Search],
    judge_at_one_p: Callable[[System], Counterexample | None],
) -> Search:
    from aoi_exact.hunt.every_p import judging
    from aoi_exact.hunt.every_p.cases import OpenSystem
    from aoi_exact.hunt.every_p.decision import EveryP

    every_p = EveryP(conjecture, assumptions, system_getter, ["p"])
    result = run(lambda age: judging.wrong_values(every_p, "p", OpenSystem(age)), [])
    result = judging.with_coverage(result, every_p, "p")
    if not result.counterexample:
        return result
    case: dict[str, Any] = result.counterexample.parameters
    system = System(**case)
    decision = every_p.decide(OpenSystem(analyze(system)))
    return judging.with_witness(
        result, decision, "p", lambda p: judge_at_one_p(replace(system, p=p))
    )
