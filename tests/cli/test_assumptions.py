"""No result looks like a pass, or like more than it is."""

import csv

import pytest

from tests.command import document, run

CRUISE = """Chain,Task,ECU,Period (ms),WCET (ms),Deadline (ms)
Cruise,Radar,RAD,50,10,100
Cruise,CAN msg,CAN1,10,0.27,
Cruise,Fusion,ADAS,20,6,
Cruise,ACC,ADAS,20,4,
Cruise,Engine,ECM,10,2,
"""
SHARED = "chain,task,period,delay\nA,Radar,20,3\nA,Fusion,20,6\nB,Lidar,20,{}\nB,Fusion,20,6\n"
SYSTEM = ["--receiver", 6, "--source", 10, "--network", 15]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return save


def test_a_zero_says_that_the_deadline_is_missed_end_to_end(saved):
    words = ["chain", "--input", saved(CRUISE), "--column", "delay=WCET"]
    (line,) = (x for x in run(*words).stdout.splitlines() if x.startswith("P(age > 100 ms)"))
    assert line.split()[4] == "0" and "missed end to end" in line
    (found,) = document(*words)["results"]
    assert (found["miss_probability"], found["max_reaction_time"]) == ("0", "112")
    assert "end to end it is missed" in " ".join(found["assumptions"])


@pytest.mark.parametrize(("deadline", "is_said"), [(7, False), (8, True), (11, True), (12, False)])
def test_that_is_said_only_beside_a_zero_that_misleads(deadline, is_said):
    assert ("missed end to end" in run("chain", 10, 4, "--deadline", deadline).stdout) == is_said


@pytest.mark.parametrize(
    ("bare", "complete"),
    [
        (["chain", 10, 4], ["chain", "10:delay=0", "4:offset=0"]),
        (["symbolic", 10, 4], ["symbolic", 10, "4:free", "--let"]),
        (["analyze", *SYSTEM], ["analyze", *SYSTEM, "--free-running", "--model", "basic"]),
    ],
)
def test_json_has_what_was_assumed(bare, complete):
    phase, delays = document(*bare)["assumptions"]
    assert "in phase" in phase and "no delays" in delays
    assert document(*complete)["assumptions"] == []


@pytest.mark.parametrize(
    ("command", "table"),
    [("chain", "period,ECU\n10,a\n4,b\n"), ("analyze", "receiver,source,network,ECU\n6,10,15,a\n")],
)
def test_tables_have_what_was_assumed(command, table, saved, tmp_path):
    run(command, "--input", saved(table), "--output", tmp_path / "out.csv")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert all(x in row["assumptions"] for x in ("in phase", "no delays", "'ECU'"))
    (found,) = document(command, "--input", saved(table))["results"]
    assert " ".join(found["assumptions"]) == row["assumptions"]


def test_a_channel_that_alternates_is_said_to_be_averaged():
    assert "every second output of stage 1" in run("chain", "4:p=1/2:burst=1", 8).stdout
    assert "every second" not in run("chain", "4:p=2/3:burst=1", 8).stdout


def test_offsets_that_conflict_are_said_to(saved):
    assert "Fusion gets 3 and 12" in run("offsets", "--input", saved(SHARED.format(12))).stdout
    assert document("offsets", "--input", saved(SHARED.format(12)))["conflicts"] == {
        "Fusion": ["3", "12"]
    }
    assert "conflict" not in run("offsets", "--input", saved(SHARED.format(3))).stdout


def test_an_offset_is_given_just_if_it_has_a_value(saved):
    assert "With no offsets" not in run("chain", "10ms", "20ms: offset=3ms").stdout
    for cell, is_said in (("0", False), ("", True)):
        said = run("chain", "--input", saved(f"period,offset\n10,{cell}\n20,\n")).stdout
        assert ("With no offsets" in said) == is_said
