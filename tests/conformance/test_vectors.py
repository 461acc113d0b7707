import json
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from hashlib import sha256
from itertools import islice
from pathlib import Path

import jsonschema
import pytest
from gmpy2 import mpq

from aoi_exact import Multiset, Progression, System, simulation
from aoi_exact.conformance.bugs.catalogue import OF_SYSTEMS
from aoi_exact.conformance.vectors.of_systems import SYSTEMS
from aoi_exact.tables.formats.writing import write_rows
from tests.command import document, refusal, run
from tests.conformance import faulty


@cache
def written():
    return run("vectors").stdout


def cases():
    return json.loads(written())["cases"]


def test_version_1_stays_as_released_byte_for_byte(tmp_path):
    write_rows(tmp_path / "vectors.csv", SYSTEMS.rows(json.loads(written())))
    forms = written().encode(), (tmp_path / "vectors.csv").read_bytes()
    assert [sha256(x).hexdigest()[:16] for x in forms] == ["6d3f0406d642a316", "8680b166c15256f4"]


def test_version_1_for_kinds_of_stage_stays_byte_for_byte():
    text = run("vectors", "--model", "stages").stdout
    assert sha256(text.encode()).hexdigest()[:16] == "4b04ab3471fa80a9"


def test_stored_vectors_of_version_1(tmp_path):
    stored, path = Path(__file__).parents[1] / "stored" / "vectors-1.json", tmp_path / "x.json"
    jsonschema.validate(json.loads(stored.read_text()), json.loads(SYSTEMS.schema()))
    run(
        "vectors",
        "--flag",
        "n-for-n-prime",
        "--model",
        "general",
        "--size",
        "small",
        "--output",
        path,
    )
    assert path.read_text() == stored.read_text()


def test_the_suite_fits_its_schema():
    schema = document("vectors", "--schema")
    jsonschema.validate(json.loads(written()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(written().replace('"exact": "7"', '"exact": 7')), schema)
    assert len({case["id"] for case in cases()}) == len(cases())


@pytest.mark.slow
def test_small_cases_against_the_simulator():
    small = [case for case in cases() if case["size"] == "small"]
    assert len(small) > 200
    for case in small:
        system = System(**case["system"])
        age = simulation.steady_state(system)
        expected = {
            "mean": age.mean,
            "variance": age.variance,
            "min": age.min,
            "miss_probability": 1 - age.cdf(int(case["deadline"])),
        } | ({"max": age.max} if system.p == 1 else {})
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


@pytest.mark.parametrize("flag", [bug.flag for bug in OF_SYSTEMS])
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
