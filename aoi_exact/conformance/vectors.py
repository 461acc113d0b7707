"""The suite of reference values. A case's flags come from running the bugs' models on it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice, product
from math import gcd
from typing import Any

from gmpy2 import mpq

from aoi_exact.analysis.statistics import Analysis, analyze
from aoi_exact.conformance.bugs import BUGS, Bug, Unknown
from aoi_exact.conformance.values import right_value
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.exact.printing import decimal
from aoi_exact.reports.documents import paper_document
from aoi_exact.reports.estimates import paper_model, paper_values
from aoi_exact.reports.results import statistics
from aoi_exact.reports.values import Value
from aoi_exact.simulation import hyperperiod
from aoi_exact.system import STATISTICS, TIMES, System, parameters

FORMAT, VERSION = "aoi-exact-vectors", 1
SCHEMA = f"vectors-{VERSION}.schema.json"
MODELS, SIZES = ("basic", "extended", "general"), ("small", "large")
LEVELS = (mpq(9, 25), mpq(1, 2), mpq(99, 100), mpq(9999, 10000))
FIRST_AGES = 12
DIGITS = 20
_SMALL_SLOTS = 100_000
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


def _number(value: Value) -> dict[str, str] | None:
    return None if value is None else {"exact": str(mpq(value)), "decimal": decimal(value, DIGITS)}


def _numbers(values: dict[str, Any]) -> dict[str, Any]:
    return {k: _numbers(x) if isinstance(x, dict) else _number(x) for k, x in values.items()}


def _paper(age: Analysis) -> dict[str, Any] | None:
    if (paper := paper_values(age, LEVELS)) is None:
        return None
    s, starts = paper_model(age.system), None
    if s.a * s.N <= _MAX_STARTS:
        starts = [[str(s.c(i, j)) for j in range(s.N)] for i in range(s.a)]
    values = paper_document(paper)
    del values["model"]
    return _numbers(values) | {"c": starts}


def _catches(bug: Bug, age: Analysis, case: dict[str, Any]) -> bool:
    """Whether an implementation with this bug gets some value of the case wrong."""
    if bug.flag == "null-sequence":
        return bool(age.max == 0 and case["paper"])
    if bug.flag in ("float-logarithm", "p-one") and case["model"] != "extended":
        return False  # only Corollary 2 has the logarithm
    names = [f"age_{k}" for k in range(FIRST_AGES)] + [f"quantile_{x}" for x in LEVELS]
    if bug.flag in ("floor-for-ceiling", "n-for-n-prime"):
        names = []  # these are faults of the distribution's formulas
    answers = bug.models[0](age.system)
    for name in [*names, *STATISTICS]:
        with suppress(Unknown):
            if answers(name, None) != right_value(age, name):
                return True
    return False


def _case(system: System) -> dict[str, Any]:
    age, values = analyze(system), parameters(system)
    deadline, paper = age.estimate // 1, _paper(age)
    longest = max(hyperperiod(system), *(abs(getattr(system, name)) for name in TIMES))
    case = {
        "id": "_".join(values.values()),
        "model": "general" if not paper else "extended" if system.generation_delay else "basic",
        "size": "small" if longest <= _SMALL_SLOTS else "large",
        "flags": [],
        "system": values,
        "deadline": str(deadline),
        "ages": [str(x) for x in islice(age.ages(), FIRST_AGES)],
        **_numbers(vars(statistics(age, LEVELS, deadline))),
        "paper": paper,
    }
    return case | {"flags": [bug.flag for bug in BUGS if _catches(bug, age, case)]}


def suite(
    flags: Collection[str] = (), models: Collection[str] = (), sizes: Collection[str] = ()
) -> dict[str, Any]:
    """The cases that have one of the flags, one of the models and one of the sizes given."""
    described = {bug.flag: bug.description for bug in BUGS}
    for name, given, known in (
        ("flag", flags, described),
        ("model", models, MODELS),
        ("size", sizes, SIZES),
    ):
        for word in set(given) - set(known):
            raise InputError(f"unknown {name} {quoted(word)}.{suggestion(word, known)}")
    cases = [
        case
        for case in map(_case, dict.fromkeys(_systems()))
        if case["model"] in (models or MODELS)
        and case["size"] in (sizes or SIZES)
        and (not flags or set(flags) & set(case["flags"]))
    ]
    if not cases:
        raise InputError("no case has this flag, model and size together; leave one out")
    header = {"format": FORMAT, "version": VERSION, "schema": SCHEMA}
    return header | {"flags": described, "cases": cases}


def rows(document: dict[str, Any]) -> Iterator[list[Any]]:
    """The suite as a table that `compare` reads, with its header first."""
    for number, case in enumerate(document["cases"]):
        row = {"version": VERSION, "id": case["id"], "kind": case["model"], "size": case["size"]}
        row |= {"flags": " ".join(case["flags"]), **case["system"], "deadline": case["deadline"]}
        row |= {f"age_{k}": x for k, x in enumerate(case["ages"])}
        values = {name: case[name] for name in (*STATISTICS, "miss_probability")}
        values |= {f"quantile_{level}": x for level, x in case["quantiles"].items()}
        paper = case["paper"] or {}
        values |= {f"paper_{name}": paper.get(name) for name in ("estimate", "relative_error")}
        values |= {f"paper_bound_{x}": paper.get("quantile_bounds", {}).get(str(x)) for x in LEVELS}
        for name, x in values.items():
            row |= {name: x and x["exact"], f"{name}_decimal": x and x["decimal"]}
        row["paper_c"] = " ".join(c for starts in paper.get("c") or () for c in starts)
        if not number:
            yield list(row)
        yield list(row.values())
