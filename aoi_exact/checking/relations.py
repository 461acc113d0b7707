"""What a claim asserts. Each side is given by keyword, and is shown under that name on a failure.

A side is an exact number, or a block that holds one for many cases and indices at once.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpfr
from numpy.typing import NDArray

from aoi_exact.exact.block import Block

_SHOWN = 12


@dataclass(frozen=True)
class Failure:
    """The first case of a block that fails, and how to show the sides if it is the only case."""

    case: int
    values: Callable[[], dict[str, str]]


def equal(**sides: Any) -> Failure | None:
    """The two sides are equal. Lists are compared entry by entry."""
    left, right = sides.values()
    if isinstance(left, Block) or isinstance(right, Block):
        return _judge((left - right).data != 0, sides)
    return _judge(left != right, sides)


def at_most(**sides: Any) -> Failure | None:
    """The first side is at most the second."""
    left, right = sides.values()
    return _judge(_positive(left - right), sides)


def within(**sides: Any) -> Failure | None:
    """The paper's z = x ± y, for the sides z, x and y."""
    value, centre, radius = sides.values()
    gap = value - centre
    return _judge(_positive(gap - radius) | _positive(-gap - radius), sides)


def same_multiset(**sides: Any) -> Failure | None:
    """The two sides, both blocks or both iterables, have the same elements equally often."""
    left, right = sides.values()
    if not isinstance(left, Block):
        counts = {name: Counter(side) for name, side in sides.items()}
        left, right = counts.values()
        return None if left.items() == right.items() else Failure(0, lambda: _sets(counts))
    case = 0
    if len(left.data) == len(right.data):
        wrong = _sorted_cases(left, right) != _sorted_cases(right, left)
        if not wrong.any():
            return None
        case = int(wrong.any(axis=1).argmax())
    return Failure(case, lambda: _sets({name: Counter(x.values()) for name, x in sides.items()}))


def _sorted_cases(block: Block, other: Block) -> NDArray[Any]:
    if block.denominator != other.denominator:
        block = block * other.denominator
    # NumPy's SIMD sort needs contiguous rows, and on most processors 32 bits or more.
    rows = block.data.T.astype(np.promote_types(block.data.dtype, np.int32), order="C")
    rows.sort()
    return rows


def _positive(value: Any) -> Any:
    return (value.data if isinstance(value, Block) else value) > 0


def _judge(wrong: Any, sides: dict[str, Any]) -> Failure | None:
    for name, side in sides.items():
        if isinstance(side, float | mpfr):
            raise TypeError(f"{name} is a float, and no float may decide a verdict")
    if not isinstance(wrong, np.ndarray):
        return Failure(0, lambda: _values(sides, 0)) if wrong else None
    if not wrong.any():
        return None
    case = int(wrong.any(axis=0).argmax())
    return Failure(case, lambda: _values(sides, int(wrong[:, 0].argmax())))


def _values(sides: dict[str, Any], row: int) -> dict[str, str]:
    first, second, *_ = sides.values()
    if isinstance(first, list) and isinstance(second, list):
        same = [x == y for x, y in zip(first, second, strict=False)]
        start = max(0, [*same, False].index(False) - _SHOWN + 1)
        return {name: "…, " * bool(start) + _listed(side[start:]) for name, side in sides.items()}
    return {
        name: str(side.values()[row % len(side.data)] if isinstance(side, Block) else side)
        for name, side in sides.items()
    }


def _sets(counts: dict[str, Counter[Any]]) -> dict[str, str]:
    (first, left), (second, right) = counts.items()
    if max(left.total(), right.total()) > _SHOWN:
        counts = {f"only in {first}": left - right, f"only in {second}": right - left}
    return {name: f"{{{_listed(sorted(side.elements()))}}}" for name, side in counts.items()}


def _listed(values: Iterable[object]) -> str:
    items = list(values)
    return ", ".join([*map(str, items[:_SHOWN]), *["…"] * (len(items) > _SHOWN)])
