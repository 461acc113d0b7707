import csv
import io
import json

import pytest
from gmpy2 import mpq

from aoi_exact import InputError
from aoi_exact.reports.system_table import analyze_table
from aoi_exact.tables.reading import Options
from tests.command import document, run

TABLE = """\
name,receiver,source,network,source_offset,network_offset,model,p
Büro €,6,10,15,3,4,extended,0.9
plain,34,7,10,,,,
"""
MEANS = ["421/33", "7"]
SEMICOLONS = TABLE.replace(",", ";").replace("0.9", "0,9")


@pytest.fixture
def results(tmp_path):
    def analyzed(data, suffix=".jsonl", **options):
        source, target = tmp_path / "systems", tmp_path / f"results{suffix}"
        source.write_bytes(data.encode() if isinstance(data, str) else data)
        analyze_table(source, target, Options(**options), [mpq(99, 100)], as_json=False)
        text = target.read_bytes().decode("utf-8-sig")
        return [json.loads(x) for x in text.splitlines()] if suffix == ".jsonl" else text

    return analyzed


SAVED_FORMS = {
    "plain": TABLE,
    "bom": TABLE.encode("utf-8-sig"),
    "utf-16": TABLE.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TABLE.encode("utf-16-be"),
    "code page": TABLE.encode("cp1252"),
    "crlf": TABLE.replace("\n", "\r\n"),
    "cr": TABLE.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "headers": TABLE.replace("source_offset", " Source Offset ").replace(",p\n", ",P\n"),
    "title": 'Our "systems", 2026\n,,,\n\n' + TABLE,
    "empty rows": TABLE.replace("\n", "\n,,,,,,,\n\n"),
    "short rows": TABLE.replace(",,,,", ""),
    "percent column": TABLE.replace(",p\n", ",p (%)\n").replace("0.9", "90"),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_what_spreadsheets_save(results, form):
    rows = results(SAVED_FORMS[form])
    assert [row["mean"] for row in rows] == MEANS
    assert (rows[0]["name"], rows[0]["quantiles"]) == ("Büro €", {"99/100": "35"})


def test_a_guessed_code_page_is_said_and_can_be_named(results, caplog):
    data = TABLE.replace("Büro €", "Łódź").encode("cp1250")
    assert results(data, encoding="cp1250")[0]["name"] == "Łódź"
    assert "1252" not in caplog.text
    results(data)
    assert "Windows-1252" in caplog.text


def test_json_lines_keep_every_digit_and_every_key(results):
    line = '{"receiver": 1, "source": 1, "network": 1, "p": 0.50000000000000000001, "x": [1.10]}\n'
    other = '{"receiver": 34, "source": 7, "network": 10, "deadline": 13}\n'
    first, second = results(line + "\n" + other)
    assert (first["x"], first["mean"]) == ([1.1], "49999999999999999999/50000000000000000001")
    assert ("x" in second, second["miss_probability"]) == (False, "1/35")
    assert "[1.10]" in results(line + other, ".csv")


def test_units_in_cells_and_headers(results):
    (row,) = results("receiver (ms),Source [Hz],network_us,deadline\n20,20,30000,50ms\n")
    assert (row["mean"], row["unit"], row["miss_probability"]) == ("30", "ms", "1/15")


def test_a_number_with_two_readings(results):
    table = "receiver;source;network;p\n1;1{}500;1;{}\n"
    assert (
        results(table.format(",", "0,9"))[0]["mean"] == results(table.format(".", "0.9"))[0]["mean"]
    )
    assert results(table.format(".", "1"), decimal=",")[0]["max"] == "1499"
    for mark, p in [(",", "1"), (".", "1"), (".", "0,9")]:
        with pytest.raises(InputError, match=r"line 2, column 'source'.*--decimal"):
            results(table.format(mark, p))


def test_other_columns_pass_through_as_text(results):
    notes = ["=1+1", "@SUM(A1)", " +cmd|x", "-2+3", "\tx", "-3", 'two\r\nlines, "quoted"']
    source = io.StringIO()
    rows = [["=note", "receiver", "source", "network", "mean"], *([x, 2, 2, 3, 9] for x in notes)]
    csv.writer(source, quoting=csv.QUOTE_ALL).writerows(rows)
    rows = list(csv.DictReader(io.StringIO(results(source.getvalue(), ".csv"), newline="")))
    assert [row["'=note"] for row in rows] == ["'" + x for x in notes[:5]] + notes[5:]
    assert {(row["input_mean"], row["mean"], row["mean_decimal"]) for row in rows} == {
        ("9", "4/3", "1.33333333333")
    }


def test_results_keep_the_tables_dialect(results):
    assert ";421/33;" in (text := results(SEMICOLONS, ".csv"))
    assert ";12,7575757576;" in text


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("title\n\n" + TABLE.replace("0.9", "1.9"), "line 4, column 'p': must be above 0"),
        (TABLE.replace("34", "x"), "line 3, column 'receiver': 'x' is not"),
        (TABLE.replace("34", ""), "line 3, column 'receiver': the cell is empty"),
        (TABLE.replace("0.9", "0,9"), "line 2, column 9: the row has more cells"),
        (TABLE.replace("plain", '"plain'), "line 3: a quote"),
        (TABLE.replace("source_offset", "source_ofset"), "Did you mean source_offset"),
        (TABLE.replace(",p\n", ",probability\n"), "Did you mean p"),
        (TABLE.replace(",p\n", ",p (ppm)\n"), "unit is unknown"),
        (TABLE.replace("receiver", "reciever"), "Did you mean receiver"),
        (TABLE.replace("name", "Source"), "both give source"),
        ("receiver,source\n1,2\n", "no column network"),
        ("receiver,source,network\n", "no rows"),
        ("1,2,3\n", "no header"),
        ("", "empty"),
        (TABLE.replace("plain", "pl\0in"), "NUL bytes"),
        (TABLE.replace("34", "n/a"), "'n/a' is not"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        ('{"receiver": 1, "source": 1, "network": 1}\n{"receiver"\n', "line 2"),
        ('{"receiver": true, "source": 1, "network": 1}', "line 1, column 'receiver'"),
        (
            '{"receiver": 1, "source": 2, "network": 3, "source_offset": 1}\n'
            '{"receiver": 1, "source": 2, "network": 3, "sourc_offset": 1}',
            "line 2.*Did you mean source_offset",
        ),
    ],
)
def test_a_bad_table_is_named_and_nothing_is_lost(results, tmp_path, table, message):
    (tmp_path / "results.jsonl").write_text("earlier results")
    with pytest.raises(InputError, match=message):
        results(table)
    assert (tmp_path / "results.jsonl").read_text() == "earlier results"


def test_a_column_can_be_declared_ones_own(results):
    (row,) = results("receiver,source,network,Model,loss\n2,2,3,XJ-9,no\n", keep=["model", "loss"])
    assert (row["Model"], row["mean"]) == ("XJ-9", "4/3")


def test_the_command_reads_stdin_and_takes_flags_as_defaults(tmp_path):
    table = "receiver,source,network\n3,3,2\n"
    words = ["analyze", "--model", "extended", "--p", "50%", "--input"]
    assert ",75/14," in run(*words, "-", input=table).stdout
    (tmp_path / "systems.csv").write_text(table)
    assert document(*words, tmp_path / "systems.csv")["results"][0]["mean"] == "75/14"


def test_rows_above_a_second_header_are_not_taken_for_a_title(results):
    with pytest.raises(InputError, match="line 4"):
        results("receiver,source,network\n2,2,3\n\nreceiver,source,network,p\n6,10,15,1/2\n")


def test_what_is_not_read_is_noted(results, caplog):
    results("p,0.9\nreceiver,source,network,,\n6,10,15,0.5,\n")
    assert "what is above the header is not read" in caplog.text
    assert caplog.text.endswith("columns not read: 'column 4'\n")


def test_a_json_number_has_one_reading(results):
    line = '{"receiver": 1.500, "source": 1.500, "network": 1.500, "p": "0,5"}'
    assert results(line)[0]["mean"] == results(line, decimal=",")[0]["mean"] == "3/2"


def test_a_bare_deadline_beside_several_units(results):
    with pytest.raises(InputError, match="line 3, column 'deadline': has no unit"):
        results("receiver,source,network,deadline\n20ms,50ms,30ms,40\n1s,50ms,30ms,40\n")


def test_a_headers_unit_reaches_every_number(results):
    assert results("receiver,source,network,p (%)\n1,1,1,1.\n")[0]["mean"] == "99"


@pytest.mark.parametrize("header", ["q", "d_B", "error rate", "Offset"])
def test_a_header_that_may_mean_a_parameter_is_not_ignored(results, header):
    with pytest.raises(InputError, match="Did you mean"):
        results(f"receiver,source,network,{header}\n6,10,15,1\n")


def test_the_input_is_not_overwritten(tmp_path):
    (path := tmp_path / "systems.csv").write_text(TABLE)
    with pytest.raises(InputError, match="is the input"):
        analyze_table(path, path, Options(), [], as_json=False)
