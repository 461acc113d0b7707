"""chain --delays"""

import pytest

from aoi_exact import Chain, InputError
from aoi_exact.cli.given import chain_from_words, given_task_set
from aoi_exact.readers.request import Reading
from aoi_exact.tables.formats.writing import write_rows
from tests.reading import said

STAGES = ["10ms", "5ms:name=bus"]
EXPECTED = Chain(["10ms", "5ms:name=bus:delay=1.5ms@3+8ms@1"])
TRACE = "delay (ms)\n1.5\n8\n1.5\n1.5\n"


@pytest.fixture
def given(saved):
    return lambda text, settings="", stage="bus", stages=STAGES: chain_from_words(
        stages, Reading(), [f"{stage}={saved(text)}{settings}"]
    )


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (TRACE, "", "the 4 samples in column 'delay (ms)'"),
        (TRACE.replace("8\n", '8\n""\n'), "", "Empty rows (1)"),
        ("1500\n8000\n1500\n1500\n", ":unit=us", "in the first column"),
        ("1,5\n8\n1,5\n1,5\n", ":unit=ms:decimal=comma", "4 samples"),
        ("latency\n1500us\n8ms\n1.5ms\n0.0015s\n", "", "4 samples"),
        ("t;rtt_ms;node\n0;1,5;a\n1;8;a\n2;1,5;a\n3;1,5;a\n", ":column=rtt", ": 'node'."),
        ("delay_us,count\n1500,30\n8000,10\n9000,0\n", "", "add up to 40"),
        ("1.5 0.75\n8 0.25\n", ":column=1:column=count=2:unit=ms", "2 bins"),
        ("from (ms),to (ms),share (%)\n0,1.5,75\n1.5,8,25\n", "", "at its upper edge"),
        ('[{"delay_ms": 1.5, "count": 3}, {"delay_ms": 8, "count": 1}]', "", "2 bins"),
    ],
)
def test_traces_and_histograms(given, text, settings, words):
    found = given(text, settings)
    assert (found.chain, found.has_delays) == (EXPECTED, True)
    assert words in " ".join(said(found)) and "no bound" in said(found)[-1]


def test_a_workbook_with_a_gap(tmp_path):
    rows = [["delay (ms)"], ["1.5"], [None], ["8"], ["1.5"], ["1.5"]]
    write_rows(path := tmp_path / "bus.xlsx", rows)
    found = chain_from_words(STAGES, Reading(), [f"2={path}:sheet=1"])
    assert found.chain == EXPECTED and "Empty rows (1)" in str(said(found))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("delay\n1\n2\n", "FILE:unit=us"),
        ("1,30\n2,10\n", "no header.*FILE:column=delay=1"),
        ("delay_ms,packets\n1,30\n2,10\n", "FILE:column=count=packets"),
        ("delay_ms,count\n1,1\n1,2\n", "each delay once"),
        ("count,delay_ms\n1,5\n2,3\n3,9\n4,1\n", "may just number the rows"),
        ("from,delay_ms,count\n1,2,5\n", "upper edges"),
        ("delay_ms,to,count\n1,2,5\n", "two columns"),
        ("delay_ms,probability\n1,0.5\n2,0.3\n", "add up to 0.8"),
        *[(f"t,delay_ms\n0,1\n1,{x}\n", "line 3.*is no delay") for x in ("", "NaN", "lost")],
        ("delay_ms\n1\n-1\n", "line 3.*negative"),
        ("delay_ms\n", "no rows"),
    ],
)
def test_what_is_not_plain(given, text, cause):
    with pytest.raises(InputError, match=cause):
        given(text)


@pytest.mark.parametrize(
    ("stage", "stages", "cause"),
    [
        ("3", STAGES, "no stage '3'"),
        ("1", ["10ms:wcrt=1ms"], "has a delay or wcrt"),
        ("1", ["10"], "the stages have no unit"),
    ],
)
def test_a_stage_that_cannot_take_it(given, stage, stages, cause):
    with pytest.raises(InputError, match=cause):
        given(TRACE, stage=stage, stages=stages)


def test_each_chain_of_a_table_that_has_the_stage(saved):
    table = saved(
        "chain,task,period,wcrt\na,,10ms,0\na,bus,5ms,1ms\nb,x,1ms,0\nb,y,2ms,0\n", "stages"
    )

    def read(stage):
        return given_task_set(None, table, Reading(), [f"{stage}={path}"]).chains

    path = saved(TRACE)
    first, second = read("bus")
    assert first.chain == EXPECTED and "in place of the response time" in str(said(first))
    assert "measured" not in str(said(second))
    with pytest.raises(InputError, match="A number needs one chain"):
        read("2")
