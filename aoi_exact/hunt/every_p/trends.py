"""Whether a statement that holds in the worst case holds in every case.

Delays with only bounds leave the ages open, but none is above that of the worst case. So it is
enough that the statement can only turn from true to false as ages grow.
"""

from collections.abc import Iterable

from aoi_exact.hunt.syntax import Term

#: How a value, or a statement's truth, moves as ages grow. None: either way.
Trend = int | None
_RISING = ("mean", "max", "mean_reaction_time", "max_reaction_time", "max_reduced_data_age")
_UNBOUNDED = ("variance", "min", "min_reaction_time")
#: What multiplies the trend of each argument.
_SIGNS = {"-": (1, -1), "neg": (-1,), "not": (-1,), "<": (-1, 1), "<=": (-1, 1)}
_SIGNS |= {">": (1, -1), ">=": (1, -1)}
_KEEP_ORDER = ("+", "pos", "min", "max", "and", "or", "floor", "ceil")


def _together(trends: Iterable[Trend]) -> Trend:
    moving = set(trends) - {0}
    return None if len(moving) > 1 else next(iter(moving), 0)


def _is_never_negative(term: Term) -> bool:
    """Of what is free of the ages, the only names are probabilities."""
    return all(part.operation in ("number", "name", "+", "*", "/") for part in term.walk())


def _trend(term: Term) -> Trend:
    if term.operation == "name":
        return None if term.text in _UNBOUNDED else int(term.text in _RISING)
    trends = [_trend(argument) for argument in term.arguments]
    if all(trend == 0 for trend in trends):
        return -1 if term.operation == "cdf" else 0
    if term.operation in _KEEP_ORDER:
        return _together(trends)
    if signs := _SIGNS.get(term.operation):
        return _together(trend and trend * sign for trend, sign in zip(trends, signs, strict=True))
    if term.operation in ("*", "/") and trends[1] == 0 and _is_never_negative(term.arguments[1]):
        return trends[0]
    if term.operation == "*" and trends[0] == 0 and _is_never_negative(term.arguments[0]):
        return trends[1]
    return None


def is_safe_in_the_worst_case(statement: Term) -> bool:
    return _trend(statement) in (0, -1)
