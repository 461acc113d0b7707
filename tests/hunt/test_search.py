import pytest

from aoi_exact import InputError
from aoi_exact.claims.catalog import CLAIMS
from aoi_exact.hunt import hunt, hunt_claim


def periods(search):
    return tuple(int(x) for x in list(search.counterexample.parameters.values())[:3])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("text", "smallest"),
    [
        ("max == B' + N' - n", (1, 1, 1)),
        ("gcd(A, B*N*a*b*n) == 1", (4, 1, 2)),
        ("a == 1 or b == 1 or n == 1", (6, 10, 15)),
        ("mean <= (B' + N' - n)/2", (7, 7, 3)),
    ],
)
def test_counterexamples_are_shrunk(text, smallest, seed):
    assert periods(hunt(text, seed=seed)) == smallest


def test_n_for_n_prime_is_rediscovered_and_the_corollary_is_not_refuted():
    text = "abs(mean - (B' + N' - n)/2 - K - q/p*{}) <= a*b/2"
    assert max(periods(hunt(text.format("N"), model="extended"))) <= 3
    assert hunt(text.format("N'"), model="extended", examples=200).counterexample is None


@pytest.mark.parametrize("claim", [x for x in CLAIMS if x.space.sizes], ids=lambda claim: claim.id)
def test_each_erratum_is_rediscovered_and_no_other_claim_is_refuted(claim):
    found = hunt_claim(claim.id, examples=1000 if claim.correction else 12)
    assert bool(found.counterexample) == (claim.expected == "refuted")


def test_what_is_not_decided_is_counted_apart():
    found = hunt("1/(B - 1) > 0", assume="a > 1", examples=50)
    assert (found.counterexample, found.examples) == (None, 50)
    assert found.excluded > 0
    assert list(found.undefined) == ["division by zero in '1/(B - 1)'"]
    assert found == hunt("1/(B - 1) > 0", assume="a > 1", examples=50)


def test_a_counterexample_meets_the_assumptions():
    assert periods(hunt("B < 3", assume=["N' >= 20", "A' == 1"], max_period=30)) == (1, 3, 20)


def test_repeats_do_not_count_as_examples():
    with pytest.raises(InputError, match=r"too few examples.*: 7 of the 100"):
        hunt("min == 0", max_period=2, examples=100)


def test_a_statement_that_is_never_defined_does_not_pass():
    with pytest.raises(InputError, match=r"too few.*division by zero"):
        hunt("1/min > 0", examples=10)
