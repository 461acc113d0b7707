"""What is reported about the age: built once here, and taken by every renderer."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.reports.estimates import Estimate, PaperValues, paper_values, sharper_estimate
from aoi_exact.reports.values import Value
from aoi_exact.system import System, in_ticks


@dataclass(frozen=True)
class Statistics:
    """The statistics that every report has. The fields are the keys in JSON."""

    mean: Value
    variance: Value
    min: Value
    max: Value
    quantiles: dict[str, Value]  # by reduced level
    miss_probability: Value


def statistics(age: Analysis, levels: Iterable[mpq], deadline: NumberLike = None) -> Statistics:
    return Statistics(
        age.mean,
        age.variance,
        age.min,
        age.max,
        {str(level): age.quantile(level) for level in levels},
        None if deadline is None else age.miss_probability(deadline),
    )


@dataclass(frozen=True)
class Listing:
    """Each age with its probability, and the probability of the ages beyond."""

    masses: list[tuple[mpq, mpq]]
    tail: Value


@dataclass(frozen=True)
class Report:
    """All that `analyze` says of one system."""

    system: System
    deadline: mpq | None
    statistics: Statistics
    paper: PaperValues | None
    sharper: Estimate
    listing: Listing | None
    ages: list[mpq] | None


def report(
    age: Analysis,
    levels: list[mpq],
    deadline: NumberLike = None,
    tail: NumberLike = None,
    ages: int | None = None,
) -> Report:
    """With `tail`, list the masses until that much is left. `ages` is how many ages to list."""
    system, masses = age.system, None if tail is None else list(age.masses(tail))
    return Report(
        system,
        None if deadline is None else in_ticks(system, deadline, "deadline") * system.tick,
        statistics(age, levels, deadline),
        paper_values(age, levels),
        sharper_estimate(age),
        Listing(masses, age.miss_probability(masses[-1][0])) if masses else None,
        list(islice(age.ages(), ages)) if ages else None,
    )
