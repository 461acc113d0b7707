"""A system's statistics beside the paper's values, as every command reports them."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.errors import InputError
from aoi_exact.exact.interval import Enclosure, between, decimal_bounds, ends
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.exact.printing import decimal, fraction
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.system import System

#: None stands for a value that does not exist, such as the largest age under loss.
Value: TypeAlias = "mpq | Enclosure | None"

STATISTICS = ("mean", "variance", "min", "max")
DECIMAL_DIGITS = 12
ENCLOSURE_DIGITS = 40


def statistics(age: Analysis, levels: Iterable[mpq], deadline: NumberLike = None) -> dict[str, Any]:
    return {name: getattr(age, name) for name in STATISTICS} | {
        "quantiles": {str(level): age.quantile(level) for level in levels},
        "miss_probability": None if deadline is None else age.miss_probability(deadline),
    }


def paper_model(system: System) -> BasicModel | ExtendedModel:
    """The paper's model for this system. Raises InputError, saying why, if there is none."""
    delayed = system.generation_delay or system.transmission_delay
    return ExtendedModel(system) if delayed else BasicModel(system)


def relative_error(mean: mpq | Enclosure, estimate: mpq) -> Value:
    """(E − Ê)/E, or None where E may be 0."""
    lower, upper = ends(mean)
    return between(1 - estimate / lower, 1 - estimate / upper) if lower > 0 else None


def paper_values(age: Analysis, levels: Iterable[mpq]) -> dict[str, Any] | None:
    """The paper's estimate and bounds in the system's unit, or None where it does not apply."""
    try:
        s = paper_model(age.system)
    except InputError:
        return None
    tick = age.system.tick
    values = {
        "model": "extended" if isinstance(s, ExtendedModel) else "basic",
        "estimate": s.estimate() * tick,
        "radius": s.radius() * tick,
        "relative_error": relative_error(age.mean, s.estimate() * tick),
        "error_bound": s.error_bound(),
        "max_bound": s.max_bound() * tick if age.system.p == 1 else None,
    }
    if isinstance(s, ExtendedModel):
        values["quantile_bounds"] = {str(x): s.quantile_bound(x) * tick for x in levels}
    return values


def for_json(value: Any) -> Any:
    """Turn each mpq into a string and each enclosure into its two ends, at any depth."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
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
