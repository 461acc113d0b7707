import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
from gmpy2 import mpq

from aoi_exact import LimitError, System, analyze
from aoi_exact.readers.systems import SYSTEMS
from aoi_exact.tables.formats import workbooks, writing
from aoi_exact.tables.reading import Options, open_table

HEADER = ["source", "network", "receiver"]


def workbook(*rows, **sheets):
    """A cell is a value, or a value and its format. Strings are shared, as Excel has them."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"strings_to_urls": False}) as book:
        for name, lines in (sheets or {"Sheet1": rows}).items():
            sheet = book.add_worksheet(name)
            if name == "hidden":
                sheet.hide()
            for y, line in enumerate(lines):
                for x, cell in enumerate(line):
                    value, shape = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(y, x, value, book.add_format({"num_format": shape}))
    return data.getvalue()


def edited(data, part, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read(part)
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if name == part else content)
    return result.getvalue()


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("loss (%)", (0.1, "0%")),
        ("loss (%)", 10),
        ("loss", (0.1, "0.00%")),
        ("loss", (10, '0" %"')),
        ("loss", "10%"),
        ("loss", 1 - 0.9),
        ("p", (0.9, "0")),
    ],
)
def test_percentages(analyzed, title, cell):
    assert analyzed(workbook([*HEADER, title], [10, 5, 20, cell])).column("mean") == ["100/99"]


def test_a_unit_in_a_cells_format(analyzed):
    row = [(100, '0 "Hz"'), (20000, r"0\ \u\s"), (5, '0.0" ms"')]
    assert analyzed(workbook(HEADER, row)).column("mean") == ["15/2"]


def test_a_number_has_one_reading_but_text_may_have_two(analyzed):
    assert analyzed(workbook(HEADER, [1.125, 2.25, 1.125])).column("max") == ["9/8"]
    assert "--decimal" in analyzed(workbook(HEADER, ["1.125", 2, 1])).error


def test_choosing_a_sheet(analyzed):
    data = workbook(
        notes=[["Read me"]],
        hidden=[HEADER, [1, 1, 1]],
        front=[["Our systems"], [], ["", *HEADER], ["", 10, 20, 5]],
        rear=[HEADER, [10, 100, 5]],
    )
    first = analyzed(data)
    assert (first.column("mean"), "'front' is read; --sheet" in first.notes) == (["15/2"], True)
    for sheet in ("Rear", 4):
        assert analyzed(data, "--sheet", sheet).column("mean") == ["95/2"]
    assert "'front', 'rear'" in analyzed(data, "--sheet", "side").error
    assert "goes with a workbook" in analyzed("source\n1\n", "--sheet", "rear").error


def test_a_formula_gives_its_stored_value_and_is_refused_without_one(analyzed):
    data = workbook([*HEADER, "source offset"], [10, 20, 5, "=1+2"])
    assert "row 2, column 'source offset': the formula has no stored" in analyzed(data).error
    sheet = "xl/worksheets/sheet1.xml"
    assert "no stored value" in analyzed(edited(data, sheet, b"</f><v>0</v>", b"</f>")).error
    assert analyzed(edited(data, sheet, b"</f><v>0", b"</f><v>3")).column("mean") == ["29/2"]


def test_a_fraction_that_became_a_date_is_refused(analyzed):
    assert "is a date" in analyzed(workbook(HEADER, [(46025, "d-mmm"), 20, 5])).error


def test_text_stays_text(analyzed, tmp_path):
    notes = ["=1+1", "@x", "007", "12", "1/2", "http://example.org", "#N/A", "<r>x</r>"]
    text = "note,source,network,receiver\n" + "".join(f"{x},10,20,5\n" for x in notes)
    analyzed(text, "--output", output := tmp_path / "results.xlsx")
    _, *rows = openpyxl.load_workbook(output).active.iter_rows()
    assert [(row[0].value, row[0].data_type) for row in rows] == [(x, "s") for x in notes]
    values = [cell.value for cell in rows[0][1:9]]
    assert values == [10, 20, 5, "15/2", "125/4", 0, 15, 7.5]


def test_own_cells_keep_their_kind(analyzed, command, tmp_path):
    own = [(datetime(2026, 1, 3), "yyyy-mm-dd"), (0.25, "0%"), True, "a\x07_x0041_"]
    data = workbook([*HEADER, "day", "load", "done", "note"], [10, 20, 5, *own])
    analyzed(data, "--output", output := tmp_path / "results.xlsx")
    cells = [cell.value for cell in openpyxl.load_workbook(output).active[2][3:6]]
    assert cells == [datetime(2026, 1, 3), 0.25, True]
    (row,) = command("analyze", "--input", output).rows
    assert (row["day"], row["load"], row["note"]) == ("2026-01-03", "25%", own[3])


def test_no_cell_passes_the_limit(analyzed, tmp_path):
    p, output = "0." + "9" * 50, tmp_path / "x.xlsx"
    text = f"receiver,source,network,p\n400,400,1,{p}\n"
    assert "given as enclosures" in analyzed(text, "--output", output).notes
    _, lower, _, upper = openpyxl.load_workbook(output).active["E2"].value.split()
    mean = analyze(System(400, 400, 1, p=p)).mean
    assert mpq(lower) < mean < mpq(upper) < mpq(lower) + mpq(1, 10**30)
    before = output.read_bytes()
    long_note = f"note,source,network,receiver\n{'x' * 32_768},1,1,1\n"
    assert "32,767" in analyzed(long_note, "--output", output).error
    assert output.read_bytes() == before


def test_digits_and_rows_that_a_sheet_would_lose(tmp_path, monkeypatch):
    writing.write_rows(output := tmp_path / "x.xlsx", [["a", "b"], [2**63 + 1, 10**14]])
    assert [x.value for x in openpyxl.load_workbook(output).active[2]] == [str(2**63 + 1), 10**14]
    monkeypatch.setattr(writing, "MAX_ROWS", 2)
    with pytest.raises(LimitError, match="write CSV"):
        writing.write_rows(output, [["a"], [1], [2]])


def test_a_workbook_past_a_limit(analyzed, monkeypatch):
    data = workbook(HEADER, [10, 20, 5] * 1000)
    monkeypatch.setattr(workbooks, "MAX_HELD", 20_000)
    assert "a row of the workbook is past the limit" in analyzed(data).error
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 20_000)
    assert "unpacks to" in analyzed(data).error


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/worksheets/sheet1.xml", b"</sheetData>", b""),
        ("xl/worksheets/sheet1.xml", b"<v>1</v>", b"<v>99</v>"),
        ("xl/workbook.xml", b"<sheets>", b"<sheets"),
    ],
)
def test_a_damaged_workbook(analyzed, part, old, new):
    done = analyzed(edited(workbook(HEADER, [10, 20, 5]), part, old, new))
    assert (done.status, "damaged" in done.error) == (2, True)


@pytest.mark.parametrize("shape", ["General", "# ?/?"])
def test_fifteen_digits_of_a_short_fraction_are_that_fraction(analyzed, shape):
    done = analyzed(workbook(HEADER, [(1000 / 30, shape), 10, 20]))
    assert done.column("mean") == ["40/3"]
    assert ("33.3333333333333 is read as 100/3" in done.notes) == (shape == "General")


@pytest.mark.parametrize(
    ("number", "read"),
    [(1000 / 27, "1000/27"), (1000 / 29.97, "100000/2997"), (3**0.5, "1.73205080756888")],
)
def test_which_numbers_are_fractions(saved, number, read):
    with open_table(saved(workbook(HEADER, [number, 2, 1])), Options(), SYSTEMS) as table:
        (row,) = table
        assert (row.own("source"), len(row.assumed)) == (read, "/" in read)


def test_a_percentage_can_be_a_fraction(analyzed):
    done = analyzed(workbook([*HEADER, "p"], [1, 1, 1, (1 / 3, "0%")]))
    assert done.column("mean") == ["2"]


@pytest.mark.parametrize("code", [27, 31, 36, 50, 58, 71, 81])
def test_an_east_asian_date_is_refused(analyzed, code):
    data = workbook(HEADER, [(46298, 14), 20, 5])
    data = edited(data, "xl/styles.xml", b'numFmtId="14"', b'numFmtId="%d"' % code)
    assert "is a date" in analyzed(data).error


@pytest.mark.parametrize(
    "shape", ['[<1]0.000" s";0" ms"', '0," ms"', '0" [µs]"', '0.0"‰"', "0.0‰", "0,", "0%%"]
)
def test_a_format_that_is_not_understood_is_refused_where_it_is_read(analyzed, shape):
    assert "format it as General" in analyzed(workbook(HEADER, [(50, shape), 20, 5])).error
    assert analyzed(workbook([*HEADER, "x"], [10, 20, 5, (50, shape)])).column("x") == ["50"]


@pytest.mark.parametrize(
    "shape", ["#,##0.00", "0.00E+00", "[Red]0;(0)", "_(* #,##0_)", "[<1]0.000;0", "# ?/8", "@"]
)
def test_formats_that_change_no_number(analyzed, shape):
    assert analyzed(workbook(HEADER, [(10, shape), 20, 5])).column("mean") == ["15/2"]


@pytest.mark.parametrize("epoch", [b"<workbookPr ", b'<workbookPr date1904="1" '])
def test_a_duration_passes_unchanged(analyzed, tmp_path, epoch):
    data = workbook([*HEADER, "took"], [10, 20, 5, (1.5, "[h]:mm")])
    data = edited(data, "xl/workbook.xml", b"<workbookPr ", epoch)
    assert analyzed(data).column("took") == ["36:00:00"]
    analyzed(data, "--output", output := tmp_path / "results.xlsx")
    assert openpyxl.load_workbook(output).active["D2"].value == timedelta(hours=36)


def test_strict_ooxml_is_named(analyzed):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = b"purl.oclc.org/ooxml/spreadsheetml/main"
    data = edited(workbook(HEADER, [10, 20, 5]), "xl/workbook.xml", usual, strict)
    assert "Strict Open XML" in analyzed(data).error


def test_parts_outside_the_usual_folder(analyzed):
    data, moved = workbook([*HEADER, "loss"], [10, 5, 20, (0.1, "0.0%")]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(moved, "w") as target:
        for name in source.namelist():
            target.writestr(name.replace("xl/", "a/"), source.read(name).replace(b"xl/", b"a/"))
    assert analyzed(moved.getvalue()).column("mean") == ["100/99"]
