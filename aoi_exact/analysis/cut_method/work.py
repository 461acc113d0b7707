"""What a computation will cost, said before it starts, and how far it has come."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias, TypeVar

from aoi_exact.errors import LimitError

T = TypeVar("T")
Progress: TypeAlias = Callable[[str, int, int], None]

SECOND = 10**9
MAX_SECONDS = 60
#: Of one vector. A step holds up to six or so at a time, which keeps it under 1 GB.
MAX_BYTES = 130 * 10**6
_SECONDS_WORTH_A_NOTE = 10

_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)
_patience: ContextVar[int | None] = ContextVar("patience", default=None)


class OutOfReach(LimitError):
    """The predicted cost is past the limit. `by_span` says that the range of ages counts too."""

    def __init__(self, message: str, by_span: bool = False) -> None:
        super().__init__(message)
        self.by_span = by_span


class Cost(NamedTuple):
    """A prediction from counts of operations, so the same on every machine. Less is better."""

    nanoseconds: int = 0
    bytes: int = 0

    def then(self, other: "Cost") -> "Cost":
        """Return the cost of one after the other: the times add up, and the memory is reused."""
        return Cost(self.nanoseconds + other.nanoseconds, max(self.bytes, other.bytes))

    @property
    def is_affordable(self) -> bool:
        return self.nanoseconds <= MAX_SECONDS * SECOND and self.bytes <= MAX_BYTES

    def require(self, by_span: bool = False) -> None:
        """Refuse work past the limit, and announce long work."""
        if not self.is_affordable:
            limit = "1 GB" if self.bytes > MAX_BYTES else f"about {MAX_SECONDS} s of work"
            raise OutOfReach(f"the work is past the limit of {limit}", by_span)
        if (patience := _patience.get()) is not None and self.nanoseconds > patience:
            raise OutOfReach("it takes a while", by_span)
        if (seconds := self.nanoseconds // SECOND) >= _SECONDS_WORTH_A_NOTE:
            logging.getLogger(__name__).warning("the next step may take about %d s", seconds)


def big_entry(bits: int) -> Cost:
    """Return the cost of adding or copying a number of this length that is no machine integer."""
    return Cost(80 + bits // 20, 72 + bits // 8)


def entry(bound: int) -> Cost:
    """Return the cost of one operation on one entry of a vector of numbers up to `bound`."""
    return Cost(2, 8) if bound < 1 << 63 else big_entry(bound.bit_length())


@contextmanager
def holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Within this block, the variable has this value."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def watched(progress: Progress | None) -> AbstractContextManager[None]:
    """Within this block, `progress` is told (label, done, total)."""
    return holding(_watcher, progress)


def hurried(nanoseconds: int) -> AbstractContextManager[None]:
    """Within this block, refuse any step that is predicted to take longer than this."""
    return holding(_patience, nanoseconds)


def tracked(label: str, items: Sequence[T]) -> Iterator[T]:
    """Yield the items, and tell whoever watches how many are done."""
    progress = _watcher.get()
    for done, item in enumerate(items):
        if progress:
            progress(label, done, len(items))
        yield item
