"""The reference values for chains. A case's flags come from running the bugs' models on it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain, Stage
from aoi_exact.conformance.bugs.answers import Answers, Unknown, exactly
from aoi_exact.conformance.bugs.catalogue import OF_CHAINS, Bug
from aoi_exact.conformance.vectors.suite import (
    FIRST_AGES,
    LEVELS,
    Case,
    Suite,
    differs,
    id_of,
    numbers,
    size,
    stage_fields,
    value_columns,
)
from aoi_exact.quantity import FIGURES, STATISTICS, Quantity
from aoi_exact.reports.results import statistics

WINDOW = 10
_FLAGGED = (*map(Quantity, STATISTICS), *FIGURES.values())

_WHOLE = [
    *("1 1", "2 3", "3 2", "50 20", "2 3 2", "10 1 10", "10 15 6", "4 3 6 4", "10 15 15 5"),
    *("20 50 5 20", "7 5 3 2", "6 10 15 4 9", "8 3 4 9 6", "10 1000 2 50 20 100", "4 6 9 2 3 12 8"),
]
_DECIMAL = ["0.1 0.3", "0.1 0.7 0.3", "0.3 0.1 0.6 0.2", "1.1 0.2 3.3 0.4", "1/3 0.1 1/6 0.5"]
_LONG = ["97 101 103 107", "202 309 303 206 11", "997 12 991 18 983 30 977 20"]
_LOSSY = [
    "2:p=1/2 3",
    "2 3:p=1/2",
    "2:p=2/3:burst=1 3:p=3/4:burst=1",
    "10 15:p=9/10:burst=3 6",
    "4 3:p=1/2 6:p=9/10 4",
    "4 3:p=1/2:burst=4 6:p=9/10 4",
    "6:p=4/5 4 9:p=3/4:burst=2 2 3:p=9/10",
]
_OTHERS = [
    "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2:delay=3",
    "4:delay=1 3:offset=1:delay=1:p=1/2 6:delay=2:p=9/10 4:offset=1",
    "4:offset=-7:delay=13 6:offset=100:delay=15 4:offset=-1:delay=9",
    *(f"4:delay=1 6:delay=2 10:offset={2**bits + 1}:delay=3" for bits in (31, 54, 61, 64)),
]


def _timings(stages: Sequence[Stage]) -> Iterator[list[Stage]]:
    """With no delays, under LET, and with offsets and delays of a few ticks."""
    tick = Chain(stages).tick
    yield list(stages)
    yield [replace(x, delay=x.period) for x in stages]
    yield [
        replace(x, offset=(i * i + 1) * tick, delay=(i % 3 + 1) * tick)
        for i, x in enumerate(stages)
    ]


def _chains() -> Iterator[Chain]:
    for text in (*_WHOLE, *_DECIMAL, *_LONG, *_LOSSY):
        yield from map(Chain, _timings(Chain(text).stages))
    yield from map(Chain, _OTHERS)


def _catches(bug: Bug, chain: Chain, right: Answers) -> bool:
    """Whether an analyser with this bug gets a statistic at the read, or a figure, wrong."""
    with suppress(Unknown):
        return differs(bug.models[0](chain, "read"), right, _FLAGGED)
    return False


def _runs(chain: Chain, deadline: mpq) -> dict[str, Any] | None:
    if size(chain) == "large" or any(stage.p < 1 for stage in chain.stages):
        return None
    age = analyze(chain, "any")
    values = {"throughput": age.throughput, "longest_exceedance": age.longest_exceedance(deadline)}
    return numbers(values) | {
        "window": WINDOW,
        "window_misses": age.window_misses(deadline, WINDOW),
    }


def _case(chain: Chain) -> Case:
    age, deadline = analyze(chain), analyze(chain, "write").mean // chain.tick * chain.tick
    right = exactly(chain)
    return {
        "id": id_of(chain),
        "model": "chain",
        "size": size(chain),
        "flags": [bug.flag for bug in OF_CHAINS if _catches(bug, chain, right)],
        "stages": list(map(stage_fields, chain.stages)),
        "deadline": str(deadline),
        "ages": [str(x) for x in islice(age.ages(), FIRST_AGES)],
        **numbers(vars(statistics(age, LEVELS, deadline))),
        **numbers({name: getattr(age, name) for name in FIGURES}),
        "runs": _runs(chain, deadline),
    }


def _columns(case: Case) -> dict[str, Any]:
    runs = case["runs"] or {}
    values = {name: case[name] for name in FIGURES}
    values |= {name: runs.get(name) for name in ("throughput", "longest_exceedance")}
    return {
        "stages": case["id"].replace("_", " "),
        "deadline": case["deadline"],
        "window": runs.get("window"),
        **value_columns(case, values),
        "window_misses": runs.get("window_misses"),
    }


CHAINS = Suite("chain-vectors", 1, OF_CHAINS, _chains, _case, _columns)
