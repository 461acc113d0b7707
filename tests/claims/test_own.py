"""A user's own claims, from a file and from Python."""

import json
import os
import pickle
import runpy
import sys
import threading
from math import gcd
from pathlib import Path

import pytest

from aoi_exact import InputError, RunError, System
from aoi_exact.checking.foreign import pack
from aoi_exact.claims import at_most, claim, equal, integer_space, system_space, verify
from aoi_exact.claims.own import claims_in
from tests.command import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "lemmas.py"
X_ONLY = integer_space("X")
HEAD = "from aoi_exact.claims import *\n"
LEMMA = (
    HEAD
    + """
from dataclasses import dataclass
from functools import cache
import lemma_helper

LIMIT = 7
NAMES = {"a", "b", "c", "d"}

@dataclass
class Box:
    size: int

    @property
    def double(self):
        return 2 * self.size

@cache
def triangle(X):
    return X + triangle(X - 1) if X else 0

@claim("small", integer_space("X", k=lambda X: range(X)))
def small(k, X):
    print("noise")
    yield equal(sum=Box(triangle(X)).double, product=lemma_helper.product(X))
    yield at_most(k=k + len(NAMES), limit=LIMIT)
"""
)


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Write the lemma and its helper module with one edit, and give the lemma's path."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(old="", new=""):
        sys.modules.pop("lemma_helper", None)
        helper = "def product(X):\n    return X * (X + 1)\n"
        (tmp_path / "lemma_helper.py").write_text(helper.replace(old, new))
        (path := tmp_path / "lemma.py").write_text(LEMMA.replace(old, new))
        return path

    yield write
    sys.modules.pop("lemma_helper", None)


def cases(space, bound):
    seen = []

    @claim("all", space)
    def note(**case):
        seen.append(case)
        yield None

    assert verify(note, bound=bound)[0].cases == len(seen)
    return seen


def test_the_example_holds():
    runpy.run_path(str(EXAMPLE))["test_the_lemmas"]()


def test_spaces_hold_what_they_say():
    space = integer_space("X", k=lambda X: range(X), t=["1/2", 0.5, 3])
    assert [tuple(x.values()) for x in cases(space, 2)] == [
        (X, k, t) for X in (1, 2) for k in range(X) for t in (0.5, 3)
    ]
    triples = [(A, B, N) for A in (1, 2) for B in (1, 2) for N in (1, 2)]
    assert [x["system"] for x in cases(system_space(), 2)] == [System(*x) for x in triples[:-1]]
    for model, delay in [("extended", 1), ("general", 0)]:
        assert cases(system_space(model, source_offset=[-1], p=["90%"], l=[5]), 2) == [
            {"system": System(A, B, N, -1, offset, delay, delay, "0.9"), "l": 5}
            for A, B, N in triples
            for offset in range(N)
            if model == "general" or gcd(A, B, N) == 1
        ]


def test_a_file_gives_the_least_witness_on_workers(written):
    done = run("verify", "--file", written(), "--jobs", 2, "--json", status=1)
    (result,) = json.loads(done.stdout)["claims"]
    assert result["counterexample"] == {
        "parameters": {"X": "5", "k": "4"},
        "values": {"k": "8", "limit": "7"},
    }
    assert result["cases"] == 15


def test_a_claim_travels_without_its_files(written, tmp_path):
    (lemma,) = claims_in(written())
    parcel = pack(lemma)
    del sys.modules["lemma_helper"], sys.modules["_own_claims"]
    for file in tmp_path.glob("*.py"):
        file.unlink()
    assert verify(pickle.loads(parcel))[0].cases == 15


@pytest.mark.parametrize(
    ("old", "new", "noticed"),
    [
        ("LIMIT = 7", "LIMIT = 7", False),
        ("LIMIT = 7", "LIMIT = 6", True),
        ("k + len", "2 * k + len", True),
        ("else 0", "else 1", True),
        ("2 * self", "3 * self", True),
        ("(X + 1)", "(X + 2)", True),
        ("range(X)", "range(X + 1)", True),
        ('"d"', '"d", "e"', True),
    ],
)
def test_a_checkpoint_notices_an_edit(written, tmp_path, caplog, old, new, noticed):
    verify(claims_in(written()), bound=4, checkpoint=tmp_path / "run")
    edited = claims_in(written(old, new))
    assert verify(edited, bound=4, checkpoint=tmp_path / "run") == verify(edited, bound=4)
    assert ("starts again" in caplog.text) == noticed


def test_a_checkpoint_resumes_in_another_process(written, tmp_path):
    words = ["verify", "--file", written(), "--bound", 4, "--jobs", 1]
    first, second = (
        run(*words, "--checkpoint", tmp_path / "run", env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first.stdout == second.stdout
    assert "small: holds on 10 cases" in first.stdout
    assert ("noise" in first.stderr, second.stderr) == (True, "")


def test_a_crash_on_a_worker_is_no_finding(written):
    path = written('print("noise")', "1 // (X - 3)")
    (message,) = run("verify", "--file", path, "--jobs", 2, status=3).stderr.splitlines()
    assert "small broke off at X = 3, k = 0: ZeroDivisionError" in message
    assert message.endswith("line 24)")


@pytest.mark.parametrize(
    ("outcome", "error", "message"),
    [
        (lambda X: X == 0, InputError, "it yields 'False'"),
        (lambda X: equal(half=X / 2, same=X / 2), RunError, "half has a float"),
        (lambda X: sys.exit(1), RunError, "at X = 1: SystemExit"),
    ],
)
def test_a_mistake_gives_no_verdict(outcome, error, message):
    @claim("mistaken", X_ONLY)
    def mistaken(X):
        yield outcome(X)

    with pytest.raises(error, match=message):
        verify(mistaken)


def test_a_claim_that_asserts_nothing_does_not_hold():
    @claim("empty", X_ONLY)
    def empty(X):
        yield from ()

    assert [(x.verdict, x.excluded) for x in verify(empty, bound=3)] == [("untested", 3)]
    with pytest.raises(InputError, match="must yield"):
        claim("returns", X_ONLY)(lambda X: equal(X=X, zero=0))
    with pytest.raises(InputError, match="2 claims have the id"):
        verify([empty, empty])


def test_what_cannot_be_pickled_runs_as_one_job():
    lock = threading.Lock()

    @claim("locked", X_ONLY)
    def locked(X):
        with lock:
            yield at_most(one=1, X=X)

    assert [x.id for x in verify([locked, "lemma-1"], bound=2)] == ["lemma-1", "locked"]
    with pytest.raises(InputError, match="as one job"):
        verify(locked, jobs=2)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def f(:", r"SyntaxError.*line 1"),
        ("\nraise SystemExit(1)", r"SystemExit.*line 2"),
        ("x = 1", "has no claims"),
        (HEAD + "integer_space('X', 'X')", "each variable once"),
        (HEAD + "system_space(p=0.5)", "p: give a list"),
        (HEAD + "system_space(source=[1])", "takes no values"),
    ],
)
def test_a_bad_file_is_bad_input(written, source, message):
    (path := written()).write_text(source)
    with pytest.raises(InputError, match=message):
        claims_in(path)
