"""Coq accepts the theorem for a deadline just from the worst case on."""

import re
from pathlib import Path

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, analyze
from aoi_exact.certificates.executions import Bound
from tests.command import document, run
from tests.test_certificates import coqc

pytestmark = pytest.mark.slow

VEHICLE = Path(__file__).parents[1] / "examples" / "vehicle.csv"
CHAINS = [
    "4:wcrt=3 6:offset=-7:delay=1..9 3:offset=1:jitter=1:delay=1",
    "0.4:delay=0@1+0.3@2 0.6:offset=0.1 event:wcrt=0.25 0.2:delay=0..0.1:uniform",
    "4:wcrt=1 6:offset=1:wcrt=2 5:free:wcrt=2 10:offset=3:delay=1",
    "4:delay=1:clock=a 3:wcrt=2:clock=b 6:offset=1:delay=1:clock=a",
]


@pytest.fixture(scope="module")
def vehicle(tmp_path_factory):
    """The walk-through's certificate, once Coq has checked it."""
    path = tmp_path_factory.mktemp("deadlines") / "Vehicle.v"
    report = run("check", VEHICLE, "--certificate", path, status=1).stdout
    assert "Not certified: Brake" in report
    done = coqc(path)
    assert (done.returncode, done.stdout) == (0, "Closed under the global context\n" * 2)
    return path


def test_each_met_deadline_has_a_theorem_and_the_rest_are_named(vehicle):
    text = vehicle.read_text("utf-8")
    assert re.findall(r"Theorem (deadline_\d) : meets \w+ (.*)\.", text) == [
        ("deadline_2", "Any (120 # 1)"),
        ("deadline_3", "Any (30 # 1)"),
    ]
    assert "(* Radar *)" in text and "NOT CERTIFIED: the chain Brake" in text


def test_the_worst_case_is_proved_and_nothing_below_it(vehicle):
    commands = [
        "From Coq Require Import QArith List. Import ListNotations. Require Import Vehicle."
    ]
    commands.append("Open Scope Z_scope.")
    cases = [(Chain(stages), at) for stages in CHAINS for at in ("read", "write", "any")]
    for number, (chain, at) in enumerate(cases):
        worst = analyze(chain, at).max
        commands.append(Bound.of(chain, at, worst).source(f"c{number}", f"t{number}", []))
        below = Bound.of(chain, at, worst - chain.tick * mpq(1, 9))
        text = below.source(f"d{number}", f"u{number}", []).partition("Print Assumptions")[0]
        commands.append(text.replace("Qed.", "Fail Qed. Abort."))
    (path := vehicle.with_name("More.v")).write_text("\n".join(commands), "utf-8")
    done = coqc(path)
    assert done.stdout.count("Closed under the global context") == len(cases), done.stderr
    assert done.returncode == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("10,,0+3,99,", "cannot take slots"),
        ("10,0.9,,99,1%", "only with the misses that are allowed"),
        ("10,,,,", "no deadline"),
    ],
)
def test_a_chain_that_is_not_covered_has_no_theorem(tmp_path, row, cause):
    table, path = tmp_path / "chains.csv", tmp_path / "Some.v"
    table.write_text(f"chain,period,p,slots,deadline,allow\na,4,,,99,\na,6\nb,{row}\nb,5\n")
    covered, other = document("check", table, "--certificate", path)["certificate"]
    assert (covered["theorem"], other["theorem"]) == ("deadline_1", None)
    assert cause in other["reason"] and "deadline_2" not in path.read_text("utf-8")


def test_chain_certifies_the_max_of_response_times(tmp_path):
    run("chain", "10:wcrt=3", "16:jitter=2", "--at", "any", "--certificate", tmp_path / "Max.v")
    assert "Theorem certified : meets chain Any (30 # 1)." in (tmp_path / "Max.v").read_text(
        "utf-8"
    )
