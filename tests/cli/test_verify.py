import re

from aoi_exact.claims.catalog import CLAIMS
from tests.command import document, on_a_terminal, refusal, run


def test_results_do_not_depend_on_the_jobs():
    one, three = (document("verify", "--bound", 6, "--jobs", jobs) for jobs in (1, 3))
    assert one == three
    assert [claim["id"] for claim in one["claims"]] == [claim.id for claim in CLAIMS]
    keys = {"id", "statement", "expected", "verdict", "space", "cases", "counterexample", "proof"}
    assert all(keys <= claim.keys() for claim in one["claims"])


def test_a_list_has_no_verdicts():
    claims = document("verify", "--list", "--bound", 1000)["claims"]
    assert {(claim["verdict"], claim["cases"]) for claim in claims} == {(None, 0)}
    assert "periods 1…21 with gcd 1" in run("verify", "--list", "theorem-1").stdout


def test_steps_are_summed_up_unless_asked_for():
    assert "lemma-3.step.split " not in run("verify", "--bound", 3, "--jobs", 1).stdout
    assert "lemma-3.step.split " in run("verify", "--bound", 3, "--jobs", 1, "--steps").stdout


def test_a_narrow_terminal_gets_one_line_for_each_result():
    lines = on_a_terminal(
        "verify", "theorem-2", "corollary-2.max-given-l", "--bound", 9
    ).splitlines()
    assert re.search(r"theorem-2 .*holds on 46,845 cases.* yes", lines[1])
    assert re.search(r"max-given-l .*holds on 14,568 cases.* yes", lines[2])


def test_no_cases_is_a_finding():
    output = run("verify", "corollary-1.error", "--bound", 1, status=1).stdout
    assert "UNEXPECTED: no cases (1 excluded)" in output
    assert "holds" not in output


def test_bad_input():
    assert "Did you mean lemma-2?" in refusal("verify", "lema-2")
    assert "bound" in refusal("verify", "--bound", 0)
    assert "limit is 1000" in refusal("verify", "--bound", 10**9)
    assert "tcp://HOST:PORT" in refusal("verify", "--scheduler", "nonsense://")
    assert "jobs" in refusal("verify", "--jobs", 0)
