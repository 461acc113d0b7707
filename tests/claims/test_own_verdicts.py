"""Neither a checkpoint nor a worker changes the verdict on a user's claim."""

import decimal
import importlib
import py_compile
import subprocess
import sys
import threading

import gmpy2
import mpmath
import pytest

from aoi_exact import RunError
from aoi_exact.checking import reading
from aoi_exact.checking.foreign import users_modules
from aoi_exact.claims import at_most, claim, equal, integer_space, verify
from aoi_exact.claims.own import claims_in
from tests.command import COMMAND, process, run

pytestmark = pytest.mark.slow

X_ONLY = integer_space("X")
LEMMA = """
from aoi_exact import System, analyze
from aoi_exact.claims import *
{top}

@claim("small", integer_space("X"))
def small(X):
    {inside}
    yield at_most(X=X, limit={limit})
"""
READER = "import pathlib; LIMIT = int(pathlib.Path('limit.txt').read_text())"
FROM_SPEC = (
    "import importlib.util as u; s = u.spec_from_file_location('m', 'limits.py'); "
    "m = u.module_from_spec(s); s.loader.exec_module(m)"
)
DECORATOR = """
import functools
class Times:
    def __init__(self, f):
        functools.update_wrapper(self, f)
        self.factor = int(os.environ["LIMIT"])
    def __call__(self):
        return self.factor * self.__wrapped__()
@Times
def one():
    return 1
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load a claim as a new process would. Its limit is in modules, a file and the environment."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare").mkdir()
    (tmp_path / "package").mkdir()
    (tmp_path / "package/part.py").touch()
    for file in ("reader.py", "package/__init__.py"):
        (tmp_path / file).write_text(READER)
    before = set(users_modules())

    def forget():
        for name in set(users_modules()) - before:
            del sys.modules[name]
        importlib.invalidate_caches()
        reading._record.files = {}

    def load(top, inside, limit, value, in_files=True):
        forget()
        monkeypatch.setenv("LIMIT", str(value))
        for file in ("limits.py", "bare/limits.py"):
            (tmp_path / file).write_text(f"LIMIT = {value if in_files else 9}")
        (tmp_path / "limit.txt").write_text(str(value if in_files else 9))
        path = tmp_path / "lemma.py"
        path.write_text(LEMMA.format(top=f"import os\n{top}", inside=inside, limit=limit))
        return claims_in(path)

    with decimal.localcontext():
        yield load
    forget()


@pytest.mark.parametrize(
    ("top", "inside", "limit", "in_files"),
    [
        ("S = System(1, 1, 1, p=os.environ['LIMIT'] + '/10')", "", "10 * S.p", False),
        ("def f(): pass\nf.limit = int(os.environ['LIMIT'])", "", "f.limit", False),
        (DECORATOR, "", "one()", False),
        (
            "import decimal as d; d.getcontext().prec = int(os.environ['LIMIT'])",
            "",
            "d.getcontext().prec",
            False,
        ),
        (
            "import limits; limits.LIMIT = int(os.environ['LIMIT'])",
            "import limits",
            "limits.LIMIT",
            False,
        ),
        ("", "import limits", "limits.LIMIT", True),
        ("", "from bare.limits import LIMIT", "LIMIT", True),
        ("import bare.limits", "", "bare.limits.LIMIT", True),
        ("import importlib", "", "importlib.import_module('limits').LIMIT", True),
        ("", "import reader", "reader.LIMIT", True),
        ("", "import package.part", "package.LIMIT", True),
        ("import importlib, reader", "", "importlib.import_module('reader').LIMIT", True),
        ("import runpy", "", "runpy.run_path('limits.py')['LIMIT']", True),
        (
            "import runpy; names = {'LIMIT': runpy.run_path('limits.py')['LIMIT']}",
            "",
            "names['LIMIT']",
            True,
        ),
        ("from pathlib import Path; exec(Path('limits.py').read_text())", "", "LIMIT", True),
        ("", FROM_SPEC, "m.LIMIT", True),
        ("", READER, "LIMIT", True),
    ],
)
def test_a_checkpoint_resumes_until_the_claim_changes(
    load, tmp_path, caplog, top, inside, limit, in_files
):
    def verdict(value):
        claims = load(top, inside, limit, value, in_files)
        return str(verify(claims, bound=3, checkpoint=tmp_path / "run")[0])

    assert verdict(9) == verdict(9) == "holds on 3 cases"
    assert not caplog.text
    assert verdict(1) == "refuted at case 2"
    assert "starts again" in caplog.text


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_helper_that_was_loaded_from_bytecode_counts(tmp_path, jobs):
    (tmp_path / "lemma.py").write_text(LEMMA.format(top="", inside=FROM_SPEC, limit="m.LIMIT"))
    (helper := tmp_path / "limits.py").write_text("LIMIT = 9")
    py_compile.compile(helper)
    words = ["verify", "--file", "lemma.py", "--bound", 3, "--jobs", jobs, "--checkpoint", "run"]
    run(*words, cwd=tmp_path)
    helper.write_text("LIMIT = -1")
    assert "starts again" in run(*words, cwd=tmp_path, status=1).stderr


def test_another_folder_has_other_files(load, tmp_path, monkeypatch):
    claims = load("", READER, "LIMIT", 9)
    assert verify(claims, bound=3, checkpoint=tmp_path / "run")[0].verdict == "holds"
    (tmp_path / "bare/limit.txt").write_text("1")
    monkeypatch.chdir(tmp_path / "bare")
    assert verify(claims, bound=3, checkpoint=tmp_path / "run")[0].verdict == "refuted"


@pytest.mark.parametrize(
    "inside",
    [
        "os.system('exit')",
        "open(os.devnull).close()",
        "Path('scratch').write_text('x' * (X % 3)); Path('scratch').read_text()",
    ],
)
def test_reading_that_cannot_be_followed_never_resumes(load, tmp_path, caplog, inside):
    for _ in range(2):
        claims = load("from pathlib import Path", inside, "9", 9)
        assert verify(claims, bound=4, checkpoint=tmp_path / "run")[0].verdict == "holds"
    assert "starts again" in caplog.text


def test_a_module_that_only_workers_load_counts(load, tmp_path):
    claims = load("import bare.limits", "import limits", "min(limits.LIMIT, bare.limits.LIMIT)", 9)
    assert verify(claims, bound=3, jobs=2, checkpoint=tmp_path / "run")[0].verdict == "holds"
    (tmp_path / "limits.py").write_text("LIMIT = -1")
    assert verify(claims, bound=3, checkpoint=tmp_path / "run")[0].verdict == "refuted"


def test_a_module_that_was_changed_here_is_not_imported_afresh(load, caplog):
    claims = load("import limits; limits.LIMIT = 1", "import limits", "limits.LIMIT", 9)
    assert verify(claims, bound=3, jobs=2)[0].verdict == "refuted"
    assert "small runs as one job" in caplog.text


def test_what_cannot_be_fingerprinted_never_resumes(tmp_path, caplog):
    lock = threading.Lock()

    @claim("locked", X_ONLY)
    def locked(X):
        yield equal(locked=lock.locked(), no=False)

    assert verify(locked, bound=2, checkpoint=tmp_path / "run")[0].verdict == "holds"
    with lock:
        assert verify(locked, bound=2, checkpoint=tmp_path / "run")[0].verdict == "refuted"
    assert "locked cannot resume" in caplog.text


def test_workers_have_the_precisions_of_their_parent():
    @claim("precise", X_ONLY)
    def precise(X):
        found = [decimal.getcontext().prec, gmpy2.get_context().precision, mpmath.mp.prec]
        yield equal(found=found, set=[50, 60, 70])

    with decimal.localcontext(prec=50), gmpy2.context(precision=60), mpmath.workprec(70):
        assert verify(precise, bound=2, jobs=2)[0].verdict == "holds"


def test_a_witness_that_only_a_worker_finds_is_no_verdict(monkeypatch):
    @claim("patched", X_ONLY)
    def patched(X):
        yield at_most(X=X, limit=getattr(decimal, "LIMIT", 0))

    monkeypatch.setattr(decimal, "LIMIT", 9, raising=False)
    with pytest.raises(RunError, match="on a worker it fails at X = 1"):
        verify(patched, bound=2, jobs=2)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_case_that_never_ends_is_named(tmp_path, jobs):
    hurry = "from aoi_exact.checking import slow_cases; slow_cases.SECONDS = 0.2"
    limit = "sum(analyze(System(2, 3, 5)).ages(10)) if X > 2 else X"
    (path := tmp_path / "lemma.py").write_text(LEMMA.format(top="", inside=hurry, limit=limit))
    with process(
        [*COMMAND, "verify", "--file", path, "--jobs", jobs], stderr=subprocess.PIPE
    ) as child:
        assert child.stderr.readline().startswith(
            "Note: small has spent over 0.2 s on the case X = "
        )
