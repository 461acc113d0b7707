import csv

import pytest
from openpyxl import load_workbook

from tests.command import document, run

SYSTEM = """\
chain,task,period (ms),WCRT (ms),ECU,core,name,CAN tx (ms),deadline (ms)
Brake,"Camera, left",100/3,9.125,Front ECU,0,x,,150
Brake,=Detection,40,24.5,Front ECU,1,y,,
Brake,Braking,5,2,ESP,1,z,,
Pedal,Pedal,10,1,ESP,0,,15,30
Pedal,Braking,5,2,ESP,1,,,
Lamp,Lamp,50,1,Body,0,,,60
"""
WRITERS = {"check": ["check"], "offsets": ["offsets", "--together", "--input"]}
FIGURES = ("name", "verdict", "worst", "deadline", "only_in_phase", "doubts")


def essence(results):
    return [([x[key] for key in FIGURES], sorted(x["assumptions"])) for x in results]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ([], 2),
        (["--keep", "Lamp"], 2),
        (["--keep", "Lamp", "--keep", "CAN tx", "--column", "clock=ECU"], 0),
        (["--keep", "Lamp", "--keep", "CAN tx", "--set", "Pedal:delay=1..25ms"], 1),
    ],
)
def test_what_is_written_reads_again_alike(saved, tmp_path, suffix, writer, flags, status):
    output = tmp_path / f"out.{suffix}"
    first = document(*WRITERS[writer], saved(SYSTEM), *flags, "--output", output, status=status)
    again = document("check", output, status=status)
    assert essence(again["results"]) == essence(first["results"])


def test_a_doubt_outlives_a_table_of_statistics_until_it_is_settled(saved, tmp_path):
    output = tmp_path / "out.csv"
    run("chain", "--input", saved(SYSTEM), "--keep", "Lamp", "--output", output)
    run("check", output, status=2)
    run("check", output, "--keep", "CAN tx")


def test_numbers_can_be_added_and_stand_beside_the_user_s_columns(saved, tmp_path):
    def rows(writer):
        run(*WRITERS[writer], saved(SYSTEM), "--output", tmp_path / "out.xlsx", status=2)
        titles, *cells = load_workbook(tmp_path / "out.xlsx").active.values
        return [dict(zip(titles, row, strict=True)) for row in cells]

    camera = rows("offsets")[0]
    assert (camera["task"], camera["core"], camera["ECU"]) == ("Camera, left", "0", "Front ECU")
    assert (round(3 * camera["period"], 9), camera["wcrt"], camera["unit"]) == (100, 9.125, "ms")
    brake = rows("check")[0]
    assert round(brake["worst"] + brake["slack"], 9) == brake["deadline"] == 150
    assert next(csv.reader([brake["tasks"]], skipinitialspace=True))[0] == "Camera, left"
    assert brake["core"] == "0, 1, 1"


def test_a_later_edit_of_a_written_column_counts(saved, tmp_path):
    text = "task,period,wcrt,CAN tx,deadline\na,10,1,0,30\nb,10,1,0,\n"
    run("offsets", "--input", saved(text), "--together", "--output", output := tmp_path / "out.csv")
    rows = list(csv.reader(output.read_text().splitlines(keepends=True)))
    rows[1][rows[0].index("CAN tx")] = "15"
    with output.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    run("check", output, status=2)
