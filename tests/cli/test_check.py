"""aoi-exact check, and the library's check."""

import csv
import os
import shlex
from itertools import product

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, Enclosure, InputError, LimitError, analyze
from aoi_exact.analysis.of_chain import ChainAnalysis
from aoi_exact.deadlines import check
from aoi_exact.plots.slack import slack_chart
from tests.analysis.naive_stages import random_chain
from tests.command import document, refusal, run

CAR = """chain,task,period (ms),delay (ms),deadline (ms)
Brake,Camera,40,8,100
Brake,Detection,40,22,
Brake,Fusion,20,6,
Brake,CAN,10,0.27,
Brake,Control,5,1.2,
Pedal,Pedal,10,0.5,22.2
Pedal,Engine,10,2,
Log,Engine,10,2,
Log,Logger,100,1,
"""
LOSSY = "chain,task,period,loss,deadline,allow\nA,radio,10,10%,30,{}\nA,reader,10,0,,\n"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(text, name="system.csv"):
        (tmp_path / name).write_text(text)
        return name

    return save


def test_a_line_for_each_chain_and_one_of_totals(saved):
    _, brake, pedal, log, totals, *_ = run("check", saved(CAR), status=1).stdout.splitlines()
    assert brake.split()[:8] == ["Brake", "136.2", "ms", "100", "ms", "-36.2", "ms", "missed:"]
    assert brake.endswith("Detection (60 ms), Camera (40 ms)")
    assert pedal.endswith("met: only while its clocks stay in phase (else up to 22.5 ms)")
    assert log.endswith("no deadline")
    assert totals == "3 chains: 1 met (1 only in phase), 1 missed, 1 without a deadline."


def test_the_json_keys(saved):
    brake, _, log = document("check", saved(CAR), status=1)["results"]
    right = {"name": "Brake", "verdict": "missed", "deadline": "100", "deadline_at": "any"}
    right |= {"worst": "681/5", "slack": "-181/5", "worst_any_phase": "15247/100"}
    assert brake.items() >= (right | {"miss_probability": "181/200"}).items()
    assert (log["verdict"], log["slack"], log["miss_probability"]) == ("no-deadline", None, None)


def test_the_status(saved):
    run("check", saved(CAR), "--chain", "Pedal")
    assert "no deadline to check" in run("check", saved(CAR), "--chain", "Log", status=2).stderr
    run("check", saved(CAR), "--chain", "Log", "--deadline", "111ms")
    run("check", saved(CAR), "--chain", "Log", "--deadline", "110.999ms", status=1)
    run("check", saved(CAR), "--chain", "Pedal", "--free-running", status=1)
    run("check", saved(CAR + "Bad,x,fast,1,\n"), "--chain", "Pedal", "--keep-going", status=2)


def test_whose_deadline_and_point_count(saved):
    path = saved("chain,period,deadline,deadline_at\nA,10,9,write\nA,10,,\nB,10,,\nB,10,,\n")
    own, other = document("check", path, "--deadline", "5", "--at", "any", status=1)["results"]
    assert (own["deadline"], own["deadline_at"], own["verdict"]) == ("9", "write", "met")
    assert (other["deadline"], other["deadline_at"], other["verdict"]) == ("5", "any", "missed")
    assert "The file's deadline is for the age at write, not any." in own["assumptions"]


def test_a_task_that_may_read_late_is_not_held_at_its_start():
    (outcome,) = check(Chain("10 10:wcrt=4"), 2, at="read").results
    assert (outcome.deadline_at, outcome.worst, outcome.verdict) == ("write", 4, "missed")


@pytest.mark.parametrize(
    ("own", "flag", "status"), [("", "0", 1), ("", "0.1%", 0), ("", "0.09%", 1), ("1e-3", "0", 0)]
)
def test_the_miss_probability_that_is_allowed(saved, own, flag, status):
    (found,) = document("check", saved(LOSSY.format(own)), "--allow", flag, status=status)[
        "results"
    ]
    assert (found["miss_probability"], found["worst"], found["slack"]) == ("1/1000", None, None)
    assert found["only_in_phase"] == (status == 0)


@pytest.mark.parametrize("allow", ["1", "-0.1", "often"])
def test_what_is_no_allowance(saved, allow):
    assert "allow" in refusal("check", saved(LOSSY.format("")), f"--allow={allow}")
    assert "allow" in refusal("check", saved(LOSSY.format(allow)))


def test_what_cannot_be_decided_is_no_pass(saved, monkeypatch):
    def too_much(*_):
        raise LimitError("too much")

    path = saved(LOSSY.format("1e-3"))
    near = Enclosure(mpq(1, 1001), mpq(1, 999))
    for probability in (too_much, lambda *_: near):
        monkeypatch.setattr(ChainAnalysis, "miss_probability", probability)
        assert document("check", path, status=2)["results"][0]["verdict"] == "undecided"
    monkeypatch.setattr(ChainAnalysis, "miss_probability", too_much)
    assert check(saved(LOSSY.format(""))).status == 1  # without a bound, it is missed at times
    monkeypatch.setattr(ChainAnalysis, "max", property(too_much))
    found = document("check", saved(CAR), status=2)["results"][0]
    assert (found["verdict"], found["worst"]) == ("undecided", {"withheld": "too much"})


def test_the_worst_of_any_phase_is_approached_and_not_passed():
    for stages in ("4:delay=1 6:slots=0+1+3:p=1/2:burst=1 2:wcrt=1", "3:p=1/2:burst=1 event 2 4"):
        chain = Chain(stages)
        for at in ("write", "any"):
            worst = []
            for offsets in product([mpq(n, 4) for n in range(16)], repeat=2):
                moved = iter([0, *offsets])
                offsets = [0 if x.is_event else next(moved) for x in chain.stages]
                worst.append(analyze(chain.with_offsets(offsets), at).max)
            assert check(chain, at=at).results[0].worst_any_phase == max(worst) + mpq(1, 2)


def test_the_shares_add_up_to_the_worst_case():
    for seed, at in product(range(30), ("write", "any")):
        (outcome,) = check(random_chain(seed), at=at).results
        assert sum(outcome.shares) == outcome.worst


@pytest.mark.parametrize(
    "table", [LOSSY.format(""), "task,period,WCET,deadline\n-a b,10,9,12\nc,10,9,\n"]
)
def test_the_command_to_try_next_runs(saved, table):
    flags = ["--column", "delay=WCET"] * ("WCET" in table)
    said = run("check", saved(table, "my file.csv"), *flags, status=1).stdout
    command = said.partition("See where the time goes: aoi-exact ")[2].splitlines()[0]
    assert "The age at any instant" in run(*shlex.split(command)).stdout


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_the_table_gives_the_same_verdicts_again(saved, suffix):
    first = document("check", saved(CAR), "--output", f"out.{suffix}", status=1)["results"]
    again = document("check", f"out.{suffix}", status=1)["results"]
    assert [x | {"assumptions": 0} for x in first] == [x | {"assumptions": 0} for x in again]
    if suffix == "csv":
        with open("out.csv") as file:
            assert next(csv.DictReader(file))["slack"] == "-36.2"


def test_the_figure_splits_each_worst_case_by_stage(saved, tmp_path):
    (axes,) = slack_chart(check(saved(CAR)).results).axes
    brake = [bar.get_width() for bar in axes.patches if round(bar.get_center()[1]) == 0]
    assert brake == pytest.approx([40, 60, 20, 10, 6.2])
    run("check", saved(CAR), "--plot", "slack.svg", status=1)
    assert (tmp_path / "slack.svg").stat().st_size
    many = "chain,period\n" + "".join(f"c{i},1\nc{i},2\n" for i in range(151))
    assert "150 chains" in refusal("check", saved(many), "--plot", "slack.svg")


def test_the_library_is_true_only_if_all_is_met(saved):
    assert check(Chain("10 10"), 10)
    assert not check(Chain("10 10"), 9)
    assert not check(Chain("10 10"))
    assert not check({})
    assert [x.verdict for x in check(saved(CAR)).results] == ["missed", "met", "no-deadline"]
    with pytest.raises(InputError, match="for reading a file"):
        check(Chain("10 10"), 10, let=True)


@pytest.mark.parametrize(
    ("row", "setting"), [("20,0,1", "periods"), ("10,3,1", "offsets"), ("10,0,9", "delays")]
)
def test_a_task_that_is_given_in_two_ways_is_named(saved, row, setting):
    table = f"chain,task,period,offset,wcrt\nA,s,10,0,1\nA,x,10,0,1\nB,t,10,0,1\nB,x,{row}\n"
    said = run("check", saved(table), "--deadline", "15", status=1).stdout
    assert f"Task 'x' is given different {setting}" in said
    assert ("--together" in said) == (setting != "periods")


def test_a_bare_deadline_is_not_taken_in_several_units(saved):
    table = saved("chain,period\nA,10ms\nA,10ms\nB,1s\nB,1s\n")
    assert "the chains have several" in refusal("check", table, "--deadline", "30")


def test_the_flag_allows_no_miss_that_is_certain():
    assert not check(Chain("10:wcrt=1 10:wcrt=1"), 20, allow="15%")
    assert check(Chain("10:delay=1@1+2@1 10:wcrt=1"), 20, allow="15%")


def test_results_say_that_bad_rows_are_missing(saved):
    found = document("check", saved(CAR + "Bad,x,fast,1,\n"), "--keep-going", status=2)["results"]
    assert all("their chains are missing" in " ".join(x["assumptions"]) for x in found)


def test_a_plain_check_imports_nothing_heavy():
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = run("check", "-", "--deadline", 99, input="period\n10\n20\n", env=env)
    imported = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "gmpy2" in imported and not imported & {"sympy", "numpy", "pandas"}
