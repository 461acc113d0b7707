"""A claim: a statement, the space it is checked on, and the function that checks it."""

import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from aoi_exact.checking.relations import Failure
from aoi_exact.checking.space import Case, Space

Checks: TypeAlias = Iterator[Failure | None]

#: A false statement is searched at least this far, so that a small bound does not acquit it.
LEAST_SEARCH = 6


class Excluded(Exception):
    """Raised by a claim for a case that its statement leaves out."""


@dataclass(frozen=True)
class Counterexample:
    """A case that refutes a claim, and the value of each side there, as exact strings."""

    parameters: dict[str, str]
    values: dict[str, str]


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    place: str
    space: Space
    check: Callable[..., Checks]
    proof: str | None  # the Coq theorem that proves the whole statement
    correction: str | None  # for a false statement, the id of the claim that holds instead

    @property
    def expected(self) -> Literal["holds", "refuted"]:
        return "refuted" if self.correction else "holds"

    def failures(self, batch: Case) -> list[Failure]:
        return [failure for failure in self.check(*self.space.arguments(**batch)) if failure]

    def counterexample(self, case: Case) -> Counterexample | None:
        """Check one case."""
        for failure in self.failures(case):
            return Counterexample({name: str(x) for name, x in case.items()}, failure.values())
        return None

    def __reduce__(self) -> tuple[object, ...]:
        """Travel to a worker by name."""
        return pkgutil.resolve_name, (f"{self.check.__module__}:{self.check.__name__}",)


def claim(
    id: str, place: str, space: Space, *, proof: str | None = None, correction: str | None = None
) -> Callable[[Callable[..., Checks]], Claim]:
    """Make a claim of a function that yields relations. Its docstring is the statement."""

    def decorate(check: Callable[..., Checks]) -> Claim:
        statement = " ".join((check.__doc__ or id).split())
        searched = replace(space, limit=lambda bound: max(space.limit(bound), LEAST_SEARCH))
        return Claim(
            id, statement, place, searched if correction else space, check, proof, correction
        )

    return decorate
