"""The tie between the Coq proofs and the Python transcription."""

import ast
import random
import re
import shutil
import subprocess
from itertools import islice, product
from math import gcd
from pathlib import Path

import pytest
from gmpy2 import mpq

from aoi_exact import System, analyze, simulation
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.claims.catalog import CLAIMS
from aoi_exact.claims.spaces import LEVELS, PROBABILITIES
from aoi_exact.exact.interval import least_power
from aoi_exact.paper import BasicModel, ExtendedModel
from tests.command import require

PROOFS = Path(__file__).parents[1] / "proofs"
PRELUDE = """From AoI Require Import Paper.
Import ListNotations.
Definition q (x : Q) := [Qnum (Qred x); Zpos (Qden (Qred x))].
Set Printing Depth 99999.
"""


def theorems(file):
    text = (PROOFS / file).read_text("utf-8")
    return set(re.findall(r"^Theorem (\w+) : \1_statement\.", text, re.M))


THEOREMS = theorems("Theorems.v")


def test_each_named_theorem_exists():
    about_definitions = {"general_age_is_newest_update", "expectation_is_lossy_mean"}
    assert {claim.proof for claim in CLAIMS} - {None} == THEOREMS - about_definitions


def test_no_erratum_is_shown_as_proved():
    assert not [x.id for x in CLAIMS if x.proof and x.correction]


def test_the_manual_lists_exactly_the_theorems():
    page = (PROOFS.parent / "docs" / "proofs.md").read_text("utf-8")
    first_column = " ".join(re.findall(r"^\| (`.*?) \|", page, re.M))
    of_chains = theorems("ChainTheorems.v") | theorems("Deadlines.v")
    assert set(re.findall(r"`(\w+)`", first_column)) == THEOREMS | of_chains


@pytest.fixture(scope="module")
def coq(tmp_path_factory):
    """Runs commands with the definitions of Paper.v, and returns what Coq prints."""
    require("coqc")
    folder = tmp_path_factory.mktemp("coq")

    def compile_file(name):
        return subprocess.check_output(["coqc", "-Q", ".", "AoI", name], cwd=folder, text=True)

    def run(commands):
        (folder / "Values.v").write_text(PRELUDE + "\n".join(commands))
        return compile_file("Values.v")

    shutil.copy(PROOFS / "Paper.v", folder)
    compile_file("Paper.v")
    return run


def assert_same_values(coq, checks):
    """Each check is three periods, and a dict from Coq terms to the lists that Python gives."""
    output = coq(
        "Eval vm_compute in let P := Periods {} {} {} in [{}].".format(*periods, "; ".join(values))
        for periods, values in checks
    )
    answers = re.findall(r"= (\[.*?\])\s+: list", output, re.S)
    for (periods, values), answer in zip(checks, answers, strict=True):
        assert (
            dict(zip(values, ast.literal_eval(answer.replace(";", ",")), strict=True)) == values
        ), periods


def fraction(x):
    return "({} # {})".format(*q(x))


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


@pytest.mark.slow
def test_the_coq_definitions_are_the_python_ones(coq):
    draw, checks = random.Random(1), []
    triples = [(6, 10, 15), (12, 20, 15), (34, 7, 10), (1, 1, 1)]
    for periods in triples + draw.sample(list(product(range(1, 19), repeat=3)), 300):
        case = (periods, draw.randint(-40, 40), draw.randint(-40, 40), draw.randint(0, 4))
        values = general(*case, draw.randint(0, 30), draw.randint(0, 30))
        checks.append(
            (periods, values | (basic(periods) | extended(*case) if gcd(*periods) == 1 else {}))
        )
    assert_same_values(coq, checks)


def extended_under_loss(periods, dB, dN, p, sigma, k):
    s = ExtendedModel(System(*periods, dB, dN, 1, 1, p=p))
    given, terms = f"({dN}) {fraction(p)}", least_power(1 - p, 1 - sigma)
    reads = list(simulation.each_read(s.system))
    bounds = (s.quantile_bound(sigma), s.alpha(k) - 1, s.alpha(k), s.alpha(k, 2))
    return {
        f"q (estimate_p {given})": q(s.estimate()),
        f"q (error_bound_p {given})": q(s.error_bound()),
        f"[quantile_bound ({dN}) {terms}]": [s.quantile_bound(sigma)],
    } | {
        # An age exceeds lN′, so this partial sum is the whole series.
        f"q (partial_sum {fraction(p)} (age_at_most ({dB}) ({dN}) {k} {x}) {x // s.Np + 1})": q(
            reads[k % len(reads)].cdf(x)
        )
        for x in bounds
    }


def general_under_loss(periods, dB, dN, p, *delays):
    system = System(*periods, dB, dN, *delays, p=p)
    age, given = analyze(system), "({}) ({}) {} {} {}".format(dB, dN, *delays, fraction(p))
    return {
        f"q (lossy_mean {given})": q(simulation.steady_state(system).mean),
        f"q (sharper_estimate_p {given})": q(age.estimate),
        "q sharper_radius": q(age.estimate_radius),
    }


def test_the_coq_definitions_under_loss_are_the_python_ones(coq):
    draw, checks = random.Random(2), []
    triples = [(6, 10, 15), (12, 20, 15), (12, 20, 30), (8, 16, 6), (1, 1, 1)]
    for periods in triples + draw.sample(list(product(range(1, 11), repeat=3)), 75):
        case = (periods, draw.randint(-40, 40), draw.randint(-40, 40), draw.choice(PROBABILITIES))
        values = general_under_loss(*case, draw.randint(0, 30), draw.randint(0, 30))
        if gcd(*periods) == 1:
            values |= extended_under_loss(*case, draw.choice(LEVELS), draw.randint(0, 30))
        checks.append((periods, values))
    assert_same_values(coq, checks)


def test_python_finds_the_least_lambda_of_the_coq_statement(coq):
    goals = []
    for p, sigma in [*product(PROBABILITIES, LEVELS), (mpq(1), mpq(1)), (mpq(1, 2), mpq(0))]:
        enough, terms = (
            f"enough_terms {fraction(p)} {fraction(sigma)}",
            least_power(1 - p, 1 - sigma),
        )
        goals.append(f"Goal {enough} {terms} /\\ ~ {enough} {terms - 1}.")
    coq(f"{goal} Proof. vm_compute. intuition congruence. Qed." for goal in goals)


def test_make_proofs_without_coq_says_how_to_get_it(tmp_path):
    make = [shutil.which("make"), "-C", PROOFS]
    done = subprocess.run(make, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.returncode != 0
    assert "apt-get install coq" in done.stderr
