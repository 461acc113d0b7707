import json
from dataclasses import asdict
from math import gcd
from pathlib import Path

import pytest

from aoi_exact import InputError
from aoi_exact.claims import verify
from aoi_exact.claims.catalog import BY_ID, CLAIMS, kind, select
from aoi_exact.system import PERIODS

RECORD_1 = json.loads((Path(__file__).parents[1] / "stored" / "record-1.json").read_text())


@pytest.mark.parametrize("id", BY_ID)
def test_each_claim_gets_its_expected_verdict(id):
    (result,) = verify(id, bound=RECORD_1["bound"])
    assert result.verdict == result.expected
    assert result.cases > 0
    if BY_ID[id].space.sizes == PERIODS and result.verdict == "holds":
        assert result.corner_cases > 0
    for old in (x for x in RECORD_1["claims"] if x["id"] == id):
        new = asdict(result)
        assert old.keys() <= new.keys()
        for key in ("expected", "verdict", "space", "cases", "excluded", "correction"):
            assert new[key] == old[key]
        if old["counterexample"]:
            assert new["counterexample"]["parameters"] == old["counterexample"]["parameters"]


def test_the_first_releases_ids_remain():
    assert {claim["id"] for claim in RECORD_1["claims"]} <= BY_ID.keys()


def test_the_places_of_one_slip_share_a_finding():
    errata = verify("erratum")
    assert len({x.finding for x in errata}) == len({(x.finding, x.kind) for x in errata}) == 15
    assert [x.kind for x in errata if x.finding == "missing-prime"] == ["proof"] * 5
    assert {x.place for x in errata if x.kind == "statement"} == {"Theorem 2", "Corollary 2"}
    assert not {"left", "right"} & {name for x in errata for name in x.counterexample.values}


def test_each_erratum_names_a_correction_that_holds():
    assert len(BY_ID) == len(CLAIMS)
    for claim in CLAIMS:
        assert (kind(claim.id) == "erratum") == (claim.expected == "refuted") == bool(claim.finding)
        if claim.correction:
            assert BY_ID[claim.correction].expected == "holds"


def test_cases_are_counted_as_the_space_says():
    periods = range(1, 10)
    triples = [(A, B, N) for A in periods for B in periods for N in periods if gcd(A, B, N) == 1]
    first, error, second = verify(["theorem-1", "corollary-1.error", "theorem-2"], bound=9)
    assert (first.cases, second.cases) == (len(triples), sum(3 * B * N for _, B, N in triples))
    assert error.cases + error.excluded == len(triples)
    assert error.excluded == sum(A % B == 0 and A % N == 0 for A, B, N in triples)


def test_a_claim_with_no_cases_does_not_hold():
    (result,) = verify("corollary-1.error", bound=1)
    assert (result.verdict, result.cases, result.excluded) == ("untested", 0, 1)


@pytest.mark.parametrize("bound", [1, 21, 50])
@pytest.mark.parametrize(
    ("id", "witness"),
    [
        ("erratum.theorem-2.period", "3 3 2 0 0 0"),
        ("erratum.corollary-1.coprime", "4 1 2"),
        ("erratum.corollary-1.max", "1 1 1"),
        ("erratum.exact-mean.threshold", "2 2 1"),
        ("erratum.lemma-3.split", "2 1 1"),
        ("erratum.corollary-2.lN", "1 2 2 0 0 2"),
    ],
)
def test_the_smallest_witness_does_not_depend_on_the_bound(id, witness, bound):
    (result,) = verify(id, bound=bound)
    assert " ".join(result.counterexample.parameters.values()) == witness


def test_selection():
    assert [claim.id for claim in select(["theorem-1"])] == ["theorem-1"]
    assert {kind(claim.id) for claim in select(["erratum"])} == {"erratum"}
    assert select(["errata"]) == select(["erratum"])
    assert len(select(["missing-prime"])) == 5
    with pytest.raises(InputError, match=r"Did you mean theorem-2\?"):
        select(["theorm2"])


def test_each_space_has_cases_from_bound_2():
    for space in (claim.space for claim in CLAIMS):
        assert any(next(space.batches(2, shard), None) for shard in range(len(space.shards(2))))
