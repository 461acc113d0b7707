import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from aoi_exact.claims import Counterexample, Result
from aoi_exact.claims.catalog import BY_ID, select
from aoi_exact.reports.verdict_table import print_verdicts
from tests.command import document, on_a_terminal, refusal, run


@pytest.mark.slow
def test_results_do_not_depend_on_the_jobs():
    ids = ["erratum", "theorem-2", "corollary-1", "lemma-3.step"]
    one, three = (document("verify", *ids, "--bound", 6, "--jobs", jobs) for jobs in (1, 3))
    assert one == three
    assert [claim["id"] for claim in one["claims"]] == [claim.id for claim in select(ids)]
    keys = {"id", "statement", "expected", "verdict", "space", "cases", "counterexample", "proof"}
    keys |= {"corner_cases", "kind", "finding"}
    assert all(keys <= claim.keys() for claim in one["claims"])


def test_a_list_has_no_verdicts():
    claims = document("verify", "--list", "--bound", 1000)["claims"]
    assert {(claim["verdict"], claim["cases"]) for claim in claims} == {(None, 0)}
    assert "periods 1…21 with gcd 1" in run("verify", "--list", "theorem-1").stdout


@pytest.fixture(scope="module")
def recorded():
    """The results of the default run."""
    record = json.loads((Path(__file__).parents[2] / "proofs" / "enumeration.json").read_text())
    return [
        Result(
            **x | {"counterexample": x["counterexample"] and Counterexample(**x["counterexample"])}
        )
        for x in record["claims"]
    ]


def report(capsys, results, whole=True, each_step=False):
    print_verdicts(results, BY_ID, 21, whole, each_step)
    return capsys.readouterr().out


def test_steps_are_summed_up_unless_asked_for(capsys, recorded):
    assert "lemma-3.step.split " not in report(capsys, recorded)
    assert "lemma-3.step.split " in report(capsys, recorded, each_step=True)


def test_the_report_ends_in_plain_sentences(capsys, recorded):
    output = report(capsys, recorded)
    assert output.count("missing-prime") == 1
    assert "3 statements need a caveat" in output
    assert "9 slips lie in proofs and 3 in the wording" in output
    assert "study" in output.splitlines()[-1]


def test_a_surprise_gets_its_witness_and_no_summary(capsys, recorded):
    example = Counterexample({"receiver": "2"}, {"max": "3", "bound": "2"})
    changes = {"holds": {"verdict": "refuted", "counterexample": example}}
    changes["refuted"] = {"verdict": "holds", "counterexample": None}
    ids = ["erratum.model.lN", "corollary-1.step.max"]
    output = report(
        capsys, [replace(x, **changes[x.verdict]) if x.id in ids else x for x in recorded]
    )
    assert output.count("UNEXPECTED") == 2
    assert "corollary-1.step.max fails at A′ = 2, where max = 3, bound = 2." in output
    assert output.endswith(f"Not as expected: {', '.join(ids)}.\n")


def test_each_erratum_is_shown_in_full_and_not_called_false(capsys, recorded):
    output = report(capsys, [x for x in recorded if x.finding], whole=False)
    for label in ("Place:", "Printed:", "Correction:", "Witness:"):
        assert output.count(label) == 20
    assert "least period = 1, aBN = 2" in output
    assert not re.search("false|refuted", output + run("verify", "--list").stdout, re.I)


def test_a_narrow_terminal_gets_one_line_for_each_result():
    lines = on_a_terminal(
        "verify", "theorem-2", "corollary-2.max-given-l", "--bound", 9
    ).splitlines()
    assert re.search(r"theorem-2 .*holds on 46,845 cases.* yes", lines[1])
    assert re.search(r"max-given-l .*holds on 14,568 cases.* yes", lines[2])


def test_no_cases_is_a_finding():
    output = run("verify", "corollary-1.error", "--bound", 1, "--jobs", 1, status=1).stdout
    assert "UNEXPECTED: no cases (1 excluded)" in output
    assert "holds" not in output


def test_bad_input():
    assert "Did you mean lemma-2?" in refusal("verify", "lema-2")
    assert "bound" in refusal("verify", "--bound", 0)
    assert "limit is 1000" in refusal("verify", "--bound", 10**9)
    assert "tcp://HOST:PORT" in refusal("verify", "--scheduler", "nonsense://")
    assert "cannot read" in refusal("verify", "--file", "no-such-file.py")
    assert "jobs" in refusal("verify", "--jobs", 0)


@pytest.mark.slow
def test_our_own_methods_take_one_line_unless_asked_for():
    whole = run("verify", "--bound", 2).stdout
    assert "analysis.chain" not in whole and "Our own methods" in whole
    assert "analysis.limit" in run("verify", "analysis.limit", "--bound", 1).stdout
