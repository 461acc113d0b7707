"""Every claim of the paper, one module per result, and `verify`, which checks them."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from aoi_exact.checking.claim import Counterexample
from aoi_exact.checking.verdicts import Result, check
from aoi_exact.claims.catalog import DEFAULT_BOUND, select

__all__ = ["Counterexample", "Result", "verify"]


def verify(
    ids: str | Iterable[str] = (),
    *,
    bound: int = DEFAULT_BOUND,
    jobs: int = 1,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """Check the named claims, or all, on every case of their spaces.

    With jobs > 1, call this under `if __name__ == "__main__":`. Raises InputError for an unknown id
    or a checkpoint of another run, and RunError if a worker's death leaves no verdict.

    >>> print(*verify("theorem-1", bound=10))
    holds on 841 cases
    """
    path = None if checkpoint is None else Path(checkpoint)
    return check(select([ids] if isinstance(ids, str) else ids), bound, jobs, path, scheduler)
