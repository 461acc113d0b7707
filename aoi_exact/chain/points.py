"""The three points at which a chain's age is taken, and how they differ."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

T = TypeVar("T")
Ticks = TypeVar("Ticks", int, "NDArray[Any]")


def lead(at: str, last_delay: Ticks, last_gap: Ticks) -> Ticks | int:
    """Return by how much the greatest age at this point is below the greatest at any instant.

    After the last stage has read, the data ages by that stage's delay until it is written, and
    then by the gap between two jobs until it is replaced.

    >>> [lead(at, last_delay=1, last_gap=15) for at in ("read", "write", "any")]
    [16, 15, 0]
    """
    if at == "any":
        return 0
    return last_gap if at == "write" else last_delay + last_gap


def passed(stages: Sequence[T], at: str) -> Sequence[T]:
    """Return the stages, or clocks, whose delays and losses count at this point."""
    return stages[:-1] if at == "read" else stages
