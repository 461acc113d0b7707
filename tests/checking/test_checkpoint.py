"""Resuming, across releases too. tests/cli/test_long_runs.py interrupts real runs."""

import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from aoi_exact import InputError, RunError
from aoi_exact.checking import checkpoint, runner
from aoi_exact.checking.verdicts import check
from aoi_exact.claims import theorem_1, verify
from aoi_exact.hunt import hunt

STORED = Path(__file__).parents[1] / "stored"
#: The run that the first release was making when Ctrl-C left checkpoint-1.json.
STORED_RUN = ["theorem-1", "erratum.corollary-2.sign", "corollary-2.step"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


@pytest.fixture
def shards(monkeypatch):
    """The (id, shard) pairs that get checked."""
    checked, check_shard = [], runner.check_shard

    def noting(claim, bound, shard, code):
        checked.append((claim.id, shard))
        return check_shard(claim, bound, shard, code)

    monkeypatch.setattr(runner, "check_shard", noting)
    return checked


@pytest.mark.slow
def test_a_checkpoint_of_the_first_release_resumes(path, shards, caplog):
    shutil.copy(STORED / "checkpoint-1.json", path)
    resumed = verify(STORED_RUN, bound=6, checkpoint=path)
    assert min(shard for id, shard in shards if id == "corollary-2.step.average") == 21
    assert ("theorem-1", 0) not in shards
    assert not caplog.text
    assert resumed == verify(STORED_RUN, bound=6)


def test_a_checkpoint_of_the_second_release_resumes(path, shards, caplog):
    shutil.copy(STORED / "checkpoint-2.json", path)
    ids = ["theorem-1", "erratum.corollary-2.sign", "analysis.chain.runs"]
    resumed = verify(ids, bound=6, checkpoint=path)
    assert min(shard for id, shard in shards if id == "analysis.chain.runs") == 8
    assert ("theorem-1", 0) not in shards
    assert not caplog.text
    assert resumed == verify(ids, bound=6)


def test_a_hunt_of_the_second_release_resumes(path, shards):
    shutil.copy(STORED / "checkpoint-2-hunt.json", path)
    resumed = hunt("max <= B' + N' - n", exhaustive=True, max_period=6, checkpoint=path)
    assert (shards[0][1], str(resumed)) == (8, "holds on all 181 systems")


@pytest.mark.slow
def test_a_users_claim_of_the_second_release_starts_again(path, shards, caplog):
    shutil.copy(STORED / "checkpoint-2-own.json", path)
    floor_sum = runpy.run_path(str(STORED.parents[1] / "examples" / "lemmas.py"))["floor_sum"]
    assert verify(floor_sum, bound=6, checkpoint=path)[0].cases == 23
    assert shards[0] == ("floor-sum", 0)
    assert "starts again" in caplog.text


def test_only_corners_and_witnesses_are_checked_again(path, shards):
    ids = ["theorem-1", "erratum.corollary-1.coprime"]
    first = verify(ids, bound=5, checkpoint=path)
    last = list(dict(shards).items())
    shards.clear()
    assert verify(ids[::-1], bound=5, checkpoint=path) == first
    assert shards == last


def test_new_corner_cases_are_checked(path, monkeypatch):
    old = theorem_1.period
    check([old], 3, 1, path)
    space = replace(old.space, corners=lambda _: [{"receiver": 7, "source": 8, "network": 9}])
    monkeypatch.setattr(theorem_1, "period", new := replace(old, space=space))
    assert check([new], 3, 1, path)[0].corner_cases == 1


def test_another_version_of_the_results_is_refused(path, monkeypatch):
    verify("lemma-1", bound=3, checkpoint=path)
    monkeypatch.setattr(checkpoint, "RESULTS_VERSION", checkpoint.RESULTS_VERSION + 1)
    with pytest.raises(InputError, match="other code"):
        verify("lemma-1", bound=3, checkpoint=path)


def test_new_claims_run_and_the_rest_is_kept(path, shards):
    verify("lemma-1", bound=3, checkpoint=path)
    shards.clear()
    resumed = verify(["lemma-1", "lemma-2"], bound=3, checkpoint=path)
    assert {id for id, _ in shards} == {"lemma-2"}
    assert resumed == verify(["lemma-1", "lemma-2"], bound=3)


@pytest.mark.parametrize(
    "change",
    [
        {"limit": lambda bound: bound + 1},
        {"admits": lambda *periods: periods[0] == 1},
        {"axes": lambda *periods: {"tick": [1]}},
    ],
)
def test_a_changed_space_starts_again(path, caplog, monkeypatch, change):
    old = theorem_1.period
    check([old], 4, 1, path)
    monkeypatch.setattr(
        theorem_1, "period", new := replace(old, space=replace(old.space, **change))
    )
    assert new.address
    assert check([new], 4, 1, path) == check([new], 4)
    assert "theorem-1.period or its space may have changed" in caplog.text


def test_a_checkpoint_of_another_run_is_refused_and_kept(path):
    verify("lemma-2", bound=5, checkpoint=path)
    saved = path.read_text()
    for text, ids, bound, reason in [
        (saved, "lemma-2", 6, "bound 5, not 6"),
        (saved, "lemma-1", 5, "other claims"),
        (saved.replace('"cases": ', '"cases": 1'), "lemma-2", 5, "damaged"),
        (saved.replace('"version": 2', '"version": 3'), "lemma-2", 5, "does not know"),
        *((saved[:size], "lemma-2", 5, "truncated") for size in (1, 20, 50, -1)),
        ("a,b\n1,2\n", "lemma-2", 5, "not a checkpoint"),
        ('{"format": "aoi-exact-record", "ver', "lemma-2", 5, "not a checkpoint"),
        (
            (STORED / "checkpoint-1-unreleased.json").read_text(),
            ["theorem-1", "erratum.corollary-1.max"],
            5,
            "other code",
        ),
    ]:
        path.write_text(text)
        with pytest.raises(InputError, match=reason):
            verify(ids, bound=bound, checkpoint=path)
        assert path.read_text() == text


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(RunError, match="other code"):
        runner.check_shard(theorem_1.theorem_1, 5, 0, "another digest")
