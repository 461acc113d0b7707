"""Every claim of the paper, one module per result, `verify`, which checks them, and the
parts for a claim of your own."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from aoi_exact.checking.claim import Claim, Counterexample, Excluded
from aoi_exact.checking.relations import at_most, equal, same_multiset, within
from aoi_exact.checking.verdicts import Result, check
from aoi_exact.claims.catalog import DEFAULT_BOUND, select
from aoi_exact.claims.own import chain_space, claim, integer_space, system_space
from aoi_exact.errors import InputError, quoted

__all__ = [
    "Counterexample",
    "Excluded",
    "Result",
    "at_most",
    "chain_space",
    "claim",
    "equal",
    "integer_space",
    "same_multiset",
    "system_space",
    "verify",
    "within",
]


def verify(
    ids: str | Claim | Iterable[str | Claim] = (),
    *,
    bound: int = DEFAULT_BOUND,
    jobs: int = 1,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """Check the named claims, or all, on every case of their spaces.

    In the place of an id you can give a `claim` of your own; its result follows the built-in ones.
    With jobs > 1, a script must call this under `if __name__ == "__main__":`. Raises InputError for
    an unknown id or a checkpoint of another run, and RunError if a claim crashes or a worker dies.

    >>> print(*verify("theorem-1", bound=10))
    holds on 841 cases
    """
    path = None if checkpoint is None else Path(checkpoint)
    given = list(ids) if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
    names = [x for x in given if isinstance(x, str)]
    own = [x for x in given if isinstance(x, Claim)]
    if other := [x for x in given if not isinstance(x, str | Claim)]:
        raise InputError(f"{quoted(other[0])} is neither an id nor a function marked with @claim")
    claims = own if own and not names else select(names) + own
    return check(claims, bound, jobs, path, scheduler)
