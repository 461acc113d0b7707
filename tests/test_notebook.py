"""Results show themselves, and go into a DataFrame or come from one."""

from datetime import timedelta
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

from aoi_exact import Chain, InputError, Progression, Stage, System, analyze, symbolic
from aoi_exact.claims import verify
from aoi_exact.deadlines import check
from aoi_exact.hunt import hunt
from aoi_exact.offsets import best_offsets, offsets_together
from aoi_exact.reports import notebook
from tests.command import document, run

VEHICLE = Path(__file__).parents[1] / "examples" / "vehicle.csv"
NAME = "<b>$a$ & \x1b[2J"
CHAIN = Chain([Stage("10ms", p="0.9", name=NAME), "15ms:delay=1..3ms", "6ms"])


def shown(result):
    return DisplayFormatter().format(result)[0]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: System(6, 10, 15), "receiver"),
        (lambda: CHAIN, "1 to 3 ms"),
        (lambda: analyze(System(6, 10, 15, p="0.9")), "322/33"),
        (lambda: analyze(CHAIN), "mean reaction time"),
        (lambda: check({NAME: CHAIN}, "1s"), "1 missed"),
        (lambda: check({NAME: CHAIN}, "1s").results[0], "unbounded"),
        (lambda: best_offsets(CHAIN, "mean"), "optimal"),
        (lambda: hunt("mean <= B'", exhaustive=True), "network = 4"),
        (lambda: verify("lemma-1", bound=2), "lemma-1"),
        (lambda: verify("erratum.theorem-2.period", bound=2)[0], "Witness"),
    ],
)
def test_a_result_shows_itself_and_names_stay_text(make, words):
    forms = shown(make())
    assert words in forms["text/plain"] and words in forms["text/html"]
    assert "<b>" not in forms["text/html"] and "\x1b" not in "".join(forms.values())


@pytest.mark.parametrize(
    "subject", [System(6, 10, 15), CHAIN, "basic", "extended", Progression(0, 2, 9)]
)
def test_formulas_are_typeset(subject):
    forms = shown(symbolic(subject))
    assert forms.keys() == {"text/plain", "text/latex"}
    assert r"\mathrm{E}[" in forms["text/latex"] and " at 0x" not in forms["text/plain"]


def test_an_analysis_prints_as_the_command_does():
    assert f"{analyze(Chain('10:p=0.9 15 6'))}\n" == run("chain", "10:p=0.9", 15, 6).stdout
    assert shown([Chain("4 6")])["text/plain"] == "[Chain(['4', '6'])]"


def test_showing_does_no_long_work_and_leaves_it_possible(monkeypatch):
    age = analyze(Chain("100:p=1/2 7:p=1/2 11:p=1/2 100"))
    monkeypatch.setattr(notebook, "_PATIENCE", 0)
    assert "withheld" in shown(age)["text/html"]
    assert age.mean > 100
    assert "not shown" in shown(symbolic(System(10**6, 10**6, 7)))["text/plain"]
    assert "not shown" in shown(analyze(Chain(range(1, 200))))["text/plain"]


@pytest.mark.parametrize("at", ["read", "any"])
def test_the_table_has_floats(at):
    age = analyze(Chain("10:p=1/2 4"), at)
    frame = pd.DataFrame(age.table())
    assert list(frame.dtypes) == [float] * 3
    assert list(frame["probability"]) == [float(mass) for _, mass in age.masses()]
    assert list(frame["tail"]) == [float(age.miss_probability(x)) for x in frame["age"]]


def test_rows_are_read_as_their_file():
    frame, expected = pd.read_csv(VEHICLE), check(VEHICLE)
    forms = frame, frame.convert_dtypes(), frame.set_index("chain"), frame.to_dict("records")
    for rows in forms:
        assert check(rows).results == expected.results
    assert check(frame.assign(**{"CAN tx (ms)": 5})[4:]).status == 2


def test_cells_of_any_type_stay_exact():
    rows = [{"period": timedelta(milliseconds=10), "delay": pd.Timedelta("1500ns")}]
    assert check(rows, "1s").results[0].chain == Chain("10ms:delay=1.5us")
    frame = pd.DataFrame({"period": [Fraction(100, 3)], "delay": pd.Series([0.1], dtype="float32")})
    assert check(frame, 99).results[0].chain == Chain("100/3:delay=0.1")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "no rows"),
        ([Chain("4")], "must be a dict"),
        (pd.DataFrame([[4, 5]], columns=["period", "period"]), "two columns"),
        ([{"period": 4}, {"period": float("inf")}], "item 2"),
    ],
)
def test_bad_rows(rows, cause):
    with pytest.raises(InputError, match=cause):
        check(rows, 9)


def test_offsets_together_does_as_the_command():
    best = offsets_together(pd.read_csv(VEHICLE), fix="Radar")
    expected = document("offsets", "--input", VEHICLE, "--together", "--fix", "Radar")
    assert {task: str(offset) for task, offset in best.offsets.items()} == expected["offsets"]
    assert best and best.least_slack == 16 and "3 met" in shown(best)["text/html"]
    assert check({outcome.name: outcome.chain for outcome in best.results}, "100ms")


def test_what_pandas_and_numpy_disguise_is_no_pass():
    rows = [
        {"order": 1.0, "period": 20},
        {"order": 3.0, "period": 10},
        {"order": 2.0, "period": 20},
    ]
    with pytest.raises(InputError, match="another order"):
        check(rows, 99)
    with pytest.raises(InputError, match="another order"):
        check([row | {"order": str(row["order"])} for row in rows], 99)
    with pytest.raises(InputError, match="index"):
        check(pd.DataFrame({"period": [9, 12]}, index=["cam", "ctl"]), 50)
    ten_ms = np.timedelta64(10**7, "ns")
    assert check([{"period (ms)": 10, "wcrt (ms)": 1, "deadline (ms)": ten_ms}]).status == 1
    assert check([{"period": 10, "free": 0.0}], 10)


@pytest.mark.parametrize("cell", ["0 days 00:00:00.050000", "[50]", "inf"])
def test_a_time_in_disguise_is_a_doubt(cell):
    assert check([{"period": 10, "delay": 1, "CAN tx": cell}], 99).status == 2
