"""NumPy arrays that cannot overflow.

A block carries bounds on its entries as Python integers. Each operation works out the bounds of
its result first and then picks a type that holds them: 16, 32 or 64 bits, or else Python's own
integers. So any formula gives on a block what it gives on each entry, and runs on narrow types
whenever it can.

Rows run over the indices of a formula (k, or the pairs i, j) and columns over cases.
"""

from __future__ import annotations

from functools import lru_cache
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

Operand: TypeAlias = "Block | int | mpq"


_INT16, _INT32, _INT64, _OBJECT = map(np.dtype, (np.int16, np.int32, np.int64, object))
_MAX16 = (1 << 15) - 1
_KEPT = 64  # indices; no operation changes a block, so they can be shared


def dtype_for(magnitude: int) -> Any:
    """The narrowest type that holds −magnitude…magnitude."""
    if magnitude <= _MAX16:
        return _INT16
    if magnitude < 1 << 31:
        return _INT32
    return _INT64 if magnitude < 1 << 63 else _OBJECT


class Block:
    """The numbers data / denominator, where low ≤ data ≤ high."""

    __slots__ = ("data", "denominator", "high", "low")

    def __init__(self, data: NDArray[Any], low: int, high: int, denominator: int = 1) -> None:
        if data.dtype is not _INT16 or high > _MAX16 or -low > _MAX16:
            data = data.astype(dtype_for(max(-low, high)), copy=False)
        self.data, self.low, self.high, self.denominator = data, low, high, denominator

    def _room(self, low: int, high: int, constant: int = 0) -> NDArray[Any]:
        """The data in a type that also holds low…high and a constant."""
        if low >= -_MAX16 and high <= _MAX16 and -_MAX16 <= constant <= _MAX16:
            return self.data
        magnitude = max(-self.low, self.high, -low, high, abs(constant))
        return self.data.astype(dtype_for(magnitude), copy=False)

    def _over(self, denominator: int) -> Block:
        """The numerators that go with a larger denominator."""
        return Block(self.data, self.low, self.high) * (denominator // self.denominator)

    def __add__(self, other: Operand) -> Block:
        if self.denominator != 1 or other.denominator != 1:
            common = lcm(self.denominator, int(other.denominator))
            scaled = other._over(common) if isinstance(other, Block) else int(other * common)
            return (self._over(common) + scaled) / common
        if isinstance(other, Block):
            low, high = self.low + other.low, self.high + other.high
            return Block(self._room(low, high) + other.data, low, high)
        other = int(other)
        low, high = self.low + other, self.high + other
        return Block(self._room(low, high, other) + other, low, high)

    __radd__ = __add__

    def __neg__(self) -> Block:
        return Block(-self.data, -self.high, -self.low, self.denominator)

    def __sub__(self, other: Operand) -> Block:
        if isinstance(other, Block) and self.denominator == other.denominator:
            low, high = self.low - other.high, self.high - other.low
            return Block(self._room(low, high) - other.data, low, high, self.denominator)
        return self + -other

    def __rsub__(self, other: Operand) -> Block:
        return -self + other

    def __mul__(self, other: int | mpq) -> Block:
        factor = int(other.numerator)
        if factor == 1:
            return Block(self.data, self.low, self.high, self.denominator * int(other.denominator))
        low, high = self.low * factor, self.high * factor
        if factor < 0:
            low, high = high, low
        data = self._room(low, high, factor) * factor
        return Block(data, low, high, self.denominator * int(other.denominator))

    __rmul__ = __mul__

    def __truediv__(self, divisor: int) -> Block:
        return self.__mul__(mpq(1, divisor))

    def _dividend(self, divisor: int) -> NDArray[Any]:
        if divisor <= 0 or self.denominator != 1:
            raise ValueError("floor division takes whole numbers and a positive divisor")
        return self._room(self.low - divisor, self.high, divisor)  # ⌊x/y⌋·y can lie below x

    def __floordiv__(self, divisor: int) -> Block:
        return Block(self._dividend(divisor) // divisor, self.low // divisor, self.high // divisor)

    def __mod__(self, divisor: int) -> Block:
        # NumPy divides by a constant with SIMD, but takes remainders one entry at a time.
        data = self._dividend(divisor)
        result = data // divisor
        result *= divisor
        return Block(np.subtract(data, result, out=result), 0, divisor - 1)

    def __bool__(self) -> bool:
        raise TypeError("a block has no single truth value")

    def __eq__(self, other: object) -> bool:
        raise TypeError("blocks are compared entry by entry, in aoi_exact.checking.relations")

    def sum(self) -> Block:
        """Each case's sum over the index."""
        low, high = self.low * len(self.data), self.high * len(self.data)
        data = self._room(low, high)
        return Block(data.sum(axis=0, dtype=data.dtype, keepdims=True), low, high, self.denominator)

    def mean(self) -> Block:
        """Each case's mean over the index."""
        return self.sum() / len(self.data)

    def max(self) -> Block:
        """Each case's largest value over the index."""
        return Block(self.data.max(axis=0, keepdims=True), self.low, self.high, self.denominator)

    def values(self) -> list[mpq]:
        """The first case's values, in the order of the index."""
        return [mpq(value, self.denominator) for value in self.data[:, 0].tolist()]


@lru_cache(_KEPT)
def index(first: int, last: int) -> Block:
    """The index that runs over first…last.

    >>> (index(1, 3) * 10**30 % 7).data.ravel().tolist()
    [1, 2, 3]
    """
    return Block(
        np.arange(first, last + 1, dtype=dtype_for(max(-first, last + 1)))[:, None], first, last
    )


@lru_cache(_KEPT)
def pairs(first: int, second: int) -> tuple[Block, Block]:
    """Two indices that together run over 0…first−1 × 0…second−1."""
    i, j = np.indices((first, second)).reshape(2, -1, 1)
    return Block(i, 0, first - 1), Block(j, 0, second - 1)


def spread(starts: Block | int, step: int, count: int) -> Block:
    """The union of ⟨y, step, count⟩ over each case's values y."""
    if not isinstance(starts, Block):
        return starts + index(0, count - 1) * step
    repeated = Block(starts.data[:, None, :], starts.low, starts.high, starts.denominator)
    union = repeated + index(0, count - 1) * step
    data = union.data.reshape(-1, union.data.shape[-1])
    return Block(data, union.low, union.high, union.denominator)
