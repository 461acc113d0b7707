"""The paper's two remainders and its ceiling, for one integer or a block of them."""

from typing import Any, TypeAlias

from aoi_exact.errors import InputError
from aoi_exact.exact.parsing import integer, rational

#: An int, or a Block of them. A formula gives a block if any of its inputs is one.
Integer: TypeAlias = Any


def whole(x: Integer) -> Integer:
    """Let an int, a block or a symbol pass. Convert the rest, such as a NumPy int, which wraps."""
    if type(x) is int or hasattr(x, "low") or getattr(x, "is_Symbol", False):
        return x
    return integer(x)


def _operands(x: Any, y: Any) -> tuple[Any, Any]:
    x, y = (z if type(z) is int or hasattr(z, "low") else rational(z) for z in (x, y))
    if not y:
        raise InputError("the modulus cannot be 0")
    return x, y


def mod(x: Integer, y: int) -> Integer:
    """Return x % y = x − ⌊x/y⌋·y, which for y > 0 lies in 0…y−1 whatever the sign of x.

    >>> mod(7, 5), mod(-7, 5)
    (2, 3)
    """
    x, y = _operands(x, y)
    return x % y


def cmod(x: Integer, y: int) -> Integer:
    """Return the complement x %̄ y = ⌈x/y⌉·y − x, the way up to a multiple of y.

    >>> cmod(7, 5), cmod(10, 5)
    (3, 0)
    """
    x, y = _operands(x, y)
    return ceil_div(x, y) * y - x


def ceil_div(x: Integer, y: int) -> Integer:
    """Return ⌈x/y⌉ for y ≠ 0.

    >>> ceil_div(7, 5), ceil_div(-7, 5)
    (2, -1)
    """
    return -(-x // y)
