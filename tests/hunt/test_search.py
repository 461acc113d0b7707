import subprocess
import sys

import pytest
from hypothesis import strategies as st

from aoi_exact import InputError
from aoi_exact.claims import Counterexample
from aoi_exact.claims.catalog import CLAIMS
from aoi_exact.hunt import hunt, hunt_claim
from aoi_exact.hunt.models import chosen_model
from aoi_exact.hunt.search import search


def periods(found):
    return tuple(int(x) for x in list(found.counterexample.parameters.values())[:3])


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


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"max_period": 1}, "holds on the one system"),
        ({"max_period": 2}, "holds on all 7 systems"),
        ({"max_period": 5, "examples": 115}, "holds on all 115 systems"),
        ({"max_period": 5, "examples": 114}, "no counterexample in 114 examples"),
        (
            {"max_period": 5, "examples": 20, "assume": "A' == B' == 5"},
            "holds on all 4 systems where the assumptions hold",
        ),
    ],
)
def test_a_search_says_when_it_has_covered_its_space(options, text):
    found = hunt("min == 0", **options)
    assert (str(found), found.exhaustive) == (text, text.startswith("holds"))


def test_a_small_space_hides_no_counterexample():
    found = hunt("A' != 9 or B' != 7 or N' != 8", max_period=10)
    assert (periods(found), found.exhaustive) == ((9, 7, 8), False)


def test_repeats_do_not_count_as_examples():
    with pytest.raises(InputError, match=r"too few examples.*: 3 of the 100"):
        search(st.integers(0, 99).map(lambda x: x % 3), lambda case: None, 100, 0)


def test_an_exit_while_shrinking_ends_the_search():
    judged = []

    def judge(case):
        if any(x > 1000 for x in judged):
            judged.append(case)
            raise SystemExit(143)
        judged.append(case)
        return Counterexample({}, {}) if case > 1000 else None

    with pytest.raises(SystemExit):
        search(st.integers(0, 10**6), judge, 100, 0)
    assert [x > 1000 for x in judged].index(True) == len(judged) - 2


def test_a_seed_repeats_whatever_is_imported_and_nothing_is_left_behind(tmp_path):
    (tmp_path / "mine.py").write_text("NUMBERS = [211, 223, 227]")
    program = """
from aoi_exact.hunt.search import search, st
before, after = [], []
search(st.integers(1, 300), before.append, 200, 0)
import mine
search(st.integers(1, 300), after.append, 200, 0)
assert before == after
"""
    subprocess.run([sys.executable, "-B", "-c", program], cwd=tmp_path, check=True)
    assert [x.name for x in tmp_path.iterdir()] == ["mine.py"]


@pytest.mark.parametrize(
    ("given", "statements", "model", "note"),
    [
        (None, ["mean <= B'"], "basic", None),
        (None, ["mean <= (B' + N')*p"], "extended", "the basic one always has p = 1"),
        (None, ["min == 0", "Δ_B > q"], "extended", "always has Δ_B = 0, q = 0"),
        (None, ["min >= K"], "extended", None),
        (None, ["min >= d_B*p"], "general", "searching the general model"),
        (None, ["g == 1"], "general", "g = 1"),
        (None, ["K > d_N"], "extended", "which always has d_N = 1"),
        ("basic", ["p*a > 0"], "basic", "always has p = 1; the extended model does not"),
        ("extended", ["p*transmission_delay > 0"], "extended", "has transmission_delay = 1;"),
        ("general", ["a > 0"], "general", None),
    ],
)
def test_the_model_varies_each_name_or_a_note_says_so(given, statements, model, note, caplog):
    assert chosen_model(given, statements) == model
    assert [note in x for x in caplog.messages] == ([True] if note else [])


def test_p_varies_when_it_is_named():
    assert hunt("mean <= (B' + N')*p").counterexample.parameters["p"] != "1"


def test_a_statement_that_is_never_defined_does_not_pass():
    with pytest.raises(InputError, match=r"too few.*division by zero"):
        hunt("1/min > 0", examples=10)


@pytest.mark.parametrize("gone", ["hypothesis.gone:A.b", "hypothesis:A.b", "hypothesis:Phase.b"])
def test_a_hypothesis_without_the_private_method_still_searches(monkeypatch, tmp_path, gone):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys.modules[search.__module__], "_DRAWS_CONSTANTS", gone)
    assert hunt("min == 0", examples=20).examples == 20
