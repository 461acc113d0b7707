"""One exact value as text or JSON."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.bounds import Bounds
from aoi_exact.exact.interval import Enclosure, decimal_bounds
from aoi_exact.exact.printing import decimal, fraction

#: None stands for a value that does not exist, such as the largest age under loss.
Value: TypeAlias = "mpq | Enclosure | None"


@dataclass(frozen=True)
class Withheld:
    """In the place of a value that is out of reach."""

    reason: str


Reported: TypeAlias = "Value | Bounds | Withheld"

DECIMAL_DIGITS = 12
ENCLOSURE_DIGITS = 40


def cases(value: Any) -> list[Any]:
    """A plain value alone, or the best case, if there is one, and the worst."""
    both = [value.best, value.worst] if isinstance(value, Bounds) else [value]
    return [x for x in both if x is not None]


def for_json(value: Any) -> Any:
    """Turn each mpq into a string and each enclosure into its two ends, at any depth."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    if isinstance(value, Bounds):
        return for_json(vars(value))
    if isinstance(value, Withheld):
        return {"withheld": value.reason}
    if isinstance(value, Enclosure):
        return dict(zip(("lower", "upper"), decimal_bounds(value, ENCLOSURE_DIGITS), strict=True))
    return fraction(value) if isinstance(value, mpq) else value


def exact_text(value: Value) -> str:
    if isinstance(value, Enclosure):
        return "between {} and {}".format(*decimal_bounds(value, ENCLOSURE_DIGITS))
    return "none" if value is None else fraction(value)


def decimal_text(value: Value, most: int = DECIMAL_DIGITS) -> str:
    """The value correctly rounded. An enclosure gives only the digits that it settles."""
    if not isinstance(value, Enclosure):
        return "" if value is None else decimal(value, most)
    inside = (value.upper - value.lower) / 7**60  # keeps a short end from printing as exact
    for digits in range(most, 0, -1):
        lower, upper = decimal(value.lower, digits), decimal(value.upper, digits)
        if mpq(lower) == mpq(upper):
            return decimal(value.lower + inside, digits)
    return ""
