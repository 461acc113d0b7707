"""The tie between the Coq proofs and the Python transcription."""

import ast
import random
import re
import shutil
import subprocess
from itertools import islice, product
from math import gcd
from pathlib import Path

from gmpy2 import mpq

from aoi_exact import System, analyze
from aoi_exact.analysis.one_index import OneIndex
from aoi_exact.claims.catalog import CLAIMS
from aoi_exact.paper import BasicModel, ExtendedModel
from tests.command import require

PROOFS = Path(__file__).parents[1] / "proofs"
PRELUDE = """From AoI Require Import Paper.
Import ListNotations.
Definition q (x : Q) := [Qnum (Qred x); Zpos (Qden (Qred x))].
"""


def test_each_named_theorem_exists():
    theorems = re.findall(
        r"^Theorem (\w+) : \1_statement\.", (PROOFS / "Theorems.v").read_text(), re.M
    )
    named = {claim.proof for claim in CLAIMS} - {None}
    assert named == set(theorems) - {"general_age_is_newest_update"}


def test_nothing_that_depends_on_p_is_shown_as_proved():
    assert not [x.id for x in CLAIMS if x.proof and ("p =" in x.space.text or x.correction)]


def q(x):
    return [mpq(x).numerator, mpq(x).denominator]


def basic(periods):
    s = BasicModel(System(*periods))
    return {
        "[A; B; N; a; b; n; max_bound]": [s.A, s.B, s.N, s.a, s.b, s.n, s.max_bound()],
        "map alpha (range 0 30)": [s.alpha(k) for k in range(30)],
        "[c 1 2; c 3 0]": [s.c(1, 2), s.c(3, 0)],
        "distribution c": [
            x for i in range(s.a) for j in range(s.N) for x in spread(*s.part(i, j))
        ],
        "q exact_expectation ++ q (E alpha)": 2 * q(s.exact_mean()),
        "q estimate ++ q radius": q(s.estimate()) + q(s.radius()),
        "q error_bound": q(s.error_bound() or 0),  # in Coq, x/0 is 0
    }


def spread(start, step, count):
    return range(start, start + step * count, step)


def extended(periods, dB, dN, l):
    s, given = ExtendedModel(System(*periods, dB, dN, 1, 1)), f"({dB}) ({dN}) {l}"
    parts = (s.part(i, j, l) for i in range(s.a) for j in range(s.N))
    return {
        f"map (alpha_l {given}) (range 0 30)": [s.alpha(k, l) for k in range(30)],
        f"distribution (c_l {given})": [x for part in parts for x in spread(*part)],
        f"[K ({dN}); max_bound_l ({dN}) {l}]": [s.K(), s.max_bound(l)],
        f"q (estimate_l ({dN}) {l})": q(s.estimate_given(l)),
    }


def general(periods, dB, dN, l, *delays):
    system, given = (
        System(*periods, dB, dN, *delays),
        "({}) ({}) {} {} {}".format(dB, dN, *delays, l),
    )
    return {
        f"map (general_age {given}) (range 0 30)": list(islice(analyze(system).ages(l), 30)),
        f"one_index_distribution {given}": [
            x
            for form in [OneIndex(system)]
            for m in range(form.M)
            for x in spread(form.start(m, l), form.h, form.J)
        ],
        f"[sharper_max_bound {given}]": [OneIndex(system).max_bound(l)],
    }


def test_the_coq_definitions_are_the_python_ones(tmp_path):
    require("coqc")
    draw, checks = random.Random(1), []
    triples = [(6, 10, 15), (12, 20, 15), (34, 7, 10), (1, 1, 1)]
    for periods in triples + draw.sample(list(product(range(1, 19), repeat=3)), 300):
        case = (periods, draw.randint(-40, 40), draw.randint(-40, 40), draw.randint(0, 4))
        values = general(*case, draw.randint(0, 30), draw.randint(0, 30))
        checks.append(
            (periods, values | (basic(periods) | extended(*case) if gcd(*periods) == 1 else {}))
        )
    queries = [
        "Eval vm_compute in let P := Periods {} {} {} in [{}].".format(*periods, "; ".join(values))
        for periods, values in checks
    ]
    shutil.copy(PROOFS / "Paper.v", tmp_path)
    (tmp_path / "Values.v").write_text(PRELUDE + "Set Printing Depth 99999.\n" + "\n".join(queries))
    for name in ("Paper.v", "Values.v"):
        output = subprocess.check_output(["coqc", "-Q", ".", "AoI", name], cwd=tmp_path, text=True)
    answers = re.findall(r"= (\[.*?\])\s+: list", output, re.S)
    for (periods, values), answer in zip(checks, answers, strict=True):
        assert (
            dict(zip(values, ast.literal_eval(answer.replace(";", ",")), strict=True)) == values
        ), periods


def test_make_proofs_without_coq_says_how_to_get_it(tmp_path):
    make = [shutil.which("make"), "-C", PROOFS]
    done = subprocess.run(make, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode != 0
    assert "apt-get install coq" in done.stderr
