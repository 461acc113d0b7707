"""A table of systems or chains and claimed values, against the right values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from math import isqrt, lcm
from typing import Any, NamedTuple

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Bounds, analyze
from aoi_exact.chain import Chain
from aoi_exact.conformance.bugs.answers import Model, Unknown
from aoi_exact.conformance.bugs.catalogue import of_results
from aoi_exact.conformance.claimed import Claimed, Tolerance, claimed
from aoi_exact.conformance.results.cases import (
    SYSTEM_ROWS,
    VECTOR_ROWS,
    Case,
    Given,
    cases,
    claimed_quantity,
)
from aoi_exact.conformance.samples.frequencies import log_below
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import integer, rational
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time
from aoi_exact.quantity import DEFAULT_WINDOW, FIGURES, Quantity
from aoi_exact.readers.stage_columns import POSITION
from aoi_exact.reports.compared import Comparison, WrongValue
from aoi_exact.reports.judgement import level_text
from aoi_exact.reports.values import Value
from aoi_exact.system import System
from aoi_exact.tables.reading import Table
from aoi_exact.tables.rows import Row

_UNDER_LOSS = (
    "age_K is the age at read K when nothing is lost, with reads counted from 0. To have ages "
    "judged that were sampled under loss, give them as a trace: a column age, with a row for each."
)
_SAMPLED = (
    "Values that were sampled are not held to be exact: only one that no samples could give is a "
    "mismatch. A mean is judged if it has a stderr; a trace or a histogram is judged in full."
)
_UNEVEN = (
    "A mean is further off than its stderr allows, but is not judged: its samples end within a "
    "hyperperiod, which may explain that. Sample whole hyperperiods, or give the trace."
)
_IF_SAMPLED = (
    "These values were held to be exact. If they were sampled, give their number in a column "
    "samples, and the mean's standard error, not the ages' deviation, in a column stderr."
)
_ONLY_A_BOUND = (
    "With a response time or jitter, the right maximum is the upper bound that follows from those "
    "alone. A real schedule, or an analysis that knows more, can stay below it."
)
_ROUNDED = (
    "A value is off only after its 12th digit, as floating point can be. To allow that, give "
    "--tolerance 1e-10%."
)
_OF_SAMPLING = (
    r"n|(.*_)?(std|stdev|stddev|sd|sigma|ci_?\d*|conf|confidence|runs|reps|replications|trials|seed"
    r"|reads|count)(_.*)?"
)


#: The line and the quantity of each mismatch.
_Wrong = set[tuple[int, Quantity]]


class _Claim(NamedTuple):
    row: Row
    title: str
    text: str
    quantity: Quantity
    value: Claimed


@dataclass(frozen=True)
class _ClaimReader:
    """Reads the claims of a case. A mean may be off by `errors` times its stderr."""

    tolerance: Tolerance | None
    errors: mpq

    def __call__(self, case: Case) -> Iterator[_Claim]:
        seen = set()  # each stage of a chain may repeat the chain's values
        for row in case.rows:
            for place, column in enumerate(row.table.columns):
                if not (quantity := claimed_quantity(column)):
                    continue
                says_none = row.cells[place] is None and str(column.name).startswith("max")
                text = "null" if says_none else row.text(place)
                if text and text != "withheld" and (place, text) not in seen:
                    seen.add((place, text))
                    rounded = column.rounded or str(column.name).endswith("_decimal")
                    with blame(str(column.name)):
                        value = claimed(text, quantity, case.subject.unit, self.tolerance, rounded)
                    if _has_stderr(case, quantity):
                        value = value.widened(self.errors * _stderr(case))
                    yield _Claim(row, column.title, text, quantity, value)


def _has_stderr(case: Case, quantity: Quantity) -> bool:
    """The stderr is that of the mean, or where there is none, of the mean reaction time."""
    if quantity.statistic != "mean" or not case.own("stderr"):
        return False
    return quantity.at is None or not (case.own("mean") or case.own("mean_decimal"))


def _stderr(case: Case) -> mpq:
    text = case.own("stderr")
    with blame("stderr"):
        if (size := Time.read(text).to(case.subject.unit)) < 0:
            raise InputError("cannot be negative")
    return size


def _standard_errors(means: int, level: mpq) -> mpq:
    """A z, in tenths, with means·2·exp(−z²/2) ≤ level. That bounds both tails of a normal."""
    return mpq(isqrt(int(-200 * log_below(level / (2 * means)) // 1)) + 1, 10)


def _is_sampled(case: Case) -> bool:
    text = case.own("samples")
    with blame("samples"):
        if text and rational(text) <= 0:
            raise InputError("must be above 0, or empty for values that are exact")
    return bool(text or case.own("stderr"))


def _unevenness(case: Case, at: str, age: Any) -> mpq:
    """The most by which reads in a row move the mean, if they end within a hyperperiod.

    Of H values within a range, r differ in sum from r means by at most r·(H − r)/H ranges. Whatever
    is lost, the ages of one pattern of losses are within the sum of the periods.
    """
    subject = case.subject
    chain = subject if isinstance(subject, Chain) else Chain.from_system(subject)
    if at == "any" or not case.own("samples") or any(x.free for x in chain.stages):
        return mpq(0)
    periods, count = [x.period for x in chain.clocks], rational(case.own("samples"))
    whole = lcm(*periods) // periods[-1] * len(chain.clocks[-1].slots)
    spread = sum(periods) * chain.tick if age.max is None else age.max - age.min
    return mpq(count % whole * (whole - count % whole) / whole * spread / count)


def _may_be_sampled(case: Case, claim: _Claim, analysis: Any) -> bool:
    """Whether samples could give this value, though it is not the exact one."""
    name, at = _located(case, claim.quantity)
    value = claim.value
    if name == "age" or value.lower is None or value.upper is None:
        return False
    if name not in ("mean", "min", "max", "quantile"):
        return bool(value.upper >= 0 and (name != "miss_probability" or value.lower <= 1))
    age = analysis(at)
    if value.upper < (age.min or 0) or (age.max is not None and value.lower > age.max):
        return False
    if _has_stderr(case, claim.quantity):
        return value.widened(_unevenness(case, at, age)).judge(age.mean) != "mismatch"
    return True


def _located(case: Case, quantity: Quantity) -> tuple[str, str]:
    return quantity.statistic, quantity.at or case.at


def _point(case: Case, quantity: Quantity) -> str:
    return case.deadline_at if quantity.statistic == "miss_probability" else case.at


def _explains(model: Model, case: Case, claims: list[_Claim], wrong: _Wrong) -> bool:
    """Whether the bug gives these values. If the model cannot tell, only a right value may pass."""
    answers = cache(partial(model, case.subject))
    for row, _, _, quantity, value in claims:
        try:
            if quantity.statistic == "window_misses" and integer(case.window) != DEFAULT_WINDOW:
                raise Unknown
            if value.judge(answers(_point(case, quantity))(quantity, case.deadline)) != "match":
                return False
        except Unknown:
            if (row.line, quantity) in wrong:
                return False
    return True


def _causes(table: Table, given: Given, read: _ClaimReader, wrong: _Wrong) -> dict[str, str]:
    of_systems = {table.vocabulary is SYSTEM_ROWS}
    if table.vocabulary is VECTOR_ROWS:
        of_systems = {isinstance(case.subject, System) for case in cases(table, given)}
    bugs = of_results(*of_systems) if len(of_systems) == 1 else ()
    suspects = [(bug, model) for bug in bugs for model in bug.models]
    wrong_lines = {line for line, _ in wrong}
    for mismatched in (True, False):  # the mismatches rule out most bugs, so they go first
        for case in cases(table, given):
            if not suspects:
                return {}
            if any(row.line in wrong_lines for row in case.rows) == mismatched:
                claims = list(read(case))
                suspects = [x for x in suspects if _explains(x[1], case, claims, wrong)]
    causes: dict[str, str] = {}
    for bug, _ in suspects:
        causes.setdefault(bug.flag, bug.description)
    return causes


def _is_crossed(case: Case, claim: _Claim, claims: list[_Claim]) -> bool:
    """Whether this is a min above the max that is claimed beside it, or that max."""
    named = {_located(case, x.quantity): x.value for x in claims}
    name, at = _located(case, claim.quantity)
    least, most = named.get(("min", at)), named.get(("max", at))
    if name not in ("min", "max") or not least or not most:
        return False
    return least.lower is not None and most.upper is not None and bool(least.lower > most.upper)


def _judged(case: Case, read: _ClaimReader) -> Iterator[tuple[_Claim, Value, str]]:
    analysis, is_sampled = cache(partial(analyze, case.subject)), _is_sampled(case)
    claims = list(read(case))
    for claim in claims:
        age = analysis(_point(case, claim.quantity))
        if claim.quantity.at and isinstance(case.subject, System):
            raise InputError(f"{claim.quantity}: is a figure of a chain, and this is a system")
        right = claim.quantity.of(age, case.deadline, case.window)
        is_unknown = right is None and claim.quantity.statistic not in ("max", "longest_exceedance")
        if isinstance(case.subject, Chain) and (is_unknown or isinstance(right, Bounds)):
            user = f"{claim.quantity} has no one right value, so compare"
            case.subject.refuse_bounds(user)
        verdict: str = claim.value.judge(right)
        if verdict != "match" and is_sampled and _may_be_sampled(case, claim, analysis):
            verdict = "mismatch" if _is_crossed(case, claim, claims) else "sampled"
        yield claim, right, verdict


def _is_off_by_rounding(value: Claimed, right: Value) -> bool:
    if value.lower is None or right is None:
        return False
    return value.widened(abs(value.lower) / 10**12).judge(right) == "match"


def _is_lossy(subject: System | Chain) -> bool:
    return any(x.p != 1 for x in (subject.stages if isinstance(subject, Chain) else [subject]))


def compare(table: Table, given: Given, tolerance: Tolerance | None, level: mpq) -> Comparison:
    result, wrong = Comparison(), set()
    place = table.places.get("stderr")
    means = 0 if place is None else sum(bool(row.cells[place]) for row in table)
    read = _ClaimReader(tolerance, _standard_errors(max(means, 1), level))
    for case in cases(table, given):
        result.rows += 1 if POSITION in table.places else len(case.rows)
        judged = []
        with case.rows[0].blamed():
            judged = list(_judged(case, read))
        for (row, title, text, quantity, value), right, verdict in judged:
            if verdict == "sampled":
                result.sampled += 1
                result.notes[_UNEVEN if _has_stderr(case, quantity) else _SAMPLED] = None
                continue
            result.compared += 1
            if verdict != "match":
                result.findings.append(WrongValue(row.line, title, text, right, verdict))
            if verdict == "mismatch":
                wrong.add((row.line, quantity))
                if tolerance is None and _is_off_by_rounding(value, right):
                    result.notes[_ROUNDED] = None
                if isinstance(case.subject, Chain) and case.subject.has_only_upper_bounds:
                    result.notes[_ONLY_A_BOUND] = None
                if quantity.statistic == "age" and _is_lossy(case.subject):
                    result.notes[_UNDER_LOSS] = None
                elif (
                    _is_lossy(case.subject)
                    and not _is_sampled(case)
                    and table.unnamed(_OF_SAMPLING)
                ):
                    result.notes[_IF_SAMPLED] = None
            if _has_stderr(case, quantity):
                result.notes[_with_stderr(read.errors, level)] = None
    if not result.compared + result.sampled:
        names = "mean, variance, min, max, quantile_0.99, miss_probability or age_0"
        if table.vocabulary is not SYSTEM_ROWS:
            names = f"{', '.join(FIGURES)}, or at the point of --at {names}"
        raise InputError(
            f"nothing to compare: give values in columns such as {names}, or samples in a "
            "column age"
        )
    if wrong:
        result.causes = _causes(table, given, read, wrong)
    return result


def _with_stderr(errors: mpq, level: mpq) -> str:
    return (
        f"A mean may be off by {short(errors)} times its stderr. False alarms stay below "
        f"{level_text(level)} only if each mean is normal and its stderr is exact. They are far "
        "more frequent with a stderr estimated from a few runs, or from single reads, which are "
        "correlated."
    )
