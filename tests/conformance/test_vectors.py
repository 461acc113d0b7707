import json
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import islice

import jsonschema
import pytest
from gmpy2 import mpq

from aoi_exact import Multiset, Progression, System, simulation
from aoi_exact.conformance.bugs import BUGS
from tests.command import document, refusal, run
from tests.conformance import faulty


@cache
def written():
    return run("vectors").stdout


def cases():
    return json.loads(written())["cases"]


def test_the_suite_is_deterministic_and_fits_its_schema(tmp_path):
    run("vectors", "--output", tmp_path / "vectors.json")
    assert (tmp_path / "vectors.json").read_text() == written()
    schema = document("vectors", "--schema")
    jsonschema.validate(json.loads(written()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(written().replace('"exact": "7"', '"exact": 7')), schema)
    assert len({case["id"] for case in cases()}) == len(cases())


def test_small_cases_against_the_simulator():
    small = [case for case in cases() if case["size"] == "small"]
    assert len(small) > 200
    for case in small:
        system = System(**case["system"])
        age = simulation.steady_state(system)
        expected = {
            "mean": age.mean,
            "variance": age.variance,
            "min": min(age.head),
            "miss_probability": 1 - age.cdf(int(case["deadline"])),
        } | ({"max": max(age.head)} if system.p == 1 else {})
        assert {name: mpq(case[name]["exact"]) for name in expected} == expected
        assert all(int(x["exact"]) == age.quantile(mpq(q)) for q, x in case["quantiles"].items())
        ages = list(
            islice(simulation.ages(system), max(12, simulation.reads_per_hyperperiod(system)))
        )
        assert case["ages"] == [str(x) for x in ages[:12]]
        if case["paper"]:
            _, B, N, a, b, _, _ = system.decomposition
            union = Multiset(Progression(c, a * b, B) for row in case["paper"]["c"] for c in row)
            assert union == Multiset(ages[: a * B * N])


def test_decimals_are_correctly_rounded():
    for number in (case[name] for case in cases() for name in ("mean", "variance", "min")):
        exact = Fraction(number["exact"])
        assert Decimal(number["decimal"]) == Context(20).divide(exact.numerator, exact.denominator)


def test_the_implementation_without_a_bug_passes_every_case():
    assert [case["id"] for case in cases() if not faulty.passes(case, None)] == []


@pytest.mark.parametrize("flag", [bug.flag for bug in BUGS])
def test_every_flagged_case_catches_an_implementation_with_that_bug(flag):
    flagged = [case for case in cases() if flag in case["flags"]]
    assert len(flagged) >= 5
    assert [case["id"] for case in flagged if faulty.passes(case, flag)] == []


def test_selection():
    chosen = document(
        "vectors", "--flag", "floor-for-ceiling", "--model", "basic", "--size", "small"
    )
    assert chosen["cases"] == [
        case
        for case in cases()
        if "floor-for-ceiling" in case["flags"]
        and (case["model"], case["size"]) == ("basic", "small")
    ]
    assert "Did you mean overflow-32?" in refusal("vectors", "--flag", "overflow32")
    assert "no case" in refusal("vectors", "--flag", "overflow-64", "--size", "small")
