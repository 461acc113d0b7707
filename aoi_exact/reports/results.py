"""What is reported about the age: built once here, and taken by every renderer."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeVar

from gmpy2 import mpq

from aoi_exact.analysis.age_statistics import AgeStatistics
from aoi_exact.analysis.deadline import Outcome
from aoi_exact.analysis.statistics import Analysis, Bounds, ChainAnalysis, analyze
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.formulas.formula import Formula
from aoi_exact.formulas.symbolic import symbolic
from aoi_exact.quantity import FIGURES, STATISTICS, Quantity
from aoi_exact.readers.systems import listed_system
from aoi_exact.reports.assumptions import assumptions, doubts
from aoi_exact.reports.estimates import Estimate, PaperValues, paper_values, sharper_estimate
from aoi_exact.reports.values import Reported, Withheld
from aoi_exact.system import System, in_ticks
from aoi_exact.task_set import ListedChain
from aoi_exact.verdicts import Terms, in_doubt, outcome_of, own_terms

T = TypeVar("T")


@dataclass(frozen=True)
class Statistics:
    """The statistics that every report has. The fields are the keys in JSON."""

    mean: Reported
    variance: Reported
    min: Reported
    max: Reported
    quantiles: dict[str, Reported]  # by reduced level
    miss_probability: Reported

    def flat(self) -> dict[str, Reported]:
        """Each value under the title of its column."""
        quantities = asked(map(mpq, self.quantiles), has_deadline=True)
        values = [self.mean, self.variance, self.min, self.max, *self.quantiles.values()]
        return dict(zip(map(str, quantities), [*values, self.miss_probability], strict=True))


def asked(levels: Iterable[mpq], has_deadline: bool) -> list[Quantity]:
    """What a report has, in the order of its columns."""
    quantiles = (Quantity("quantile", argument=level) for level in levels)
    missed = [Quantity("miss_probability")] if has_deadline else []
    return [*map(Quantity, STATISTICS), *quantiles, *missed]


def attempt(compute: Callable[[], T], errors: type[InputError] = LimitError) -> T | Withheld:
    """One value out of reach must not cost the user the others."""
    try:
        return compute()
    except errors as error:
        return Withheld(str(error).removeprefix("quantile: "))


def statistics(
    age: AgeStatistics,
    levels: Iterable[mpq],
    deadline: NumberLike = None,
    deadline_at: str | None = None,
) -> Statistics:
    """For a system, a statistic past a limit raises. For a chain it is withheld."""

    def found(quantity: Quantity) -> Reported:
        compute = partial(quantity.of, age, deadline)
        return attempt(compute) if isinstance(age, ChainAnalysis) else compute()

    mean, variance, least, greatest = (found(Quantity(name)) for name in STATISTICS)
    quantiles = {str(x): found(Quantity("quantile", argument=x)) for x in levels}
    missed = None if deadline is None else found(Quantity("miss_probability", deadline_at))
    return Statistics(mean, variance, least, greatest, quantiles, missed)


@dataclass(frozen=True)
class Listing:
    """Each age with its probability, and the probability of the ages beyond.

    With a `width`, the age is continuous, and each probability is that of an interval this long.
    """

    masses: list[tuple[mpq, mpq]]
    tail: mpq
    width: mpq | None


def _listing(age: AgeStatistics, tail: NumberLike) -> Listing:
    masses = list(age.masses(tail))
    left = 1 - sum(mass for _, mass in masses)
    return Listing(masses, left, age.step if age.ticks.is_continuous else None)


@dataclass(frozen=True)
class Request:
    """What is asked beyond the mean, variance, min and max."""

    levels: list[mpq]
    deadline: NumberLike = None
    deadline_at: str | None = None  # if it is not for the age that the rest is of
    tail: NumberLike = None  # list the masses until this much is left
    ages: int | None = None  # how many ages to list
    window: int | None = None  # give the runs, with this window
    formula: bool = False


@dataclass(frozen=True)
class RunFigures:
    """A longest exceedance of None is endless. Without a deadline there is only the throughput."""

    throughput: Reported
    longest_exceedance: Reported
    window: int
    window_misses: int | Withheld | None


@dataclass(frozen=True)
class Report:
    """All that is said of one system or chain."""

    chain: Chain  # the stages as they were read
    at: str
    deadline: mpq | None
    deadline_at: str
    statistics: Statistics
    listing: Listing | Withheld | None
    ages: list[mpq] | None
    assumptions: list[str]
    # Of a system:
    system: System | None = None
    paper: PaperValues | None = None
    sharper: Estimate | None = None
    # Of a chain:
    name: str | None = None
    figures: dict[str, Reported] | None = None
    contributions: tuple[Reported, ...] | Withheld | None = None
    runs: RunFigures | None = None
    formula: Formula | Bounds | Withheld | None = None
    missed_end_to_end: bool = False  # though the miss probability is 0
    #: A file's deadline as `check` holds it, if the report holds it at another point.
    end_to_end: Outcome | None = None

    def withheld(self) -> Iterator[tuple[str, Withheld]]:
        """The values that are missing, but for the contributions, which no one has asked for."""
        values = (
            self.statistics.flat() | (self.figures or {}) | (vars(self.runs) if self.runs else {})
        )
        for name, value in (
            *values.items(),
            ("distribution", self.listing),
            ("formula", self.formula),
        ):
            if isinstance(value, Withheld):
                yield name, value


def _report(age: Analysis | ChainAnalysis, listed: ListedChain, request: Request) -> Report:
    at, deadline = age.at if isinstance(age, ChainAnalysis) else "read", request.deadline
    if deadline is not None:
        deadline = in_ticks(age.subject, deadline, "deadline") * age.subject.tick
    listing: Listing | Withheld | None = None
    if request.tail is not None:
        make_listing = partial(_listing, age, request.tail)
        listing = attempt(make_listing) if isinstance(age, ChainAnalysis) else make_listing()
    ages = list(islice(age.ages(), request.ages)) if request.ages else None
    found = statistics(age, request.levels, deadline, request.deadline_at)
    assumed = assumptions(listed, at, request.deadline_at)
    return Report(
        listed.chain, at, deadline, request.deadline_at or at, found, listing, ages, assumed
    )


def system_report(
    system: System,
    request: Request,
    receiver_offset: mpq,
    flags: Collection[str],
    free_running: bool,
) -> Report:
    """`receiver_offset` is what System has taken off the offsets, and `flags` those given."""
    listed = listed_system(system, flags)
    chain = listed.chain.with_offsets(x.offset + receiver_offset for x in listed.chain.stages)
    if free_running:
        listed = listed._replace(chain=chain.free_running())
        return replace(_report(analyze(listed.chain), listed, request), system=system)
    age = analyze(system)
    report = _report(age, listed._replace(chain=chain), request)
    paper = paper_values(age, request.levels)
    return replace(report, system=system, paper=paper, sharper=sharper_estimate(age))


def _runs(
    age: ChainAnalysis, deadline: NumberLike, window: int, errors: type[InputError]
) -> RunFigures:
    throughput = attempt(lambda: age.throughput, errors)
    if deadline is None:
        return RunFigures(throughput, None, window, None)
    longest = attempt(lambda: age.longest_exceedance(deadline), errors)
    misses = attempt(lambda: age.window_misses(deadline, window), errors)
    return RunFigures(throughput, longest, window, misses)


def chain_report(listed: ListedChain, request: Request, at: str | None = None) -> Report:
    """A chain with a name is one of several, so runs that it cannot have do not stop the rest."""
    chain, name = listed.chain, listed.name
    age = analyze(chain, at)
    runs, formula = None, None
    if request.window is not None:
        runs = _runs(age, request.deadline, request.window, InputError if name else LimitError)
    report = _report(age, listed, request)
    if report.deadline is not None and request.deadline_at is None:
        missed = attempt(lambda: age.is_missed_only_later(report.deadline))
        report = replace(report, missed_end_to_end=missed is True)
    if listed.deadline is not None and not listed.deadline_at and age.at != "any":
        outcome = outcome_of(listed, own_terms(listed, Terms(None, "any", mpq(0))))
        report = replace(report, end_to_end=in_doubt(outcome, doubts(listed)))
    if request.formula:
        formula = attempt(lambda: symbolic(chain, age.at).written("mean"))
    figures = {title: attempt(partial(figure.of, age)) for title, figure in FIGURES.items()}
    contributions = attempt(lambda: age.contributions)
    return replace(
        report, name=name, figures=figures, contributions=contributions, runs=runs, formula=formula
    )
