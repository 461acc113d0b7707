"""Resuming, across releases too. tests/cli/test_long_runs.py interrupts real runs."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from aoi_exact import InputError, RunError
from aoi_exact.checking import checkpoint, runner
from aoi_exact.checking.verdicts import check
from aoi_exact.claims import theorem_1, verify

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


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Call this to release today's code, and to go on as other code."""

    def release():
        (listed := tmp_path / "releases.txt").write_text(runner.code_digest())
        monkeypatch.setattr(checkpoint, "_RELEASES", listed)
        monkeypatch.setattr(checkpoint, "code_digest", lambda: "later")

    return release


def test_a_checkpoint_of_the_first_release_resumes(path, shards, caplog):
    shutil.copy(STORED / "checkpoint-1.json", path)
    resumed = verify(STORED_RUN, bound=6, checkpoint=path)
    assert min(shard for id, shard in shards if id == "corollary-2.step.average") == 21
    assert ("theorem-1", 0) not in shards
    assert not caplog.text
    assert resumed == verify(STORED_RUN, bound=6)


def test_finished_work_is_not_done_again(path, shards):
    first = verify(["theorem-1", "erratum.corollary-1"], bound=5, checkpoint=path)
    shards.clear()
    assert verify(["erratum.corollary-1", "theorem-1"], bound=5, checkpoint=path) == first
    assert not shards


def test_a_later_release_runs_new_claims_and_keeps_the_rest(path, shards, next_release):
    verify("lemma-1", bound=3, checkpoint=path)
    next_release()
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
def test_a_changed_space_starts_again(path, next_release, caplog, monkeypatch, change):
    old = theorem_1.period
    check([old], 4, 1, path)
    next_release()
    monkeypatch.setattr(
        theorem_1, "period", new := replace(old, space=replace(old.space, **change))
    )
    assert new.address
    assert check([new], 4, 1, path) == check([new], 4)
    assert "theorem-1.period or its space has changed" in caplog.text


def test_a_checkpoint_of_another_run_is_refused_and_kept(path):
    verify("lemma-2", bound=5, checkpoint=path)
    saved = path.read_text()
    for text, ids, bound, reason in [
        (saved, "lemma-2", 6, "bound 5, not 6"),
        (saved, "lemma-1", 5, "other claims"),
        (saved, ["lemma-1", "lemma-2"], 5, "other claims"),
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
