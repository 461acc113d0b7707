"""Deciding every case of a finite space, with the runner and in the order of `verify`."""

import logging
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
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
from aoi_exact.system import DELAYS, PERIODS, System, parameters

#: A run of this many cases says so before it starts, and is worth more than one process.
LONG_RUN = 20_000
_DELAYS = (0, 1, 2)
_DEPENDS_ON_P = re.compile(r"\b(p(\d*|k)|q|mean\w*|variance|cdf|quantile|max(?!\s*\()\w*)\b")
#: The values that each model takes beside its periods and offsets.
_VALUES: dict[str, dict[str, Any]] = {
    "basic": {},
    "extended": {"p": PROBABILITIES},
    "general": dict.fromkeys(DELAYS, _DELAYS) | {"p": PROBABILITIES},
}


def _values(model: str, every_p: bool) -> dict[str, Any]:
    return {name: x for name, x in _VALUES[model].items() if not (every_p and name == "p")}


@cache
def size(model: str, max_period: int, every_p: bool = False) -> int:
    """The number of systems in the space.

    >>> size("basic", 40)
    53395
    """
    offsets = model != "basic"
    count = max_period * (sum(range(max_period + 1)) if offsets else max_period) ** 2
    for values in _values(model, every_p).values():
        count *= len(values)
    if model != "general":
        # Periods with gcd g are g times those with gcd 1, and have g² times the offsets.
        for g in range(2, max_period + 1):
            count -= size(model, max_period // g, every_p) * (g * g if offsets else 1)
    return count


@dataclass(frozen=True)
class Running:
    """How a run is carried out. With `jobs` None, a long one takes all cores."""

    jobs: int | None
    checkpoint: Path | None
    scheduler: str | None
    progress: Callable[[str, int, int], None] | None


def check_bound(max_period: int) -> None:
    if max_period < 1:
        raise InputError("max_period: must be 1 or more")
    if max_period > verdicts.MAX_BOUND:
        raise LimitError(f"max_period: the limit is {verdicts.MAX_BOUND}; search at random beyond")


def decide_claim(claim: Claim, max_period: int, count: int, described: str, how: Running) -> Search:
    """Check each of the `count` cases in turn. A checkpoint knows the run by the claim's id."""
    if count >= LONG_RUN:
        cases = "systems" if claim.space.sizes == PERIODS else "chains"
        logging.getLogger(__name__).warning(f"there are {count:,} {cases} to decide")
    if (jobs := how.jobs) is None:
        jobs = all_cores() if count >= LONG_RUN else 1
    (tally,) = verdicts.count(
        [claim], max_period, jobs, how.checkpoint, how.scheduler, how.progress
    )
    found = tally.counterexample
    result = Search(found, tally.cases, tally.excluded, tally.undefined, None, True, described)
    if not result.examples:
        raise InputError(too_few(result))
    return result


def decide(
    judge: Callable[[System], Counterexample | None],
    statement: str,
    model: str,
    max_period: int,
    how: Running,
    every_p: bool = False,
) -> Search:
    """Judge each system of the model. With `every_p`, the judge gets each once, at p = 1."""
    check_bound(max_period)

    def check(variables: dict[str, System]) -> Checks:
        found = judge(variables["system"])
        yield None if found is None else Failure(0, lambda: found.values)

    space = system_space(model, **_values(model, every_p))
    id = f"{statement} in the {model} model{', for every p' * every_p}"
    claim = Claim(id, statement, "hunt", space, check)
    described = f"the {model} model, {space.text.format(max_period)}"
    result = decide_claim(claim, max_period, size(model, max_period, every_p), described, how)
    if "p" in _values(model, every_p):
        note_four_values(result, [statement])
    if not (found := result.counterexample):
        return result
    case: dict[str, Any] = found.parameters
    return replace(result, counterexample=replace(found, parameters=parameters(System(**case))))


def note_four_values(result: Search, statements: Iterable[str]) -> None:
    """After a search of a space with loss, point to --every-p if the verdict could depend on p."""
    if not result.counterexample and any(map(_DEPENDS_ON_P.search, statements)):
        values = ", ".join(map(str, PROBABILITIES))
        logging.getLogger(__name__).warning(
            f"only p = {values} were tried; --every-p decides all values of one p, for what is "
            "rational in it"
        )
