import json
import shlex
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

from aoi_exact.cli import app
from aoi_exact.conformance import judge_samples
from aoi_exact.conformance.program.protocol import chain_command, hunt_program
from tests.command import COMMAND, document, process, require, run, running, wait_for

pytestmark = pytest.mark.slow

SOURCE = Path(__file__).parents[2] / "examples" / "age.c"


def compiled(folder, *flags):
    require("cc")
    subprocess.run(["cc", "-Wall", "-Werror", *flags, "-o", folder / "age", SOURCE], check=True)
    return folder / "age"


def python(code):
    return shlex.join([sys.executable, "-u", "-c", code])


def test_the_c_example_passes(tmp_path):
    found = document(
        "hunt", "--program", compiled(tmp_path), "--model", "general", "--examples", 200
    )
    assert (found["counterexample"], found["examples"]) == (None, 200)
    assert found["compared"] == ["mean", "min", "max"]


def test_a_truncating_remainder_is_caught_and_shrunk(tmp_path):
    found = document("hunt", "--program", compiled(tmp_path, "-DTRUNCATING"), status=1)
    assert list(found["counterexample"]["parameters"].values())[:3] == ["1", "2", "3"]
    assert found["counterexample"]["values"]["right mean"] == "3/2"


def test_every_key_of_the_protocol():
    program = python("""
import json, sys
from aoi_exact import System, analyze
for line in sys.stdin:
    request = json.loads(line)
    deadline = request.pop("deadline")
    age = analyze(System(**request))
    print(json.dumps({
        "variance": float(age.variance), "max": None if age.max is None else str(age.max),
        "quantiles": {"0.9": int(age.quantile("9/10"))}, "ages": [int(next(age.ages()))],
        "miss_probability": str(age.miss_probability(deadline)),
    }))
""")
    words = ["hunt", "--program", program, "--model", "extended", "--examples", 60]
    assert len(document(*words, "--tolerance", "1e-9%")["compared"]) == 5
    assert (
        "program's variance"
        in document(*words, "--tolerance", 0, status=1)["counterexample"]["values"]
    )


@pytest.mark.parametrize(
    ("code", "report"),
    [
        ("input(); raise KeyError('my bug')", "crashed (exit status 1)"),
        ("import os; os.abort()", "crashed (Abort"),
        ("input(); print('{\"min\": 0}')", "ended without a reply"),
        ("while input(): print('mean is 3')", "garbled"),
        ("while input(): print('{\"maen\": 0}')", "Did you mean mean?"),
        ('while input(): print(\'{"mean": "three"}\')', "garbled"),
        ("while True: print(input())", "gives none of"),
        ("while True: print('x' * 99999, end='')", "bytes long"),
    ],
)
def test_a_faulty_program_is_reported(code, report):
    done = run("hunt", "--program", python(code), "--timeout", 60, status=1)
    assert report in done.stdout
    assert "receiver = " in done.stdout
    assert not done.stderr


@pytest.mark.parametrize("interrupted", [False, True])
def test_no_process_outlives_a_hang(interrupted):
    program = "sh -c 'trap \"\" TERM; sleep 600 & sleep 600'"
    words = [*COMMAND, "hunt", "--program", program, "--timeout", "60" if interrupted else "2"]
    with process(words, stdout=subprocess.PIPE) as child:
        family = psutil.Process(child.pid)
        wait_for(lambda: sum(x.name() == "sleep" for x in family.children(recursive=True)) == 2)
        children = family.children(recursive=True)
        if interrupted:
            child.terminate()
        assert ("hung" in child.communicate()[0]) != interrupted
    wait_for(lambda: not running(children))


def hunted(code, model, examples=40):
    """Search a program that answers each `request` with the value of this expression."""
    program = python(f"""
import json, runpy, sys
walk = runpy.run_path({str(Path(__file__).with_name("faulty_chain.py"))!r})["walk"]
ages = runpy.run_path({str(SOURCE.with_name("simulator.py"))!r})["ages"]
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({code}, default=str))
""")
    return hunt_program(program, None, 60, model, [], examples, 0, 12)


LOSSLESS = "all(x['p'] == '1' for x in request['stages']) and walk(request['stages'], {!r}) or {{}}"


def test_a_correct_chain_analyser_passes():
    found = hunted(LOSSLESS.format(None), "chain")
    assert (found.search.counterexample, found.search.examples) == (None, 40)
    assert "max_reaction_time" in found.compared


@pytest.mark.parametrize(
    ("bug", "stages"), [("no-last-delay", "1 1:delay=1"), ("no-offsets", "2 2:offset=1")]
)
def test_a_chain_analysers_bug_is_shrunk_and_shown(bug, stages):
    example = hunted(LOSSLESS.format(bug), "chain").search.counterexample
    assert example.parameters == {"stages": stages}
    shown = CliRunner().invoke(app, ["chain", *chain_command(example), "--json"]).stdout
    assert json.loads(shown)["max_reaction_time"] == example.values["right max_reaction_time"]


TRACE = """dict(first_read=0, trace=[age for _, age in ages(
    600, *(int(request[x]) for x in ("receiver", "source", "network")), {}, 1)])"""


def test_a_reply_may_be_a_trace():
    found = hunted(TRACE.format(0), "basic", 20)
    assert (found.search.counterexample, found.compared) == (None, ["trace"])
    values = hunted(TRACE.format(1), "basic").search.counterexample.values
    assert values["program's trace"].startswith("impossible")


@pytest.mark.parametrize(
    ("reads", "under_loss", "reason"),
    [(3, "[None] * 3", "all warm-up"), (1, "trace", "too short")],
)
def test_a_trace_that_can_show_nothing_is_not_counted(reads, under_loss, reason):
    program = python(f"""
import json, sys
for line in sys.stdin:
    x = json.loads(line)
    trace = []
    for k in range({reads}):
        now = then = k * int(x["receiver"])
        for stage in "network", "source":
            then -= 1 + (then - 1 - int(x[stage + "_offset"])) % int(x[stage])
        trace.append(now - then)
    print(json.dumps(dict(first_read=0, trace=trace if x["p"] == "1" else {under_loss})))
""")
    found = hunt_program(program, None, 5, "extended", [], 20, 0, 10)
    assert (found.fault, found.search.counterexample) == (None, None)
    assert reason in "".join(found.search.undefined)
    assert found.notes[0].endswith("checked exactly: 20.")
    assert found.notes[1].endswith("No trace's frequencies were tested.")


def test_the_traces_of_a_search_share_one_level(monkeypatch):
    levels = []

    def judge(*given, level, **how):
        levels.append(level)
        return judge_samples(*given, level=level, **how)

    monkeypatch.setattr("aoi_exact.conformance.program.protocol.judge_samples", judge)
    hunted(TRACE.format(0), "basic", 20)
    assert len(levels) == 20 and sum(levels) * 10**6 < 1
