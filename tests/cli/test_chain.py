import csv
import json
import shlex
import signal
import subprocess

import psutil
import pytest
import sympy

from tests.command import COMMAND, document, process, refusal, run, wait_for

FIVE = [
    "6:offset=1:delay=2",
    "10:offset=3:delay=1",
    "15:offset=4:delay=5",
    "4:delay=1",
    "9:offset=2:delay=3",
]
FIGURES = ("max_reaction_time", "mean_reaction_time", "min_reaction_time", "max_reduced_data_age")


@pytest.mark.parametrize(
    ("at", "expected"),
    [("read", ("95/2", "55")), ("write", ("105/2", "60")), ("any", ("55", "65"))],
)
def test_the_figures_do_not_depend_on_the_point(at, expected):
    found = document("chain", "10ms", "15ms", "15ms", "5ms", "--let", "--at", at)
    assert (found["mean"], found["max"], found["unit"]) == (*expected, "ms")
    assert [found[name] for name in FIGURES] == ["65", "55", "45", "60"]
    assert sum(map(sympy.Rational, found["contributions"])) == sympy.Rational(found["mean"])


def test_runs():
    found = document("chain", *FIVE, "--runs", "--deadline", 35)
    assert (found["at"], found["throughput"]) == ("any", "1/15")
    assert (found["longest_exceedance"], found["window_misses"]) == ("11", 2)
    found = document("chain", *FIVE, "--runs", "--deadline", 1, "--window", 7)
    assert (found["longest_exceedance"], found["window_misses"]) == ("inf", 7)


def test_the_formula():
    stages = ["4:delay=1", "3:offset=1:delay=1:p=1/2", "6:delay=2:p=9/10", "4:offset=1"]
    formula = document("chain", *stages, "--symbolic")["mean_formula"]
    assert formula == document("symbolic", *stages)["mean"]
    values = {"p2": sympy.Rational(1, 2), "p3": sympy.Rational(9, 10)}
    assert sympy.sympify(formula).subs(values) == sympy.Rational(2209, 165)


def test_a_statistic_out_of_reach_leaves_the_others():
    done = run("chain", 4, "3:p=1e-9", 6, 4, "--quantile", 0.5, "--json", status=2)
    found = json.loads(done.stdout)
    assert "stage 2" in found["quantiles"]["1/2"]["withheld"] and found["min"] == "0"
    assert done.stderr.startswith("Error: withheld: quantile_1/2: the work is past the limit")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "tasks.csv").write_text("task_name;period;offset;let\na;15;4;5\nb;9;2;3\nc;1;0;1\n")
    (tmp_path / "chains.csv").write_text(
        "chain_name;e2e_deadline;members\n=one;20;a;b\ntwo;n/a;b;c\n"
    )
    return tmp_path


def test_a_folders_deadline_applies_at_the_write(folder):
    one, two = document("chain", "--input", folder, "--deadline", 10)["results"]
    assert (one["name"], one["max"], one["deadline"]) == ("=one", "19", "20")
    assert (one["at"], one["deadline_at"], one["miss_probability"]) == ("read", "write", "1/5")
    assert (two["deadline"], two["deadline_at"], two["miss_probability"]) == ("10", "read", "1/9")
    assert "P(age at write > 20)" in run("chain", "--input", folder, "--chain", "=one").stdout


def test_a_table_of_results(folder):
    run("chain", "--input", folder, "--runs", "--output", folder / "out.csv")
    one, two = csv.DictReader((folder / "out.csv").read_text().splitlines())
    assert (one["name"], one["stages"]) == ("'=one", "15:offset=4:delay=5 9:offset=2:delay=3")
    assert (one["max_reaction_time"], one["throughput"], two["window_misses"]) == ("31", "1/15", "")
    assert "is the input" in refusal("chain", "--input", folder, "--output", folder / "tasks.csv")
    assert "--chain" in refusal("chain", "--input", folder, "--plot", folder / "age.png")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "give either the stages"),
        ([10, "--at", "read"], "has no read"),
        ([10, 5, "--at", "end"], "read, write or any"),
        ([10, 5, "--runs", "--at", "read"], "any instant"),
        (["10:p=0.5", 5, "--runs"], "without loss"),
        ([10, 5, "--window", 3], "goes with --runs"),
        ([10, "5:free", "--ages", 3], "free clock"),
    ],
)
def test_bad_input(words, cause):
    assert cause in refusal("chain", *words)


def test_the_printed_command_confirms_the_offsets():
    found = document("offsets", "20ms:name=a b; $(c)", "50ms", "5ms", "50Hz", "--let")
    assert (found["value"], found["optimal"], found["lower_bound"]) == ("155", True, "155")
    assert (found["offsets"][0], found["as_given"], found["free_running"]) == ("0", "160", "190")
    again = document(*shlex.split(found["command"])[1:])
    assert (again["max_reaction_time"], again["stages"][0]["name"]) == ("155", "a b; $(c)")


@pytest.mark.slow
def test_ctrl_c_gives_the_offsets_found_so_far():
    periods = [19, 12, 17, 20, 13, 18, 11, 14, 15, 16] * 2
    words = [*COMMAND, "offsets", *map(str, periods), "--time-limit", "200", "--json"]
    with process(words, stdout=subprocess.PIPE) as child:
        wait_for(lambda: sum(psutil.Process(child.pid).cpu_times()[:2]) > 2)
        child.send_signal(signal.SIGINT)
        found = json.loads(child.communicate(timeout=100)[0])
    assert (child.returncode, found["optimal"], found["interrupted"]) == (0, False, True)
    assert int(found["lower_bound"]) < int(found["value"]) <= int(found["as_given"])


def test_our_own_json_keeps_its_deadline_at_its_point():
    written = run("chain", "10ms", "4ms", "--at", "any", "--deadline", "9ms", "--json").stdout
    (again,) = json.loads(run("chain", "--input", "-", "--json", input=written).stdout)["results"]
    assert (again["deadline_at"], again["miss_probability"]) == ("any", "1/5")


def test_a_task_has_a_deadline_or_a_delay():
    tasks = '{"tasks": [{"period": 20, "deadline": 10, "delay": 3}, {"period": 50, "deadline": 3}]}'
    assert "give one of the two" in run("chain", "--input", "-", input=tasks, status=2).stderr


def test_offsets_can_go_on_past_a_chain_without_a_maximum():
    table = "chain,period,p\na,4,0.5\na,6,1\nb,4,1\nb,6,1\n"
    done = run("offsets", "--input", "-", "--keep-going", "--json", input=table, status=2)
    assert [(x["name"], x["value"]) for x in json.loads(done.stdout)["results"]] == [("b", "8")]
    assert "chain 'a': under loss" in done.stderr


def test_plots_are_refused_with_their_cause(tmp_path):
    path = tmp_path / "age.png"
    assert "same file" in refusal("chain", 10, 4, "--plot", path, "--timeline", path)
    assert "100 stages" in refusal("chain", *[3] * 101, "--timeline", path)
    assert "losses of stage 1" in run("chain", "10:p=1e-9", 5, 20, "--plot", path, status=2).stderr


def test_a_report_says_each_figure_once():
    assert "best" not in run("chain", "10:delay=1..3", 15).stdout
    assert "15/2" not in run("chain", "10:delay=2", "15:delay=1").stdout
    returning = ["10:clock=a", "20:clock=b", "10:clock=a", "--deadline", 30]
    assert "no miss probability" in run("chain", *returning).stdout
