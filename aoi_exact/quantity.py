"""What can be asked of an analysis, such as "the 99% quantile at write"."""

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from aoi_exact.errors import InputError, quoted
from aoi_exact.exact.parsing import NumberLike, integer, probability

#: Where a chain's age is taken: when its last stage reads, when that writes, or at any instant.
POINTS = ("read", "write", "any")
#: The statistics of the age that take no argument.
STATISTICS = ("mean", "variance", "min", "max")
#: What depends on the order of a chain's outputs.
RUNS = ("throughput", "longest_exceedance", "window_misses")
DEFAULT_WINDOW = 10

_NEED_A_DEADLINE = ("miss_probability", "longest_exceedance", "window_misses")
_POWERS = {"variance": 2, "throughput": -1, "miss_probability": 0, "window_misses": 0}


@dataclass(frozen=True)
class Quantity:
    """A statistic of the age at the point `at`, or with None at the analysis's own point.

    A "quantile" has its level as the `argument`, and an "age" the number of its read. As text, a
    quantity is the title of its column.

    >>> Quantity.parse("max_reduced_data_age")
    Quantity(statistic='max', at='write', argument=None)
    >>> print(Quantity.parse("quantile_99%"))
    quantile_99/100
    """

    statistic: str
    at: str | None = None
    argument: Any = None

    @classmethod
    def parse(cls, name: str) -> "Quantity":
        statistic, _, argument = name.partition("_")
        if statistic == "quantile":
            return cls(statistic, argument=probability(argument))
        if statistic == "age":
            return cls(statistic, argument=integer(argument))
        if name in (*STATISTICS, *RUNS, "miss_probability"):
            return cls(name)
        if name not in FIGURES:
            raise InputError(f"{quoted(name)} is not a statistic of the age")
        return FIGURES[name]

    def __str__(self) -> str:
        if self.argument is not None:
            return f"{self.statistic}_{self.argument}"
        return _FIGURE_NAMES.get(self, self.statistic)

    @property
    def power(self) -> int:
        """Its unit is this power of the unit of time."""
        return _POWERS.get(self.statistic, 1)

    @property
    def needs_deadline(self) -> bool:
        return self.statistic in _NEED_A_DEADLINE

    def of(self, age: Any, deadline: NumberLike = None, window: NumberLike = DEFAULT_WINDOW) -> Any:
        """Its value in a result of `analyze`.

        None stands for a maximum that loss leaves out, and for an exceedance without end.
        """
        if self in _FIGURE_NAMES:
            return getattr(age, str(self))
        if self.at is not None:
            age = age.taken_at(self.at)
        if self.statistic == "quantile":
            return age.quantile(self.argument)
        if self.statistic == "age":
            return next(age.ages(start=self.argument))
        if not self.needs_deadline:
            return getattr(age, self.statistic)
        if deadline is None:
            raise InputError(f"{self}: needs a deadline")
        if self.statistic == "window_misses":
            return mpq(age.window_misses(deadline, window))
        return getattr(age, self.statistic)(deadline)


#: The field's own figures for a chain.
FIGURES = {
    "max_reaction_time": Quantity("max", "any"),
    "mean_reaction_time": Quantity("mean", "any"),
    "min_reaction_time": Quantity("min", "any"),
    "max_reduced_data_age": Quantity("max", "write"),
}
_FIGURE_NAMES = {quantity: name for name, quantity in FIGURES.items()}
