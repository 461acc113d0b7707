"""Coq accepts a certificate just if its figures are right, and they mean what the report's do."""

import re
import subprocess
import tomllib
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, LimitError, analyze
from aoi_exact.certificates import source
from aoi_exact.certificates.certificate import certificate
from aoi_exact.certificates.stages import listed_stages
from aoi_exact.exact.interval import between
from aoi_exact.quantity import POINTS
from aoi_exact.reports.results import Request, chain_report
from aoi_exact.reports.values import Withheld
from aoi_exact.task_set import ListedChain
from tests.command import refusal, require, run

ROOT = Path(__file__).parents[1]
#: About 10¹⁶ jobs in a hyperperiod, and a name that tries to leave its comment.
LONG = ['997:delay=5:name=a*) "(*', "12", "991:offset=-3", "983", "30", "977", "971", "18:delay=2"]
SMALL = [
    "4:delay=1 6:offset=-7:delay=9 3:offset=1 4:delay=2",
    "0.4:delay=0@1+0.3@2 0.6:offset=0.1 event:delay=0.1@1+0.2@3 0.2:delay=0@1+0.1@1",
    "4:p=3/4 event:delay=1:p=2/3 6:delay=1:p=1/2:burst=3 4:offset=1:p=0.9",
    "3:p=2/3:burst=1 2:delay=1",
    "4:delay=1 6:delay=2:p=1/2",
]


def coqc(path):
    require("coqc")
    return subprocess.run(["coqc", path.name], cwd=path.parent, capture_output=True, text=True)


def ending(path):
    """The chain and its theorem."""
    text = path.read_text("utf-8")
    return text[text.index("(* The chain") :]


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """A certificate that Coq has checked."""
    path = tmp_path_factory.mktemp("certificate") / "Long.v"
    run("chain", *LONG, "--at", "any", "--deadline", "100.5", "--certificate", path)
    done = coqc(path)
    assert (done.returncode, done.stdout, done.stderr) == (
        0,
        "Closed under the global context\n",
        "",
    )
    return path


def after(long, commands):
    """What Coq prints for commands that follow that certificate, and must succeed."""
    path = long.with_name("More.v")
    path.write_text("\n".join(["Require Import Long.", *commands]), "utf-8")
    done = coqc(path)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_theorem_states_the_figures_of_the_report(long):
    age = analyze(Chain(LONG), "any")
    missed = age.miss_probability("100.5")
    assert 0 < missed < 1
    assert re.findall(r"has_\w+ chain .*[\d)]", ending(long)) == [
        f"has_min chain Any {age.min}",
        f"has_max chain Any {age.max}",
        f"has_mean chain Any ({age.mean.numerator} # {age.mean.denominator})",
        f"has_miss_probability chain Any (201 # 2) ({missed.numerator} # {missed.denominator})",
    ]


def test_each_changed_number_fails(long):
    least, most, *others = re.findall(r"has_\w+ chain .*[\d)]", ending(long))
    wrong = [
        f"{figure[: number.start()]}{int(number[0]) + change}{figure[number.end() :]}"
        for figure in (f"{least} /\\ {most}", *others)
        for number in re.finditer(r"\d+", figure)
        for change in (-1, 1)
    ]
    assert len(wrong) == 16
    after(long, [f"Goal {figure}. certify. Fail Qed. Abort." for figure in wrong])


@pytest.mark.slow
def test_a_changed_digit_fails_the_file(long):
    changed = long.with_name("Changed.v")
    changed.write_text(long.read_text("utf-8").replace("Any (201 # 2)", "Any (203 # 2)"), "utf-8")
    done = coqc(changed)
    assert done.returncode and "check_misses" in done.stderr


def test_small_chains_are_certified_at_each_point(long, tmp_path):
    path, modules = tmp_path / "Small.v", []
    for number, (stages, at) in enumerate([*product(SMALL, POINTS), ("5:delay=2", "write")]):
        deadline = analyze(Chain(stages), at).mean if number else 0
        run("chain", *stages.split(), "--at", at, "--deadline", deadline, "--certificate", path)
        text = ending(path).replace("Print Assumptions certified.", "")
        has_loss = "p=" in stages and (stages, at) != (SMALL[-1], "read")
        assert "has_miss_probability" in text and ("has_mean" in text) != has_loss
        modules.append(f"Module Case{number}.\n{text}End Case{number}.")
    after(long, modules)


def test_no_mean_is_proved_under_loss_and_nothing_of_a_bad_chain(long):
    (good,) = listed_stages(Chain("2"))
    chains = {
        "lossy": source.definition("lossy", listed_stages(Chain("2:p=1/2"))),
        "light": source.definition("light", [good]).replace("[((1 # 1)", "[((1 # 2)"),
    }
    # These are what the first term of the losses, and weights that add up to 1/2, would give.
    goals = (f"Goal has_mean {x} Any (1 # 2). certify. Fail Qed. Abort." for x in chains)
    after(long, [*chains.values(), *goals])


def test_the_plain_definition_gives_pythons_values(long):
    """By brute force, with no cut method."""
    commands, expected = [], []
    for number, stages in enumerate(SMALL):
        chain = Chain(stages)
        commands.append(source.definition(f"small{number}", listed_stages(chain)))
        for at in POINTS:
            age, point = analyze(chain, at), at.title()
            values = {f"on_time {point} (15 # 2)": age.cdf(mpq(15, 2) * chain.tick)}
            if "p=" not in stages:
                values[f"fun a => a + growth {point} / 2"] = age.mean / chain.tick
            for f, value in values.items():
                terms = 4 if "p=" in stages else 1
                found = f"Qred (expectation (lateness {terms}) small{number} {point} ({f})%Q)"
                commands.append(f"Eval vm_compute in let x := {found} in (Qnum x, QDen x).")
                expected.append(value)
    printed = re.findall(r"= \((\d+),\s+(\d+)\)", after(long, commands))
    assert [mpq(int(a), int(b)) for a, b in printed] == expected
    assert len(set(expected)) > 15


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("10 16:slots=0+7 6", "stage 2: the proofs cannot take slots"),
        ("10:wcrt=3 16:slots=0+7", "stage 2: the proofs cannot take slots"),
        ("10:wcrt=3:p=0.9 16 --deadline 50", "stage 1: the proofs for executions cannot take loss"),
        ("10:p=0.9 16", "give a --deadline"),
        ("10 16:p=0.9 --at write", "give a --deadline"),
        ("1:p=0.999 2 --deadline 1e9", "past the limit of about 5 minutes"),
        ("1000000007 2 1000000007", "past the limit"),
        ("30000001 30000007 7 --deadline 1e7", "past the limit"),
        (f"10:delay={'+'.join(f'{x}@1' for x in range(2001))} 3", "2,000 different delays"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_not_covered_is_refused_before_any_work(tmp_path, monkeypatch, words, cause):
    monkeypatch.delattr("aoi_exact.cli.commands.chain.chain_report")
    message = refusal("chain", *words.split(), "--certificate", tmp_path / "Refused.v")
    assert "--certificate: " in message and cause in message
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["my-chain.v", "1st.v", "chain", "chain.V", "a.b.v", "a b.v"])
def test_a_name_that_coqc_cannot_take_is_refused(tmp_path, name):
    assert "no name for coqc" in refusal("chain", 2, 3, "--certificate", tmp_path / name)


def test_a_certificate_replaces_no_other_output(tmp_path):
    path = tmp_path / "Both.v"
    assert "same file" in refusal("chain", 2, 3, "--certificate", path, "--output", path)


def test_a_certificate_is_of_one_chain_with_its_own_deadline(tmp_path):
    table, path = tmp_path / "chains.csv", tmp_path / "One.v"
    table.write_text("chain,period,deadline\na,2,5\na,3,\nb,4,7\nb,6,\n")
    assert "--chain NAME" in refusal("chain", "--input", table, "--certificate", path)
    run("chain", "--input", table, "--chain", "b", "--certificate", path)
    assert "The chain b: 4 6" in ending(path) and "Read (7 # 2) (0 # 1)" in ending(path)


def test_a_deadline_keeps_its_own_point():
    request = Request([], deadline=4, deadline_at="write")
    text = certificate(chain_report(ListedChain.of(Chain("2 3:delay=4")), request))
    assert "has_max chain Read 1" in text and "chain Write (4 # 1) (1 # 2)" in text


@pytest.mark.parametrize("value", [between(mpq(0), mpq(1, 9)), Withheld("too long")])
def test_only_an_exact_value_is_certified(value):
    report = chain_report(ListedChain.of(Chain("2:p=0.5 3")), Request([], 4))
    found = replace(report.statistics, miss_probability=value)
    with pytest.raises(LimitError, match="the miss probability is"):
        certificate(replace(report, statistics=found))


def test_the_wheel_gets_every_module():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    assert build["targets"]["wheel"]["force-include"] == {
        f"proofs/{name}.v": f"aoi_exact/certificates/coq/{name}.v" for name in source.MODULES
    }
