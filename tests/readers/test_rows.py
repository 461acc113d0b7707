"""Cells, bad rows, JSON in its forms, traces, and the formats of the output."""

import json

import pytest

from aoi_exact import InputError
from aoi_exact.readers.samples import SAMPLES
from aoi_exact.readers.systems import SYSTEMS
from aoi_exact.tables.formats.decoding import Text
from aoi_exact.tables.reading import Options, open_table

ROW = {"source": 10, "network": 20, "receiver": 5}
LINE = json.dumps(ROW)
BAD = "Message,Source [ms],Network [ms],Receiver [ms]\nSpeed,10,20,5\nDoor,10,0,5\nGear,10,100,5\n"


def test_points_for_thousands(analyzed):
    text = "source (us)\tnetwork (us)\treceiver (us)\n10.000\t500\t2.000\n"
    assert "--decimal comma" in analyzed(text.encode("utf-16")).error
    for mark, mean in [("comma", "4000"), ("point", "249")]:
        assert analyzed(text, "--decimal", mark, "--json").column("mean") == [mean]
    with_commas = analyzed(text.replace("\t", ","))
    assert with_commas.column("mean") == ["249"]
    assert "--decimal comma" in with_commas.notes


def test_a_name_is_no_evidence_of_the_decimal_mark(analyzed):
    assert "ambiguous" in analyzed("name;source;network;receiver\n1.5;10.000;500;2\n").error


@pytest.mark.parametrize(
    ("title", "default"), [("p", "no loss"), ("loss", "no loss"), ("source offset", "0")]
)
def test_an_empty_cell_is_noted(analyzed, title, default):
    text = f"source,network,receiver,{title}\n30,7,20,0.5\n30,7,20,\n"
    assert f"'{title}', first on line 3, stand for {default}" in analyzed(text).notes
    assert analyzed(text, "--" + title.replace(" ", "-"), 0.5).notes == ""


def test_results_in_two_units_are_noted(analyzed):
    text = "receiver,source,network\n20ms,30Hz,5ms\n500us,33ms,1ms\n"
    assert "different units (ms, us)" in analyzed(text).notes
    in_one = analyzed(text, "--unit", "ms")
    assert (in_one.column("mean"), in_one.notes) == (["40/3", "65/4"], "")


def test_going_on_past_bad_rows(analyzed):
    assert analyzed(BAD).out == ""
    done = analyzed(BAD + "Lamp,1,2,3,4\n", "--keep-going")
    assert (done.status, done.column("mean")) == (2, ["15/2", "", "95/2", ""])
    errors = [error.partition(": ")[0] for error in done.column("error")]
    assert errors == ["", "line 3, column 'Network [ms]'", "", "line 5, column 5"]
    lines = analyzed(f"{LINE}\n{LINE[:-1]}\n{LINE}\n", "--keep-going", "--json")
    assert (lines.status, lines.column("mean")) == (2, ["15/2", None, "15/2"])
    assert analyzed(BAD.replace(",0,", ",1,"), "--keep-going").status == 0


def test_compare_goes_on_too(command, saved):
    path = saved("a,network,receiver,mean\n10,20,5,15/2\n10,0,5,1\n10,20,5,8\n")
    done = command("compare", path, "--column", "source=a", "--keep-going", "--json")
    assert (done.status, [x["line"] for x in json.loads(done.out)["mismatches"]]) == (2, [4])


JSON_FORMS = {
    "array": json.dumps([ROW, ROW], indent=2),
    "array on one line": json.dumps([ROW, ROW]),
    "indented objects": 2 * json.dumps(ROW, indent=1),
    "under a key": json.dumps({"version": 1.5e10, "systems": [ROW, ROW]}),
    "a key for all": json.dumps({"results": [{"source": 10, "network": 20}] * 2, "receiver": 5}),
}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_in_its_forms(analyzed, form):
    assert analyzed(JSON_FORMS[form]).column("mean") == ["15/2"] * 2
    assert analyzed(JSON_FORMS[form].encode("utf-16")).column("mean") == ["15/2"] * 2


@pytest.mark.parametrize("size", range(1, 8))
def test_json_is_the_same_wherever_it_is_cut(analyzed, monkeypatch, size):
    text = JSON_FORMS["under a key"].replace("15000000000.0", "1.5e+10")
    whole = analyzed(text).out
    pieces = ["{" + text[1:size], *(text[i : i + size] for i in range(size, len(text), size))]
    monkeypatch.setattr(Text, "pieces", lambda _: iter(pieces))
    assert analyzed(text).out == whole != ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps([ROW, ROW | {"source": 0}], indent=1), "line 7, column 'source'"),
        (json.dumps([ROW, ROW | {"source": 0}]), "item 2, column 'source'"),
        (f"[{LINE},\n{LINE}", "line 2: the JSON has the end"),
        (f"[{LINE},]", "where it needs '{'"),
        ("[]", "no rows"),
        ("// exported\n[]", "neither CSV nor JSON"),
        *[(LINE[:-1] + ', "x": ' + "[" * n + "]" * n + "}", "nested") for n in (600, 100_000)],
        (f'{LINE}\n{LINE[:-1]}, "x": {"[" * 600}{"]" * 600}}}', "line 2: the JSON is nested"),
    ],
    ids=lambda x: x[:30],
)
def test_bad_json(analyzed, text, cause):
    done = analyzed(text)
    assert (done.status, cause in done.error) == (2, True), done.error


@pytest.mark.parametrize("flags", [[], ["--decimals-only"]])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl", "json", "xlsx"])
def test_our_output_is_read_back(analyzed, command, tmp_path, suffix, flags):
    text = "source,network,receiver,loss\nms,ms,ms,%\n10,20,5,0\n10,5,20,10\n"
    output = tmp_path / f"results.{suffix}"
    assert analyzed(text, "--output", output, "--quantile", 0.99, *flags).status == 0
    assert command("analyze", "--input", output, "--json").column("mean") == ["15/2", "100/99"]
    compared = command("compare", output, "--json")
    assert (compared.status, json.loads(compared.out)["compared"] >= 9) == (0, True)


def test_the_json_of_one_system_is_a_table(command, saved):
    one = command("analyze", "--source", "10ms", "--network", "20ms", "--receiver", "5ms", "--json")
    assert command("analyze", "--input", saved(one.out)).column("mean") == ["15/2"]


def test_decimals_only(analyzed):
    text = f"receiver,source,network,p\n400,400,1,0.{'9' * 50}\n"
    exact, short = analyzed(text), analyzed(text, "--decimals-only")
    assert "--decimals-only" in exact.notes
    assert len(short.out) < 400
    assert short.column("mean_decimal") == exact.column("mean_decimal")


@pytest.mark.parametrize("encoding", ["UTF-8", "utf8", "utf-8", "cp1252"])
@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_the_byte_order_mark_follows_the_input(analyzed, tmp_path, encoding, mark):
    output = tmp_path / "results.csv"
    data = mark + b"p,source,network,receiver\n0.9,10,5,20\n"
    analyzed(data, "--encoding", encoding, "--output", output)
    assert b",100/99," in output.read_bytes()
    assert output.read_bytes().startswith(b"p,") == (not mark and encoding != "cp1252")


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl", "json", "xlsx"])
def test_a_distribution_in_the_format_of_its_name(command, tmp_path, suffix):
    output, system = tmp_path / f"d.{suffix}", ["--source", 1, "--network", 1, "--receiver", 1]
    command("analyze", *system, "--p", 0.5, "--distribution", "--tail", 0.25, "--output", output)
    with open_table(output, Options(keep=["probability", "probability_decimal"]), SAMPLES) as table:
        assert table.records.form == suffix.replace("tsv", "csv")
        assert table.records.titles[:3] == ["age", "probability", "tail"]
        assert [row.cells[:3] for row in table] == [["0", "1/2", "1/2"], ["1", "1/4", "1/4"]]


@pytest.mark.parametrize(
    ("text", "columns", "ages"),
    [
        ("3\n\n12.345\n", [], ["3", "12.345"]),
        ("# run 7\n3\n4\n", [], ["3", "4"]),
        ("t;AoI (ms)\n0;3\n20;4,5\n", [], ["3ms", "4,5ms"]),
        ("# time age\n0.0e+00 3\n2.0e+01 4\n", [], ["3", "4"]),
        ("0,3\n1,4\n", [("age", "2")], ["3", "4"]),
        ('{"age": 3}\n{"age": 4}\n', [], ["3", "4"]),
    ],
)
def test_a_trace(saved, text, columns, ages):
    with open_table(saved(text), Options(columns=columns), SYSTEMS, SAMPLES) as table:
        place = table.places["age"]
        assert [table.text(place, cells[place]) for _, cells in table.raw()] == ages


def test_two_columns_without_a_header_are_not_guessed(saved):
    with (
        pytest.raises(InputError, match="--column age="),
        open_table(saved("0,3\n1,4\n"), Options(), SAMPLES),
    ):
        pass
