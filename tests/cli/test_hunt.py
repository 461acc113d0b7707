import json
import shlex

import pytest
from typer.testing import CliRunner

from aoi_exact.cli import app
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


def test_exhaustive_has_the_keys_of_a_search():
    words = ["hunt", "alpha(3) <= max(B', N')", "--json"]
    found = json.loads(CliRunner().invoke(app, [*words, "--exhaustive"]).stdout)
    assert found.keys() == json.loads(CliRunner().invoke(app, words).stdout).keys()
    assert (found["exhaustive"], found["seed"], found["examples"]) == (True, None, 72)
    again = CliRunner().invoke(app, [*shlex.split(found["command"])[1:], "--json"]).stdout
    assert json.loads(again)["ages"][3] == found["counterexample"]["values"]["alpha(3)"] == "6"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a>0 --exhaustive --seed 0", "--seed does not go"),
        ("a>0 --exhaustive --examples 5", "--examples does not go"),
        ("a>0 --jobs 2", "goes with --exhaustive"),
        ("--claim lemma-1 --exhaustive", "verify enumerates"),
        ("--program cat --exhaustive", "does not go with --program"),
        ("a>0 --exhaustive --max-period 0", "1 or more"),
        ("a>0 --exhaustive --max-period 1001", "the limit is 1000"),
        ("a>0 --exhaustive --model mine", "must be basic"),
    ],
)
def test_flags_that_cannot_be_met(line, message):
    done = CliRunner().invoke(app, ["hunt", *line.split()])
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_a_counterexample_to_a_claim_on_stages_comes_with_its_chain(monkeypatch):
    monkeypatch.setattr("aoi_exact.chain.clocking.prod", min)
    found = document("hunt", "--claim", "analysis.chain.events", status=1)
    stages = found["counterexample"]["parameters"]["stages"].split()
    assert shlex.split(found["command"]) == ["aoi-exact", "chain", *stages]
