"""The search over chains that tests a program."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from aoi_exact.analysis.statistics import ChainAnalysis, analyze
from aoi_exact.chain import Chain
from aoi_exact.checking.claim import Counterexample, Undefined
from aoi_exact.errors import LimitError
from aoi_exact.hunt.search import Search, check_max_period, search
from aoi_exact.strategies import chains

_MOST_STAGES = 6


def describe_chains(max_period: int) -> str:
    """What `search_chains` searches, in a few words."""
    return f"chains of 2…{_MOST_STAGES} stages, periods 1…{max_period}"


def chain_parameters(chain: Chain) -> dict[str, str]:
    return {"stages": " ".join(chain.words())}


def _smaller(chain: Chain) -> Iterator[Chain]:
    """The chain without one of its stages, or with one stage made simpler."""
    stages = chain.stages
    for i in range(len(stages) if len(stages) > 2 else 0):
        yield Chain(stages[:i] + stages[i + 1 :])
    for i, stage in enumerate(stages):
        changes: list[dict[str, Any]] = [{"p": 1, "burst": None}, {"burst": None}]
        for name, least in ("offset", 0), ("delay", 0), ("period", 1):
            changes += [{name: x} for x in range(least, min(int(abs(getattr(stage, name))), 6))]
        for simpler in (replace(stage, **change) for change in changes):
            if simpler != stage:
                yield Chain((*stages[:i], simpler, *stages[i + 1 :]))


def search_chains(
    wrong_values: Callable[[ChainAnalysis], dict[str, str] | None],
    examples: int,
    seed: int,
    max_period: int,
) -> Search:
    """Search for a chain of which `wrong_values` gives some, and shrink it."""
    check_max_period(max_period)

    def judge(chain: Chain) -> Counterexample | None:
        try:
            values = wrong_values(analyze(chain))
        except LimitError:
            raise Undefined("the chain is too wide to analyse") from None
        return None if values is None else Counterexample(chain_parameters(chain), values)

    return search(chains(_MOST_STAGES, max_period), judge, examples, seed, _smaller)
