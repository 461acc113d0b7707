import pytest

from tests.command import document, refusal, run
from tests.reading import verdicts

HEADER = "chain,task,period (ms),WCRT (ms),deadline (ms)\n"
PEDAL = HEADER + "Pedal,Pedal,10,1,30\nPedal,Engine,10,3,\n"


def beside(title, cell):
    header, first, second = PEDAL.splitlines()
    return f"{header},{title}\n{first},{cell}\n{second},\n"


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("CAN tx (ms)", "15"),
        ("Sendezeit [ms]", "offen"),
        ("Sendezeit", "15"),
        ("送信", "15 ms"),
        ("gateway", "up to 15 ms more"),
        ("bus", "2-15"),
        ("Verlust", "5%"),
        ("comment", "15 ms"),
        ("CPU (us)", "900"),
        ("load time", "15"),
        ("Abtastung (Hz)", "5"),
    ],
)
def test_a_column_that_may_hold_a_time_is_a_doubt(saved, title, cell):
    path = saved(beside(title, cell))
    (found,) = document("check", path, status=2)["results"]
    assert found["verdict"] == "undecided" and title in found["reason"]
    assert found["doubts"] == [found["reason"]]
    assert found["reason"] in run("chain", "--input", path).stdout
    assert verdicts(path, "--keep", title, status=0) == {"Pedal": ("met", "23")}
    assert verdicts(path, "--set", "Engine:wcrt=20ms", status=1) == {"Pedal": ("missed", "40")}


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("core", "2"),
        ("Priorität", "12"),
        ("CAN ID", "256"),
        ("stack (bytes)", "512"),
        ("comment", "was 15 ms in 2019"),
        ("state", "reviewed"),
        ("CAN tx (ms)", "0"),
        ("WCET (ms)", "0.5"),
    ],
)
def test_a_harmless_column_is_mentioned_once(saved, title, cell):
    done = run("check", saved(beside(title, cell) + "B,a,10,1,30,\nB,b,10,1,,\n"))
    assert (done.stdout + done.stderr).count(f"'{title}'") == 1


def test_a_row_above_the_header(saved):
    assert "above the header" in run("check", saved("Brake system\nVersion,3\n" + PEDAL)).stdout
    path = saved("Brake system\nBus delay (ms),15\n" + PEDAL)
    assert "--keep 'line 2'" in run("check", path, status=2).stdout
    run("check", path, "--keep", "line 2")


def test_numbered_rows_are_harmless(saved):
    lines = PEDAL.splitlines()
    for numbers, status in (((0, 1), 0), ((15, 3), 2)):
        text = "\n".join(f"{n},{line}" for n, line in zip(("", *numbers), lines, strict=True))
        run("check", saved(text), status=status)


@pytest.mark.parametrize(
    ("names", "handle"),
    [
        (["Brake", "Break", "Brake", "Brake"], "Break"),
        (["Brake", "Bremse", "Bremse", "Brake"], "Bremse"),
        (["Brake", "", "Braek", ""], "Braek"),
    ],
)
def test_a_misspelt_name_cuts_no_chain_short(saved, names, handle):
    tasks = ["Camera,40,9,110", "Detection,40,24,", "Fusion,20,7,", "Braking,5,2,"]
    path = saved(HEADER + "".join(f"{x},{y}\n" for x, y in zip(names, tasks, strict=True)))
    assert verdicts(path, "--chain", "Brake", status=2)["Brake"][0] == "undecided"
    assert f"line {names.index(handle) + 2}" in run("check", path, status=2).stderr
    assert verdicts(path, "--keep", handle, status=0)["Brake"][0] == "met"


def test_another_chain_s_fault_does_not_stop_the_one_that_is_asked_for(saved):
    path = saved(
        "chain,task,period,wcrt,deadline\nbad,A,10,,30\nbad,C,20,3,\ngood,A,10,2,40\ngood,B,20,5,\n"
    )
    assert verdicts(path, "--chain", "good", status=0) == {"good": ("met", "35")}
    assert "Did you mean good?" in refusal("check", path, "--chain", "godo")


def test_differing_deadlines_ask_for_the_column_that_names_the_chains(saved):
    text = PEDAL.replace("chain", "Function") + "B,a,10,1,50\nB,b,10,1,\n"
    message = refusal("check", saved(text))
    assert "names the chains: 'Function'?" in message and "delay=deadline" not in message


def test_one_message_has_the_columns_that_are_needed_and_those_that_are_there(saved):
    path = saved("Wirkkette;Task;Zykluszeit [ms];Antwortzeit [ms];Frist [ms]\nB;K;40;9,5;110\n")
    message = refusal("check", path)
    assert all(x in message for x in ("period", "wcrt", "deadline", "'Wirkkette'", "'Frist [ms]'"))
    message = refusal("chain", "10", "--delays", f"1={saved('t_send,t_recv')}")
    assert "no column delay. It has 't_send', 't_recv'" in message


def test_what_is_not_modelled_has_a_way_on(saved):
    assert "the longest period" in refusal("chain", "8ms..10ms", "5ms")
    assert "put it last" in refusal("chain", "event:delay=1", "5")
    assert "(.dbc), a format that is not read" in refusal("check", saved('VERSION ""\n\n\nNS_ :\n'))


@pytest.mark.parametrize("slip", ["Emergency Break", "Emergency Braking"])
def test_a_slip_is_a_doubt_where_the_deadline_is_on_every_row(tmp_path, slip):
    names = ["Emergency Brake"] * 2 + [slip] * 2
    rows = [f"{name},t{number},10,3,30\n" for number, name in enumerate(names)]
    (path := tmp_path / "slip.csv").write_text(HEADER + "".join(rows))
    assert f"may be a part of {slip!r}" in run("check", path, status=2).stderr


def test_a_name_with_a_period_in_it_is_harmless(tmp_path):
    (path := tmp_path / "names.csv").write_text(beside("OS container", "Task_10ms"))
    assert verdicts(path, status=0) == {"Pedal": ("met", "23")}
