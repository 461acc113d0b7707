"""A user's array or nested list of integers, read so that nothing wraps or becomes a float."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aoi_exact.errors import InputError, quoted


def whole_numbers(given: Any) -> NDArray[Any]:
    """A number, a row or rows of them, as an array of an integer type or of Python's ints."""
    if np.ma.is_masked(given):
        given = given.tolist()  # with None for what is masked
    array = np.asarray(given) if hasattr(given, "__array__") else _as_objects(given)
    if array.ndim > 2:
        raise InputError(f"give rows of numbers, not an array of {array.ndim} dimensions")
    if array.dtype.kind in "iu":
        return array
    if not all(map(_is_integer, set(map(type, array.flat)))):
        index, value = next(x for x in np.ndenumerate(array) if not _is_integer(type(x[1])))
        kind = type(value).__name__
        raise InputError(f"{_place(index)}must be an integer, not the {kind} {quoted(value)}")
    try:
        return array.astype(np.int64)
    except OverflowError:
        return np.array([int(x) for x in array.flat], object).reshape(array.shape)


def require_at_least(least: int, array: NDArray[Any]) -> None:
    if array.size and array.min() < least:
        index = np.unravel_index(np.argmax(array < least), array.shape)
        raise InputError(f"{_place(index)}must be {least} or more")


def broadcast(array: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    """A view with that many rows and columns."""
    if not rows and (array.ndim < 2 or len(array) <= 1):
        return np.empty((0, columns), np.int64)
    try:
        return np.broadcast_to(array, (rows, columns))
    except ValueError:
        raise InputError(
            f"give one number, one row of length {columns} or the shape {(rows, columns)}, "
            f"not the shape {array.shape}"
        ) from None


def _as_objects(given: Any) -> NDArray[Any]:
    """Left to itself, NumPy would read True as 1, and [−1, 2^63] as floats."""
    if _length(given):
        given = list(map(_as_it_is, given))
        lengths = list(map(_length, given))
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                this, first = ("a lone value" if x is None else x for x in (length, lengths[0]))
                raise InputError(
                    f"rows need one length, but row 0 has {first} and row {row} has {this}"
                )
    try:
        return np.array(given, object)
    except ValueError:
        raise InputError("give rows of numbers, not rows of arrays") from None


def _as_it_is(row: Any) -> Any:
    """Return an array's items with their masks and types, which an array of objects would drop."""
    if np.ma.is_masked(row):
        return row.tolist()
    is_of_times = getattr(getattr(row, "dtype", None), "kind", None) in ("m", "M")
    return list(row) if is_of_times and row.ndim else row


def _length(item: Any) -> int | None:
    is_row = isinstance(item, Sequence) and not isinstance(item, str | bytes)
    return len(item) if is_row or getattr(item, "ndim", 0) > 0 else None


def _is_integer(kind: type) -> bool:
    return issubclass(kind, Integral) and not issubclass(kind, bool | np.timedelta64)


def _place(index: Sequence[Any]) -> str:
    names = ("row", "column") if len(index) == 2 else ("entry",)
    words = ", ".join(f"{name} {i}" for name, i in zip(names, index, strict=False))
    return f"{words} (counted from 0): " if index else ""
