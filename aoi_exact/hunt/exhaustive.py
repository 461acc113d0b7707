"""Deciding every system of a finite space, with the runner and in the order of `verify`."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from aoi_exact.checking import verdicts
from aoi_exact.checking.claim import Checks, Claim, Counterexample
from aoi_exact.checking.relations import Failure
from aoi_exact.checking.workers import all_cores
from aoi_exact.claims.own import system_space
from aoi_exact.claims.spaces import PROBABILITIES
from aoi_exact.errors import InputError, LimitError
from aoi_exact.hunt.search import Search, too_few
from aoi_exact.system import DELAYS, System, parameters

#: A run of this many systems says so before it starts, and is worth more than one process.
LONG_RUN = 20_000
_DELAYS = (0, 1, 2)
#: The values that each model takes beside its periods and offsets.
_VALUES: dict[str, dict[str, Any]] = {
    "basic": {},
    "extended": {"p": PROBABILITIES},
    "general": dict.fromkeys(DELAYS, _DELAYS) | {"p": PROBABILITIES},
}


@cache
def size(model: str, max_period: int) -> int:
    """The number of systems in the space.

    >>> size("basic", 40)
    53395
    """
    offsets = model != "basic"
    count = max_period * (sum(range(max_period + 1)) if offsets else max_period) ** 2
    for values in _VALUES[model].values():
        count *= len(values)
    if model != "general":
        # Periods with gcd g are g times those with gcd 1, and have g² times the offsets.
        for g in range(2, max_period + 1):
            count -= size(model, max_period // g) * (g * g if offsets else 1)
    return count


def decide(
    judge: Callable[[System], Counterexample | None],
    statement: str,
    model: str,
    max_period: int,
    jobs: int | None,
    checkpoint: Path | None,
    scheduler: str | None,
    progress: Callable[[str, int, int], None] | None,
) -> Search:
    """Judge each system in turn. A checkpoint knows the run by its `statement` and model."""
    if max_period < 1:
        raise InputError("max_period: must be 1 or more")
    if max_period > verdicts.MAX_BOUND:
        raise LimitError(f"max_period: the limit is {verdicts.MAX_BOUND}; search at random beyond")

    def check(variables: dict[str, System]) -> Checks:
        found = judge(variables["system"])
        yield None if found is None else Failure(0, lambda: found.values)

    space, count = system_space(model, **_VALUES[model]), size(model, max_period)
    claim = Claim(f"{statement} in the {model} model", statement, "hunt", space, check)
    described = f"the {model} model, {space.text.format(max_period)}"
    if count >= LONG_RUN:
        logging.getLogger(__name__).warning(f"there are {count:,} systems to decide")
    if jobs is None:
        jobs = all_cores() if count >= LONG_RUN else 1
    (tally,) = verdicts.count([claim], max_period, jobs, checkpoint, scheduler, progress)
    if found := tally.counterexample:
        case: dict[str, Any] = found.parameters
        found = replace(found, parameters=parameters(System(**case)))
    result = Search(found, tally.cases, tally.excluded, tally.undefined, None, True, described)
    if not result.examples:
        raise InputError(too_few(result))
    return result
