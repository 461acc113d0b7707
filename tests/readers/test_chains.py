import csv
import io
import json

import pytest

from aoi_exact import Chain, InputError, analyze
from aoi_exact.deadlines import check
from aoi_exact.reports.assumptions import of_stages
from aoi_exact.tables.formats.writing import write_rows
from aoi_exact.tables.reading import Options
from tests.reading import read_chains, said

STAGES = """\
chain,stage,period (ms),offset (ms),delay (ms),p
brake,pedal,5,0,1,
brake,bus,10,2,0.5,99%
lamp ℃,switch,50,0,0,
lamp ℃,driver,20,0,0,
"""
BRAKE = Chain(["5ms:delay=1ms:name=pedal", "10ms:offset=2ms:delay=0.5ms:p=0.99:name=bus"])
LAMP = Chain(["50ms:name=switch", "20ms:name=driver"])
TASKS = {
    "ID": "steer",
    "tasks": [
        {"phase": 0, "period": 20, "deadline": 20},
        {"phase": 5, "period": 50, "deadline": 30},
    ],
}
STEER = Chain(["20:delay=20", "50:offset=5:delay=30"])


def brief(entries):
    return [(x.name, x.chain, x.deadline, x.deadline_at) for x in entries]


@pytest.fixture
def chains(saved):
    def read(text, let=False, unit=None, **options):
        return list(read_chains(saved(text), Options(**options), let, unit))

    return read


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl", "json", "xlsx"])
def test_a_row_for_each_stage(tmp_path, suffix):
    write_rows(path := tmp_path / f"stages.{suffix}", csv.reader(io.StringIO(STAGES)))
    found = list(read_chains(path, Options()))
    assert brief(found) == [("brake", BRAKE, None, None), ("lamp ℃", LAMP, None, None)]


def test_rows_belong_together_by_name_or_to_the_name_above(chains):
    header, *rows = STAGES.splitlines(keepends=True)
    assert chains(header + "".join(rows[i] for i in (0, 2, 1, 3))) == chains(STAGES)
    assert chains(STAGES.replace("brake,bus", ",bus")) == chains(STAGES)


def test_loss_bursts_free_clocks_and_the_deadline(chains):
    text = "task;rate (Hz);PER (%);burst length;free;deadline\na;100;-;;no;0,05s\nb;50;5;2,5;x;\n"
    chain = Chain(["100Hz:name=a", "50Hz:p=0.95:burst=2.5:free:name=b"], let=True, unit="ms")
    assert brief(chains(text, let=True, unit="ms")) == [("chain 1", chain, 50, None)]


def test_each_row_has_its_own_unit(chains):
    (found,) = chains("period,delay,unit,deadline\n5,1,ms,\n500,0,us,9000\n")
    assert (found.chain, found.deadline) == (Chain(["5ms:delay=1ms", "500us"]), 9)


def test_a_deadline_for_the_chains_that_have_none(saved):
    text = "chain,period,deadline\na,1,7\na,2,\nb,1,\nb,2,\n"
    assert [x.deadline for x in check(saved(text), 9).results] == [7, 9]


def test_a_column_that_may_tell_chains_apart_is_noted(chains, caplog):
    text = "Kette,period\na,1\na,2\nb,1\nb,2\n"
    assert len(chains(text)) == 1
    assert "--column chain=" in caplog.text
    assert len(chains(text, columns=[("chain", "Kette")])) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STAGES.replace("bus,10", "bus,0"), r"line 3: chain 'brake': stage 2 \('bus'\): period"),
        ("chain,period\n1,10\n2,20\n", "no name is twice in column 'chain'"),
        ("chain,period\nA/B,10\nA,20\nA,5\nB,1\nB,2\n", "may name several chains"),
        ("name,stages\nA,3\n", "may be a count"),
        ("period,delay,wcrt\n10,2,3\n", "'wcrt': is above the delay"),
        ("period,delay (ms),wcrt\n10ms,5,3\n", "has no unit"),
        ("period,delay,wcrt\n10,2..8,3\n", "beside a delay that varies"),
        ("period,delay,min delay,max delay\n10,2,1,3\n", "'max delay': is above the delay"),
        ("period,min delay,max delay\n10,1,\n", "needs a max delay"),
        ("period,min delay,max delay (ms)\n10ms,1,3\n", "has no unit"),
        ("period,wcrt,wcet\n10,2,3\n", "'wcet'.*above the delay"),
        ("period,avg response time\n10,2\n", "could make the age larger"),
        ("period,response time min\n10,2\n", "could make the age larger"),
        ("period,trigger\n10,\n,sporadic\n", "line 3, column 'period': the cell is empty"),
        ("period,trigger\n10,\n5,event\n", "does not plainly agree"),
        ("period,trigger\n10,\nevent,periodic\n", "does not plainly agree"),
        ("period;slots\n160;0,70\n", "join the times"),
        ("period,deadline\n10,10\n20,20\n", "--column delay=deadline"),
        ("period,deadline\n10ms,30\n20us,\n", "deadline: has no unit"),
        ("period,free\n10,\n20,maybe\n", "line 3, column 'free'"),
        ("stage,period\n2,10\n1,20\n3,5\n", "sort them"),
        ("order,period\n20,10\n10,20\n", "sort them"),
        ("chain,period\nBrake,1\nBrake,2\nbrake,1\nbrake,2\n", "one chain or two"),
        ("chain,period\na b,1\na b,2\na\u00a0b,1\na\u00a0b,2\n", "one chain or two"),
        ("signal path,period\na,1\na,2\nb,1\nb,2\n", "Did you mean chain"),
        ("rate (Hz),period (ms)\n30,10\n50,20\n", "both give period, and differ"),
        ("period,delay,latency\n10,1,4\n20,1,1\n", "both give delay, and differ"),
        ("period,delay\n10,1,n/a,2\n20,1\n", "more cells"),
        ("stages,p\n10 20,0.5\n", "'p' would not be read"),
        ("stages,jitter\n10 20,1\n", "'jitter' would not be read"),
        ("period,ofset\n10,1\n20,1\n", "Did you mean offset"),
        ("period\n" + "1\n" * 1001, "1,000 stages"),
        ("source,network,receiver\n1,2,3\n", "aoi-exact analyze"),
        ("period\n", "no rows"),
        ("Cycle time\nfast\n", "line 2, column 'Cycle time': 'fast' is not"),
    ],
    ids=lambda x: x[:30],
)
def test_bad_stages(chains, text, cause):
    with pytest.raises(InputError, match=cause):
        chains(text)


def test_a_bad_row_takes_its_whole_chain_with_it(chains):
    bad = set()
    text = STAGES.replace("lamp ℃,s", "brake,valve,,0,0,\nlamp ℃,s")
    assert ([x.chain for x in chains(text, keep_going=True, bad_rows=bad)], bad) == ([LAMP], {4})
    lines = f"{json.dumps(TASKS)}\n{{oops\n{json.dumps(TASKS)}\n"
    assert len(chains(lines, keep_going=True)) == 2


@pytest.mark.parametrize(
    "text",
    [2 * (json.dumps(TASKS) + "\n"), json.dumps([TASKS] * 2), json.dumps({"chains": [TASKS] * 2})],
    ids=["lines", "array", "under a key"],
)
def test_a_tasks_deadline_is_its_let_and_a_name_may_repeat(chains, caplog, text):
    found = chains(text)
    assert brief(found) == [("steer", STEER, None, None)] * 2
    assert "taken as its LET" in " ".join(of_stages(found[0])) and "LET" not in caplog.text


def test_a_deadline_beside_the_tasks_is_the_chains(chains):
    found = chains(json.dumps(TASKS | {"deadline": 99}, indent=1))
    assert brief(found) == [("steer", STEER, 99, None)]


@pytest.fixture
def toro(saved, tmp_path):
    def folder(*lines):
        tasks = (
            "task_name;period;offset;priority;wcet;resource;bcrt;wcrt;let\n"
            "sense;6;1;n/a;n/a;unknown;n/a;n/a;2\n"
            "fuse;15;4;n/a;n/a;unknown;n/a;n/a;5\n"
            "act;9;2;n/a;n/a;unknown;n/a;n/a;3\n"
            "BET_a;8;1;n/a;n/a;unknown;1;3;0;n/a\n"
            "late;8;1;n/a;n/a;unknown;1;3;2\n"
            "log;10;0;1;2;core;1;n/a;n/a\n"
        )
        saved(tasks, "tasks.csv")
        saved("\n".join(["chain_name;e2e_deadline;members", *lines]), "chains.csv")
        return tmp_path

    return folder


def test_a_folder_of_toro(toro, caplog):
    folder = toro("main;40;sense;fuse;act", "short;n/a;fuse;act;")
    words = ["6:offset=1:delay=2:name=sense", "15:offset=4:delay=5:name=fuse"]
    words.append("9:offset=2:delay=3:name=act")
    expected = [("main", Chain(words), 40, "write"), ("short", Chain(words[1:]), None, None)]
    for path in (folder, folder / "tasks.csv", folder / "chains.csv"):
        assert brief(read_chains(path, Options())) == expected
    assert caplog.text == ""


def test_a_task_of_toro_without_a_let(toro, caplog):
    with pytest.raises(
        InputError, match=r"chains\.csv: line 2: .*task 'log' .*Response times are needed"
    ):
        list(read_chains(toro("main;40;sense;log"), Options()))
    (found,) = read_chains(toro("main;40;sense;log"), Options(), let=True)
    assert found.chain.stages[1].delay == 10
    assert "a LET is given one of its period" in " ".join(of_stages(found)) and not caplog.text


def test_what_a_folder_lacks(toro):
    with pytest.raises(InputError, match="no task 'plan'"):
        list(read_chains(folder := toro("main;40;sense;plan;act"), Options()))
    (folder / "chains.csv").unlink()
    with pytest.raises(InputError, match=r"has no chains\.csv"):
        list(read_chains(folder, Options()))


def test_toro_goes_by_a_tasks_name(toro):
    folder = toro("main;40;sense;BET_a;n/a")
    (found,) = read_chains(folder, Options())
    assert found.chain.words()[1] == "8:offset=1:wcrt=3:name=BET_a"
    (found,) = read_chains(folder, Options(), let=True)
    assert [x.delay for x in found.chain.stages] == [2, 8]
    assert "A task without a LET is given one of its period." in said(found)
    with pytest.raises(InputError, match=r"'late' .*: wcrt: is above the delay"):
        list(read_chains(toro("main;40;sense;late"), Options()))


def test_which_rows_are_one_chain(chains):
    found = chains("Event chain,Task,Period (ms)\nA,a,40\nA,b,20\nB,c,100\nB,d,10\n")
    assert [(x.name, len(x.chain.stages)) for x in found] == [("A", 2), ("B", 2)]
    (found,) = chains("chain,period\nT\u00fcr,1\nT\u00fcr,2\nTu\u0308r,3\nTu\u0308r,4\n")
    assert (found.name, len(found.chain.stages)) == ("T\u00fcr", 4)


def test_a_tasks_id_is_not_its_place(chains):
    (found,) = chains("task_id,period,delay\n2,10,1\n1,15,2\n3,4,1\n")
    assert analyze(found.chain).max_reaction_time == 31


def test_the_end_to_end_deadline_counts(chains, caplog):
    (found,) = chains("Period (ms),Deadline (ms),E2E deadline (ms)\n50,50,100\n50,50,100\n")
    assert (found.deadline, "LET" in caplog.text) == (100, False)
    assert "The column 'Deadline (ms)' is not read" in said(found)[-1]


def test_a_rate_or_a_period_in_each_row(chains, caplog):
    (found,) = chains("Rate (Hz),Period (ms),Delay (ms)\n30,,8\n,10,1\n")
    assert found.chain == Chain(["30Hz:delay=8ms", "10ms:delay=1ms"])
    assert (said(found), caplog.text) == ((), "")
    (found,) = chains("Rate (Hz),Period (ms)\n30,33\n100,10\n")
    assert found.chain == Chain(["33ms", "10ms"])


def test_empty_surplus_cells_are_ignored(chains):
    assert chains("period,delay\n10,1,n/a\n20,2,,\n") == chains("period,delay\n10,1\n20,2\n")


@pytest.mark.parametrize("flags", [["--runs", "--quantile", "99%"], ["--decimals-only"]])
@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_our_results_are_read_back(command, tmp_path, caplog, suffix, flags):
    words, output = ["30Hz:delay=5ms", "10ms:offset=1ms"], tmp_path / f"results.{suffix}"
    command("chain", *words, "--at", "any", "--deadline", "100/3", "--output", output, *flags)
    caplog.clear()
    (found,) = read_chains(output, Options())
    assert (found.chain, str(found.deadline), found.deadline_at) == (Chain(words), "100/3", "any")
    assert (said(found), caplog.text) == ((), "")
    assert found.has_offsets and found.has_delays


def test_a_whole_chain_in_another_unit(chains):
    (found,) = chains("name,stages,deadline,unit,assumptions\na,10 20,30,ms,None.\n", unit="us")
    assert brief([found]) == [("a", Chain(["10000us", "20000us"]), 30_000, None)]
    assert (said(found), found.has_offsets, found.has_delays) == ((), False, False)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "period (ms);delay (us);slots (ms)\n10;2,5..8;0+7,5\nEvent;1,500..2,500:uniform;\n"
            "20;2@90,5%+8@9,5%;\n5;1..2ms;\n",
            "10ms:delay=2.5..8us:slots=0+7.5ms event:delay=1.5..2.5us:uniform "
            "20ms:delay=2us@90.5%+8us@9.5% 5ms:delay=1..2ms",
        ),
        (
            "period,delay,unit\n10,2@9 + 8@1,ms\n5,1..2:uniform,ms\n",
            "10ms:delay=2ms@9+8ms@1 5ms:delay=1..2ms:uniform",
        ),
        (
            "rate (Hz),Response time (ms),Release jitter (us)\n50,3,100\nevent,1,\n",
            "50Hz:wcrt=3ms:jitter=100us event:wcrt=1ms",
        ),
        ("period,min delay,avg delay,Delay max\n10,1,2,3\n20,,,4\n", "10:delay=1..3 20:delay=0..4"),
        ("period,LET,WCRT,WCET\n10,5,5,1\n20,,7,7\n", "10:delay=5 20:wcrt=7"),
        ("period,Trigger,delay\n10,timer,1\n-,data-triggered,2\n", "10:delay=1 event:delay=2"),
        (
            '{"tasks": [{"period": 9, "wcrt": 3}, {"period": 9, "wcrt": 0, "slots": [0, 1.5]}]}',
            "9:wcrt=3 9:slots=0+1.5",
        ),
        ("stages\n10:wcrt=3 event:delay=1..2:measured\n", "10:wcrt=3 event:delay=1..2"),
    ],
    ids=range(8),
)
def test_every_kind_of_stage(chains, text, words):
    (found,) = chains(text)
    assert (found.chain, found.has_delays, found.has_offsets) == (Chain(words), True, False)


def test_jitter_is_no_delay(chains):
    (found,) = chains("period,jitter\n10,1\n")
    assert (found.chain, found.has_delays) == (Chain("10:jitter=1"), False)


def test_every_chain_tells_of_a_row_that_stands_alone(chains):
    first, _ = chains("chain,period\nbrake,10\nbrak,20\nbrake,5\n")
    (doubt,) = said(first)
    assert doubt.startswith("The chain 'brak' has only line 3")
    assert len(chains("chain,period\n1,10\n2,20\n", columns=[("chain", "chain")])) == 2


@pytest.mark.parametrize("form", ["--json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "words", ["10ms:wcrt=3ms:jitter=1ms event:delay=1..2ms", "9:slots=0+2:delay=1@3+2@1", "10"]
)
def test_every_kind_of_stage_is_read_back(command, tmp_path, caplog, form, words):
    output, asked = tmp_path / f"results.{form}", ["--quantile", "90%", "--deadline", "9"]
    if form == "--json":
        output.write_text(command("chain", words, *asked, form).out)
    else:
        command("chain", words, *asked, "--output", output)
    (found,) = read_chains(output, Options())
    assert (found.chain, found.deadline, said(found)) == (Chain(words), 9, ())
