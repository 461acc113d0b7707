import json
import shlex

from tests.command import document, refusal, run


def test_the_printed_command_reproduces_the_counterexample(tmp_path):
    words = ["hunt", "quantile(0.99) <= 3*mean", "--model", "extended", "--seed", 5, "--json"]
    found = json.loads(run(*words, status=1, cwd=tmp_path).stdout)
    again, values = document(*shlex.split(found["command"])[1:]), found["counterexample"]["values"]
    assert (again["mean"], again["quantiles"]["99/100"]) == (
        values["mean"],
        values["quantile(0.99)"],
    )
    assert found["seed"] == 5
    assert not list(tmp_path.iterdir())


def test_no_counterexample_says_how_many():
    found = document("hunt", "min == 0", "--examples", 40)
    assert (found["counterexample"], found["examples"]) == (None, 40)
    assert "No counterexample in 40 examples" in run("hunt", "min == 0", "--examples", 40).stdout


def test_a_claims_counterexample_comes_with_its_system():
    found = document("hunt", "--claim", "erratum.corollary-2.sign", status=1)
    assert found["command"].endswith("--generation-delay 1 --transmission-delay 1")
    assert document("hunt", "--claim", "erratum.lemma-3.split", status=1)["command"] is None


def test_bad_input():
    assert "give one of" in refusal("hunt")
    assert "--claim" in refusal("hunt", "--claim", "theorem-1", "--assume", "a > 1")
    assert "too few" in refusal("hunt", "min == 0", "--assume", "A < 0", "--examples", 20)
    assert "cannot start" in refusal("hunt", "--program", "./no-such-program")
