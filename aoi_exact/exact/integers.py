"""The paper's two remainders and its ceiling, for one integer or a block of them."""

from typing import Any, TypeAlias

#: An int, or a Block of them. A formula gives a block if any of its inputs is one.
Integer: TypeAlias = Any


def mod(x: Integer, y: int) -> Integer:
    """Return x % y = x − ⌊x/y⌋·y, which for y > 0 lies in 0…y−1 whatever the sign of x.

    >>> mod(7, 5), mod(-7, 5)
    (2, 3)
    """
    return x % y


def cmod(x: Integer, y: int) -> Integer:
    """Return the complement x %̄ y = ⌈x/y⌉·y − x, the way up to a multiple of y.

    >>> cmod(7, 5), cmod(10, 5)
    (3, 0)
    """
    return ceil_div(x, y) * y - x


def ceil_div(x: Integer, y: int) -> Integer:
    """Return ⌈x/y⌉ for y ≠ 0.

    >>> ceil_div(7, 5), ceil_div(-7, 5)
    (2, -1)
    """
    return -(-x // y)
