from pathlib import Path

import pytest

from tests.command import document, refusal, run
from tests.reading import verdicts

VEHICLE = Path(__file__).parents[2] / "examples" / "vehicle.csv"


def test_a_change_is_as_an_edit_in_all_chains(saved):
    edited = saved(VEHICLE.read_text().replace("Fusion,20,7", "Fusion,10,9"))
    flags = "--set", "Fusion:wcrt=9ms", "--set", "Fusion:period=100Hz"
    found = verdicts(VEHICLE, *flags, status=1)
    assert found == verdicts(edited, status=1) != verdicts(VEHICLE, status=1)
    report = run("check", VEHICLE, *flags, status=1).stdout
    assert "Brake, Cruise: --set gives 'Fusion' wcrt=9ms:period=100Hz" in report
    assert "--set Fusion:wcrt=9ms:period=100Hz" in report.splitlines()[-1]


@pytest.mark.parametrize(
    "text",
    [
        "task,period,wcrt\na::x,10,\nb,20,5\n",
        "task,period,delay,wcrt\na::x,10,8,\nb,20,,5\n",
        'stages,tasks\n10:delay=8 20:wcrt=5,"a::x, b"\n',
        '{"stages": [{"name": "a::x", "period": 10}, {"name": "b", "period": 20, "wcrt": 5}]}',
    ],
)
def test_it_supplies_or_replaces_how_long_a_task_takes(saved, text):
    (found,) = document("chain", "--input", saved(text), "--set", "a::x:wcrt=2")["results"]
    assert (found["stages"][0]["wcrt"], found["max_reaction_time"]) == ("2", "35")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("Fuson:wcrt=1ms", "no task 'Fuson'. Did you mean Fusion?"),
        ("Fusion", "write TASK:SETTING=VALUE"),
        ("Fusion:wcet=1ms", "unknown setting 'wcet'"),
        ("Fusion:wcrt=1", "has no unit"),
        ("Fusion:wcrt=1ms:delay=2ms", "not both"),
        ("Fusion:name=x", "cannot be changed"),
    ],
)
def test_a_bad_change_is_refused(change, said):
    assert said in refusal("check", VEHICLE, "--set", change)


def test_a_change_that_reaches_no_chain_is_said():
    done = run("check", VEHICLE, "--chain", "Pedal", "--set", "Fusion:wcrt=1ms")
    assert "changes nothing" in done.stderr
    assert "--set goes with --input" in refusal("chain", "10:name=a", "--set", "a:wcrt=1")
