"""The reference values for systems. A case's flags come from running the bugs' models on it."""

from collections.abc import Iterator
from itertools import islice, product
from math import gcd
from typing import Any

from aoi_exact.analysis.statistics import Analysis, analyze
from aoi_exact.conformance.bugs.catalogue import OF_SYSTEMS, Bug
from aoi_exact.conformance.vectors.suite import (
    FIRST_AGES,
    LEVELS,
    Case,
    Suite,
    differs,
    id_of,
    numbers,
    size,
    value_columns,
)
from aoi_exact.quantity import STATISTICS, Quantity
from aoi_exact.reports.documents import paper_document
from aoi_exact.reports.estimates import paper_model, paper_values
from aoi_exact.reports.results import statistics
from aoi_exact.system import System, parameters

_MAX_STARTS = 200

_SHARED_FACTORS = [
    (34, 7, 10),
    (6, 10, 15),
    (12, 20, 15),
    (42, 110, 195),
    (36, 20, 45),
    (21, 14, 9),
]


def _systems() -> Iterator[System]:
    tiny = [x for x in product(range(1, 5), repeat=3) if gcd(*x) == 1]
    yield from (System(*periods) for periods in tiny + _SHARED_FACTORS)
    for periods in [(1, 1, 1), (1, 3, 3), (3, 3, 2), (2, 2, 3), (4, 1, 2), *_SHARED_FACTORS]:
        for offsets, p in product([(0, 0), (3, 4), (-7, 100)], ["1", "9/10", "1/2", "1/5"]):
            yield System(*periods, *offsets, 1, 1, p)
    for periods in [(2, 2, 2), (20, 50, 30), (12, 18, 30), (4, 8, 12), (12, 20, 30)]:
        yield System(*periods)
        yield from (System(*periods, 3, 7, *x, p) for x in [(1, 1), (2, 5)] for p in ("1", "3/4"))
    yield from (System(6, 10, 15, 3, 4, *x, "2/3") for x in [(0, 0), (0, 1), (23, 61)])
    for bits in (29, 31, 40, 51, 53, 61, 63, 100):
        # Just under each width the inputs still fit, and only the products overflow.
        big = (1 << bits) - 1
        for periods in [
            (big, 14, 10),
            (big, big - 2, big // 3 | 1),
            (6 * big, 10 * 2**bits + 5, 15),
        ]:
            Ap, Bp, Np = (period // gcd(*periods) for period in periods)
            yield System(Ap, Bp, Np)
            yield System(Ap, Bp, Np, 0, 0, 1, 1)
            yield System(Ap, Bp, Np, big // 7, 4, 1, 1)
        yield System(big, 6, 4, 3, 4, 1, 1, "9/10")


def _paper(age: Analysis) -> dict[str, Any] | None:
    if (paper := paper_values(age, LEVELS)) is None:
        return None
    s, starts = paper_model(age.system), None
    if s.a * s.N <= _MAX_STARTS:
        starts = [[str(s.c(i, j)) for j in range(s.N)] for i in range(s.a)]
    values = paper_document(paper)
    del values["model"]
    return numbers(values) | {"c": starts}


def _catches(bug: Bug, age: Analysis, case: Case) -> bool:
    """Whether an implementation with this bug gets some value of the case wrong."""
    if bug.flag == "null-sequence":
        return bool(age.max == 0 and case["paper"])
    if bug.flag in ("float-logarithm", "p-one") and case["model"] != "extended":
        return False  # only Corollary 2 has the logarithm
    asked = list(map(Quantity, STATISTICS))
    if bug.flag not in ("floor-for-ceiling", "n-for-n-prime"):  # faults of the distribution only
        ages = [Quantity("age", argument=k) for k in range(FIRST_AGES)]
        asked = [*ages, *(Quantity("quantile", argument=x) for x in LEVELS), *asked]
    return differs(bug.models[0](age.system, "read"), lambda x, _: x.of(age), asked)


def _case(system: System) -> Case:
    age, values = analyze(system), parameters(system)
    deadline, paper = age.estimate // 1, _paper(age)
    case = {
        "id": id_of(system),
        "model": "general" if not paper else "extended" if system.generation_delay else "basic",
        "size": size(system),
        "flags": [],
        "system": values,
        "deadline": str(deadline),
        "ages": [str(x) for x in islice(age.ages(), FIRST_AGES)],
        **numbers(vars(statistics(age, LEVELS, deadline))),
        "paper": paper,
    }
    return case | {"flags": [bug.flag for bug in OF_SYSTEMS if _catches(bug, age, case)]}


def _columns(case: Case) -> dict[str, Any]:
    paper = case["paper"] or {}
    values = {f"paper_{name}": paper.get(name) for name in ("estimate", "relative_error")}
    values |= {f"paper_bound_{x}": paper.get("quantile_bounds", {}).get(str(x)) for x in LEVELS}
    return {
        **case["system"],
        "deadline": case["deadline"],
        **value_columns(case, values),
        "paper_c": " ".join(c for starts in paper.get("c") or () for c in starts),
    }


SYSTEMS = Suite("vectors", 1, OF_SYSTEMS, _systems, _case, _columns)
