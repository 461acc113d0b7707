"""A claim: a statement, the space it is checked on, and the function that checks it."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from aoi_exact.checking.relations import Failure
from aoi_exact.checking.space import Case, Space

Checks: TypeAlias = Iterator[Failure | None]

#: An erratum is searched at least this far, so that a small bound does not acquit it.
LEAST_SEARCH = 6


class Excluded(Exception):
    """Raised by a claim for a case that its statement leaves out."""


class Undefined(Exception):
    """The statement has no value for this case. The message says why."""


@dataclass(frozen=True)
class Counterexample:
    """A case that refutes a claim, and the value of each side there, as exact strings."""

    parameters: dict[str, str]
    values: dict[str, str]


FindingKind: TypeAlias = Literal["statement", "proof", "wording"]
FINDING_KINDS = get_args(FindingKind)


@dataclass(frozen=True)
class Slip:
    """One slip in a text, however many places show it."""

    name: str
    kind: FindingKind
    brief: str
    explanation: str


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    place: str
    space: Space
    check: Callable[..., Checks]
    proof: str | None = None  # the Coq theorem that proves the whole statement
    correction: str | None = None  # for an erratum, the id of the claim that holds instead
    finding: Slip | None = None  # for an erratum, the slip that it is a place of
    #: A further check for the corner cases: of the library's methods behind the statement.
    methods: Callable[..., Checks] | None = None
    own: bool = False  # whether it runs a user's code

    @property
    def expected(self) -> Literal["holds", "refuted"]:
        return "refuted" if self.correction else "holds"

    @property
    def address(self) -> str | None:
        """Where a claim of this package is found, as module:name. None for any other claim."""
        module, name = getattr(self.check, "__module__", ""), getattr(self.check, "__name__", "")
        ours = module.startswith("aoi_exact.") and getattr(sys.modules[module], name, None) is self
        return f"{module}:{name}" if ours else None

    def shards(self, bound: int) -> int:
        """The number of units of work. The corner cases, if any, are the last."""
        return len(self.space.shards(bound)) + bool(self.space.corners)

    def at_corners(self) -> "Claim":
        def check(*arguments: object) -> Checks:
            wrong = list(filter(None, self.methods(*arguments))) if self.methods else []
            yield from wrong or self.check(*arguments)

        return replace(self, check=check)

    def failures(self, batch: Case) -> list[Failure]:
        return [failure for failure in self.check(*self.space.arguments(**batch)) if failure]

    def counterexample(self, case: Case) -> Counterexample | None:
        """Check one case."""
        for failure in self.failures(case):
            return Counterexample({name: str(x) for name, x in case.items()}, failure.values())
        return None


def kind(id: str) -> Literal["result", "erratum", "analysis", "step"]:
    """A result of the paper, a slip in it, a result beyond it, or a step on the way."""
    if id.startswith("erratum."):
        return "erratum"
    if id.startswith("analysis."):
        return "analysis"
    return "step" if ".step." in id else "result"


def statement_of(function: Callable[..., Checks], id: str) -> str:
    return " ".join((function.__doc__ or id).split())


def claim(
    id: str, place: str, space: Space, **more: Any
) -> Callable[[Callable[..., Checks]], Claim]:
    """Make a claim of a function that yields relations. Its docstring is the statement.

    The keywords are the optional fields of Claim.
    """
    searched = replace(space, limit=lambda bound: max(space.limit(bound), LEAST_SEARCH))
    own = searched if "correction" in more else space
    return lambda check: Claim(id, statement_of(check, id), place, own, check, **more)
