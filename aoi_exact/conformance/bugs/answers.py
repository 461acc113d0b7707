"""What the model of a bug is, and the two ways in which one gets its answers."""

from collections.abc import Callable
from typing import Any

from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import Enclosure
from aoi_exact.quantity import Quantity
from aoi_exact.simulation import Distribution
from aoi_exact.system import System, in_ticks

#: The most ages that a model works out for one system.
MAX_AGES = 20_000

#: Answers a quantity, at a deadline. It may raise Unknown.
Answers = Callable[[Quantity, Any], Any]
#: Takes a system or a chain, and the point at which the statistics are asked for.
Model = Callable[[Any, str], Answers]


class Unknown(Exception):
    """The model cannot say what the implementation would answer."""


def exactly(subject: System | Chain, at: str = "read") -> Answers:
    """The answers of an implementation without a bug."""
    age = analyze(subject, at)

    def answers(quantity: Quantity, deadline: Any) -> Any:
        try:
            value = quantity.of(age, deadline)
        except LimitError:  # the bug can make a harder case of an easy one
            raise Unknown from None
        if isinstance(value, Enclosure):
            raise Unknown
        return value

    return answers


def listed_value(
    ages: Distribution, subject: System | Chain, quantity: Quantity, deadline: Any
) -> Any:
    """A statistic of ages that a model has worked out in ticks."""
    if quantity.statistic == "miss_probability":
        x = int(in_ticks(subject, deadline, "deadline") // 1)
        if ages.ratios and x > MAX_AGES * ages.shift:
            raise Unknown
        return 1 - ages.cdf(x)
    if quantity.statistic == "quantile":
        return ages.quantile(quantity.argument) * subject.tick
    value = getattr(ages, quantity.statistic)
    return None if value is None else value * subject.tick**quantity.power
