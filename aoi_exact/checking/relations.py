"""What a claim asserts. Each side is given by keyword, and is shown under that name on a failure.

A side is an exact number, or a block that holds one for many cases and indices at once.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Rational, Real
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from numpy.typing import NDArray

from aoi_exact.exact.block import Block

_SHOWN = 12
_EXACT = {int, bool, mpq, mpz, Block}


@dataclass(frozen=True)
class Failure:
    """The first case of a block that fails, and how to show the sides if it is the only case."""

    case: int
    values: Callable[[], dict[str, str]]


def _exact(name: str, x: Any) -> Any:
    """A number as an int or an mpq, so that no library's own arithmetic decides a verdict."""
    if type(x) in _EXACT:
        return x
    if isinstance(x, list | tuple):
        return tuple(x if _EXACT.issuperset(map(type, x)) else (_exact(name, y) for y in x))
    if isinstance(x, np.bool_):
        return bool(x)
    if isinstance(x, Rational):
        value = mpq(int(x.numerator), int(x.denominator))
        return int(value) if value.denominator == 1 else value
    if isinstance(x, Real):
        raise TypeError(f"{name} has a float, which may decide no verdict; use Fraction or //")
    raise TypeError(f"{name} has the type {type(x).__name__}, which is no exact number or fraction")


def _operands(sides: dict[str, Any], count: int) -> Iterable[Any]:
    """Make the sides exact, in place, and give them in order."""
    if len(sides) != count:
        raise TypeError(f"this relation takes {count} sides, each with a name, not {len(sides)}")
    if not _EXACT.issuperset(map(type, sides.values())):
        for name, side in sides.items():
            exact = _exact(name, side)
            sides[name] = list(exact) if isinstance(exact, tuple) else exact
    return sides.values()


def equal(**sides: Any) -> Failure | None:
    """The two sides are equal. Lists are compared entry by entry.

    >>> equal(square=3 * 3, sum=1 + 3 + 5) is None
    True
    """
    left, right = _operands(sides, 2)
    if isinstance(left, Block) or isinstance(right, Block):
        return _judge((left - right).data != 0, sides)
    return _judge(left != right, sides)


def at_most(**sides: Any) -> Failure | None:
    """The first side is at most the second."""
    left, right = _operands(sides, 2)
    return _judge(_positive(left - right), sides)


def within(**sides: Any) -> Failure | None:
    """The paper's z = x ± y, for the sides z, x and y."""
    value, centre, radius = _operands(sides, 3)
    gap = value - centre
    return _judge(_positive(gap - radius) | _positive(-gap - radius), sides)


def same_multiset(**sides: Any) -> Failure | None:
    """The two sides, both blocks or both iterables, have the same elements equally often."""
    left, right = sides.values()
    if not isinstance(left, Block):
        lists = {name: _elements(side) for name, side in sides.items()}
        _operands(lists, 2)
        counts = {name: Counter(side) for name, side in lists.items()}
        left, right = counts.values()
        return None if left.items() == right.items() else Failure(0, lambda: _sets(counts))
    case = 0
    if len(left.data) == len(right.data):
        wrong = _sorted_cases(left, right) != _sorted_cases(right, left)
        if not wrong.any():
            return None
        case = int(wrong.any(axis=1).argmax())
    return Failure(case, lambda: _sets({name: Counter(x.values()) for name, x in sides.items()}))


def _elements(side: Iterable[Any]) -> list[Any]:
    """A Counter, like any mapping, stands for each key as often as its value says."""
    if isinstance(side, Mapping) and any(times < 0 for times in side.values()):
        raise ValueError("a multiset cannot hold an element a negative number of times")
    return list(Counter(side).elements() if isinstance(side, Mapping) else side)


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
