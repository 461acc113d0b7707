"""One offset for each task of chains that share tasks."""

import os
import random
import signal
import subprocess
import sys
from itertools import product

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, analyze
from aoi_exact.offsets import program
from aoi_exact.offsets.together import search_together
from aoi_exact.task_set import ListedChain, TaskSet
from tests.command import document, refusal, run

#: Each chain alone can have the reaction time 10, but their waits add up to 6.
RING = "chain,task,period,delay,deadline\nx,a,8,1,{0}\nx,b,8,1,{0}\ny,b,8,1,{0}\ny,a,8,1,{0}\n"
MIXED = """chain,task,period,offset,delay,wcrt,jitter,p,burst,free,deadline,deadline_at,allow
=1+1,007,50Hz,3ms,,2ms,1ms,,,,90ms,write,
=1+1,@bus,event,,1..2ms,,,,,,,,
=1+1,"a: b, c",30Hz,,,4ms,,,,,,,
two,2,10000us,,1500us,,,0.9,1,,70000us,read,1%
two,007,20000us,3000us,,2000us,1000us,,,,,,
two,1,5000us,,1000us,,,,,yes,,,
none,1,5ms,,1ms,,,,,,,,
none,2,10ms,,0.125..1.125ms,,,,,,,,
"""


@pytest.fixture
def together(tmp_path):
    def words(text, suffix="csv"):
        (path := tmp_path / f"given.{suffix}").write_text(text)
        return "offsets", "--input", path, "--together"

    return words


def small_system(rng):
    periods = dict(zip("abc", rng.choices([2, 3, 4, 6, 7], k=3), strict=True))
    given = {name: rng.randrange(9) for name in periods}
    for number in range(rng.randint(2, 3)):
        words = []
        for name in rng.choices("abc", k=rng.randint(2, 4)):
            delay = rng.choice(["delay=0", "delay=1", "delay=1..3", "wcrt=2", "jitter=1"])
            more = rng.choice([""] * 8 + [":free", ":p=3/4:burst=1"])
            words.append(f"{periods[name]}:offset={given[name]}:{delay}{more}:name={name}")
            words += ["event:delay=1"] * (rng.random() < 0.1)
        at = rng.choice(["any", "write", *["read"] * ("event" not in words[-1])])
        yield ListedChain.of(
            Chain(words), str(number), deadline=mpq(rng.randint(12, 16)), deadline_at=at
        )


def least_slack(goals, offsets):
    moved = (x.chain.with_offsets(offsets.get(y.name, 0) for y in x.chain.stages) for x in goals)
    return min(
        x.deadline - analyze(y, x.deadline_at).max for x, y in zip(goals, moved, strict=True)
    )


@pytest.mark.parametrize("seed", range(40))
def test_no_offsets_do_better(seed, monkeypatch):
    monkeypatch.setattr(program, "_FIRST_JOBS", seed % 2)  # so that it must find the worst jobs
    goals = list(small_system(random.Random(seed)))
    stages = {y.name: y for x in goals for y in x.chain.stages if y.name}
    fixed = list(stages)[: seed % 3]
    best = search_together(TaskSet(goals), fixed, mpq(60))
    choices = [[x.offset] if x.name in fixed else range(int(x.period)) for x in stages.values()]
    every = (least_slack(goals, dict(zip(stages, x, strict=True))) for x in product(*choices))
    assert best.optimal
    assert best.least_slack == best.upper_bound == max(every) == least_slack(goals, best.offsets)
    assert all(best.offsets[name] == stages[name].offset for name in fixed)


def test_the_worst_job_of_a_long_hyperperiod_is_found():
    chain = Chain("10006:name=a 10007:delay=1:name=b 20018:name=c 6:name=d")
    best = search_together(TaskSet([ListedChain.of(chain, "x")]), [], mpq(60))
    assert best.optimal and best.least_slack == 0


def test_a_chain_with_slack_to_spare_is_made_short_too(together):
    found = document(*together(RING.format(13) + "z,c,8,3,99\nz,d,8,2,99\n"))
    assert [x["worst"] for x in found["results"]] == ["13", "13", "13"]
    assert (found["least_slack"], found["as_given"], found["tick"]) == ("0", "-4", "1")


def test_it_says_what_no_offsets_can_do_only_with_a_proof(together):
    assert "No offsets" not in run(*together(RING.format(13))).stdout
    assert (
        "can meet all the deadlines together." in run(*together(RING.format(12)), status=1).stdout
    )
    alone = run(*together(RING.format(9)), status=1).stdout
    assert "of y, even for that chain alone: it is over by 1 or more" in alone
    kept = run(*together(RING.format(13)), "--fix", "a", "--fix", "b", status=1).stdout
    assert "together, with those of --fix as they are" in kept
    hurried = document(*together(RING.format(12)), "--time-limit", 0, status=1)
    assert (hurried["least_slack"], hurried["upper_bound"], hurried["optimal"]) == (
        "-5",
        "2",
        False,
    )
    assert "No offsets" not in str(hurried)


def test_a_chain_without_a_deadline_counts_with_its_own_optimum(together):
    found = document(*together(RING.format("")))
    assert (found["least_slack"], found["optimal"]) == ("-3", True)
    assert {(x["deadline"], x["verdict"]) for x in found["results"]} == {(None, "no-deadline")}
    assert "No offsets" not in str(found)
    found = document(*together(RING.format("")), "--deadline", 6, "--at", "write")
    assert found["least_slack"] == "1"


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    "text, flags",
    [
        (MIXED, ["--fix", "007"]),
        (
            "chain,task,period\nx,a,20\nx,b,50\ny,b,50\ny,c,5\n",
            ["--let", "--unit", "ms", "--deadline", "150"],
        ),
    ],
)
def test_check_reads_the_output_alike(together, tmp_path, form, text, flags):
    found = document(*together(text), *flags, "--output", path := tmp_path / f"new.{form}")
    checked = document("check", path)
    assert checked["results"] == found["results"]
    again = document("offsets", "--input", path, "--together", "--time-limit", 0)
    assert again["offsets"] == found["offsets"]


def test_ctrl_c_gives_the_best_so_far(together, monkeypatch):
    solve = program.cp_model.CpSolver.solve

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return solve(*arguments)

    monkeypatch.setattr(program.cp_model.CpSolver, "solve", interrupted)
    monkeypatch.setattr(signal, "getsignal", lambda _: signal.default_int_handler)
    found = document(*together(RING.format(20)))
    assert found["interrupted"] and mpq(found["least_slack"]) >= mpq(found["as_given"])


@pytest.mark.parametrize(
    "rows, flags, cause",
    [
        ("y,a,10,,,,\ny,b,8,,,,", [], "'a' has two periods: 8 in chain 'x', and 10 in chain 'y'"),
        ("y,b,8,,,,\ny,a,event,,,,", [], "'a' has two periods"),
        ("y,a,8,1,,,\ny,b,8,,,,", ["--fix", "a"], "is given two offsets"),
        ("x,,8,,,,", [], "stage 3 has no name"),
        ("x,c,8,,1..2:uniform,,", [], "('c'): the search for offsets cannot take a delay with a d"),
        ("x,c,8,,,0+1,", [], "cannot take slots"),
        ("x,c,8,,,,0.9", [], "under loss"),
        ("x,c,8,,1e-15,,", [], "Round the periods"),
        ("", ["--fix", "c"], "there is no task 'c'"),
        ("", ["--minimize", "mean"], "must be max"),
    ],
)
def test_refusals(together, rows, flags, cause):
    text = f"chain,task,period,offset,delay,slots,p\nx,a,8,,,,\nx,b,8,,,,\n{rows}\n"
    assert cause in run(*together(text), *flags, status=2).stderr


def test_two_offsets_for_a_task_are_noted(together):
    done = run(*together("chain,task,period,offset\nx,a,8,1\nx,b,8,2\ny,a,8,3\ny,b,8,10\n"))
    assert "counts as the given one, for 'a'\n" in done.stderr


def test_the_flag_is_pointed_to_and_needed(together):
    alone = together(RING.format(13))[:-1]
    assert "Add --together" in run(*alone).stdout
    assert "goes with --together" in refusal(*alone, "--fix", "a")
    assert "goes with --input" in refusal("offsets", "8", "4", "--together")


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    for name in ("offsets.program", "offsets.together", "reports.shared_offsets"):
        monkeypatch.delitem(sys.modules, f"aoi_exact.{name}", raising=False)
    assert 'pip install ".[solve]"' in refusal("offsets", "--input", "absent.csv", "--together")


def test_all_names_import_without_the_extra():
    code = "import sys; sys.modules['ortools'] = None; from aoi_exact.offsets import *"
    subprocess.run([sys.executable, "-c", code], check=True)
