import json
from functools import cache
from hashlib import sha256

import jsonschema
import pytest
from gmpy2 import mpq

from aoi_exact import Chain, Stage, simulation
from aoi_exact.conformance.bugs.answers import Unknown
from aoi_exact.conformance.bugs.catalogue import OF_CHAINS, OF_SYSTEMS
from aoi_exact.quantity import Quantity
from tests.command import document, refusal, run


@cache
def suite():
    return document("vectors", "--model", "stages")


def test_the_suite_fits_its_schema_and_is_the_same_on_every_machine():
    schema = document("vectors", "--schema", "--model", "stages")
    jsonschema.validate(suite(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(json.dumps(suite()).replace(":uniform", ":normal")), schema)
    assert sha256(json.dumps(suite()).encode()).hexdigest()[:16] == "363d0188109d9a9d"
    assert "alone" in refusal("vectors", "--model", "stages", "--model", "chain")
    assert "no flags" in refusal("vectors", "--model", "stages", "--flag", "no-offsets")


def test_each_case_against_the_simulator():
    for case in suite()["cases"]:
        chain = Chain(Stage(**stage) for stage in case["stages"])
        assert chain == Chain(case["id"].split("_"))
        worst = chain.worst_case()
        ages, tick = simulation.steady_state(worst, case["at"]), worst.tick
        given = {name: case[name] for name in ("mean", "variance", "min", "max")} | case[
            "quantiles"
        ]
        times = {"mean": ages.mean, "variance": ages.variance * tick, "min": ages.min}
        times |= {level: ages.quantile(mpq(level)) for level in case["quantiles"]}
        if chain.has_bounds:
            assert case["mean"] is case["variance"] is case["miss_probability"] is None
            times = {}
        else:
            missed = 1 - ages.cdf(mpq(case["deadline"]) / tick)
            assert mpq(case["miss_probability"]["exact"]) == missed
        for name, x in (times | {"max": ages.max}).items():
            assert (given[name] and mpq(given[name]["exact"])) == (x and x * tick)


@pytest.mark.parametrize("form", ["csv", "json"])
def test_compare_judges_the_vectors(tmp_path, form):
    path = tmp_path / f"stages.{form}"
    run("vectors", "--model", "stages", "--output", path)
    result = document("compare", path)
    assert (result["rows"], result["mismatches"]) == (len(suite()["cases"]), [])
    path.write_text(path.read_text().replace("325/8", "40"))
    assert "claimed '40', right 325/8" in run("compare", path, status=1).stdout


@pytest.mark.parametrize(
    ("stages", "column", "cause"),
    [
        ("10:delay=2..8 6", "mean", "range"),
        ("10:delay=2..8 6", "variance", "range"),
        ("10:wcrt=8 6", "min_reaction_time", "wcrt"),
        ("10:delay=2@1+8@1 6", "age_0", "distribution"),
        ("10:slots=0+1 6", "throughput", "slots"),
    ],
)
def test_a_value_that_is_not_exact_is_refused(tmp_path, stages, column, cause):
    (path := tmp_path / "x.csv").write_text(f"stages,{column}\n{stages},1\n")
    assert cause in refusal("compare", path)


@pytest.mark.parametrize(
    ("table", "shown"),
    [
        ("stages,max\n100:delay=5 event:delay=45,5", "the last stage's delay left out"),
        ("stages,max\n10:slots=0+3:p=1/2 1,6", "(no-loss)"),
        ("stages,max\n10:wcrt=8 6,3", "upper bound"),
        ("stages,max,samples\n10:wcrt=8 6,30,100", "right 16"),
    ],
)
def test_mismatches(tmp_path, table, shown):
    (path := tmp_path / "x.csv").write_text(table)
    assert shown in run("compare", path, status=1).stdout


@pytest.mark.parametrize(
    "stage", ["4:delay=1..2", "4:delay=1@1+2@1", "4:wcrt=2", "4:jitter=1", "4:slots=1", "event"]
)
def test_a_model_of_plain_clocks_does_not_guess(stage):
    chain, asked = Chain(f"6 {stage} 10"), Quantity("max")
    for bug in (*OF_SYSTEMS, *OF_CHAINS):
        for model in () if bug.change else bug.models:
            with pytest.raises(Unknown):
                model(chain, "read")(asked, None)
