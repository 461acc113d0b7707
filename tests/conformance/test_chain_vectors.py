import csv
import json
from functools import cache
from hashlib import sha256
from itertools import islice
from pathlib import Path

import jsonschema
import pytest
from gmpy2 import mpq

from aoi_exact import Chain, Stage, analyze, simulation
from aoi_exact.conformance.bugs.answers import Unknown
from aoi_exact.conformance.bugs.catalogue import OF_CHAINS
from aoi_exact.conformance.bugs.walking import ChainWalk
from aoi_exact.quantity import Quantity
from tests.command import document, refusal, run
from tests.conformance import faulty_chain

BUGS = {bug.flag: bug for bug in OF_CHAINS}


@cache
def suite():
    return document("vectors", "--model", "chain")


def chain_of(case):
    return Chain(Stage(**stage) for stage in case["stages"])


def exact(number):
    return number and mpq(number["exact"])


def test_the_suite_fits_its_schema():
    schema = document("vectors", "--schema", "--model", "chain")
    jsonschema.validate(suite(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(json.dumps(suite()).replace('"delay"', '"wcet"')), schema)
    assert len({case["id"] for case in suite()["cases"]}) == len(suite()["cases"])


def test_small_cases_against_the_simulator():
    small = [case for case in suite()["cases"] if case["size"] == "small"]
    assert len(small) > 80
    for case in small:
        chain = chain_of(case)
        tick, deadline = chain.tick, mpq(case["deadline"]) / chain.tick
        read, write, always = (simulation.steady_state(chain, x) for x in ("read", "write", "any"))
        times = {
            "mean": read.mean,
            "variance": read.variance * tick,
            "min": read.min,
            "max": read.max,
            "max_reaction_time": always.max,
            "mean_reaction_time": always.mean,
            "min_reaction_time": always.min,
            "max_reduced_data_age": write.max,
        }
        assert {k: exact(case[k]) for k in times} == {k: x and x * tick for k, x in times.items()}
        assert exact(case["miss_probability"]) == 1 - read.cdf(deadline)
        assert all(exact(x) == read.quantile(mpq(q)) * tick for q, x in case["quantiles"].items())
        assert case["ages"] == [str(x * tick) for x in islice(simulation.ages(chain), 12)]
        if all(stage.p == 1 for stage in chain.stages):
            runs = case["runs"]
            assert exact(runs["throughput"]) == simulation.throughput(chain) / tick
            longest = simulation.longest_exceedance(chain, deadline)
            assert exact(runs["longest_exceedance"]) == longest * tick
            assert runs["window_misses"] == simulation.window_misses(
                chain, deadline, runs["window"]
            )


@pytest.mark.parametrize("flag", [None, *BUGS])
def test_a_case_is_flagged_just_if_it_catches_an_analyser_with_that_bug(flag):
    caught = 0
    for case in suite()["cases"]:
        lossless = all(stage["p"] == "1" for stage in case["stages"])
        if lossless and (values := faulty_chain.walk(case["stages"], flag)):
            wrong = any(mpq(x) != exact(case[name]) for name, x in values.items())
            assert wrong == (flag in case["flags"]), case["id"]
            if flag:
                answers = BUGS[flag].models[0](chain_of(case), "read")
                assert {name: answers(Quantity.parse(name), None) for name in values} == values
            caught += wrong
    assert caught >= 5 or not flag


def test_a_model_answers_at_any_point():
    chain = Chain("4:delay=1 3:offset=1 6:delay=2")
    for at in ("read", "write", "any"):
        age, walk = analyze(chain, at), ChainWalk(chain, at)
        names = ("mean", "variance", "min", "max")
        assert [walk(Quantity(x), None) for x in names] == [getattr(age, x) for x in names]
    assert BUGS["no-last-period"].models[0](chain, "any")(Quantity("max"), None) == age.max - 6


@pytest.mark.parametrize(
    ("stages", "name"),
    [
        ("2:p=0.5 3", "mean"),
        ("2 3:free", "mean"),
        ("2 3", "throughput"),
        ("1000003 1000033", "mean"),
        ("2e400 3e400", "mean"),
    ],
)
def test_a_walk_does_not_guess(stages, name):
    with pytest.raises(Unknown):
        BUGS["float-division"].models[0](Chain(stages), "read")(Quantity(name), None)


def test_the_table_has_the_format_of_its_name_and_the_same_chains(tmp_path):
    run("vectors", "--model", "chain", "--size", "large", "--output", tmp_path / "x.tsv")
    rows = csv.DictReader((tmp_path / "x.tsv").read_text().splitlines(), delimiter="\t")
    large = [case for case in suite()["cases"] if case["size"] == "large"]
    assert [(Chain(row["stages"]), row["max_reaction_time"]) for row in rows] == [
        (chain_of(case), case["max_reaction_time"]["exact"]) for case in large
    ]


def test_a_stored_table_of_version_1_opens():
    result = document("compare", Path(__file__).parents[1] / "stored" / "chain-vectors-1.csv")
    assert (result["rows"], result["mismatches"]) == (9, [])


def test_chains_and_systems_do_not_mix():
    assert "add --model chain" in refusal("vectors", "--flag", "short-walk")
    assert "leave out --model chain" in refusal("vectors", "--flag", "p-one", "--model", "chain")
    assert "alone" in refusal("vectors", "--model", "chain", "--model", "basic")


def test_version_1_is_the_same_on_every_machine():
    written = json.dumps(suite(), indent=1) + "\n"
    assert sha256(written.encode()).hexdigest()[:16] == "32c8db712e59930f"
