import json
import os
import subprocess
from fractions import Fraction

import pytest
import sympy

from tests.command import COMMAND, document, on_a_terminal, refusal, run

PERIODS = ["--receiver", 6, "--source", 10, "--network", 15]
EXTENDED = [*PERIODS, "--source-offset", 3, "--network-offset", 4, "--model", "extended"]


def line(label, *words):
    return next(x for x in run(*words).stdout.splitlines() if x.startswith(label))


def test_the_json_keys():
    found = document("analyze", *EXTENDED, "--p", "0,9", "--quantile", "99%", "--deadline", 30)
    expected = {"mean": "421/33", "variance": "59176/1089", "min": "3", "max": None}
    assert found.items() >= expected.items()
    assert (found["quantiles"], found["miss_probability"]) == ({"99/100": "35"}, "7/250")
    assert (found["paper"]["estimate"], found["paper"]["relative_error"]) == ("47/3", "-96/421")


def test_units():
    times = ["--receiver", "20ms", "--source", "20Hz", "--network", "30000us"]
    found = document("analyze", *times, "--deadline", "0.05s")
    assert (found["mean"], found["variance"], found["unit"]) == ("30", "800/3", "ms")
    assert (found["deadline"], found["miss_probability"], found["paper"]) == ("50", "1/15", None)
    assert document("analyze", *times, "--unit", "s")["mean"] == "3/100"
    assert "--slot" in refusal("analyze", *times, "--model", "extended")


def test_the_listing_and_its_tail_add_up_to_one():
    found = document("analyze", *EXTENDED, "--p", "1/2", "--distribution")
    masses = [Fraction(row["probability"]) for row in found["distribution"]]
    assert 0 < 1 - sum(masses) == Fraction(found["tail"]) <= Fraction(1, 10**6)


def test_an_enclosure_is_shown_as_one():
    words = ["analyze", "--receiver", "1e6", "--source", "1e6", "--network", 1, "--p", 0.5]
    mean = document(*words)["mean"]
    assert Fraction(mean["lower"]) <= 500_000 < Fraction(mean["upper"])
    assert "(an enclosure)" in line("mean", *words)


def test_long_fractions_are_shortened_on_a_terminal_only():
    words = ["analyze", "--receiver", "9000", "--source", "9000", "--network", "7", "--p", "0.9"]
    assert len(line("mean", *words)) > 17_000
    shown = on_a_terminal(*words)
    assert " digits)" in shown
    assert len(shown) < 2000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--p", 0], "p: must be above 0"),
        (["--p", "nan"], "not a finite number"),
        (["--p", "1,000"], "ambiguous"),
        (["--p", "1e-999999999"], "exponent"),
        (["--transmission-delay", -1], "cannot be negative"),
        (["--deadline", "3ms"], "no unit"),
        (["--quantile", 99], "quantile"),
        (["--p", "1e-6", "--distribution"], "instead"),
        (["--output", "results.csv"], "goes with --input"),
        (["--plot", "picture.doc"], ".png"),
    ],
)
def test_bad_input(words, cause):
    assert cause in refusal("analyze", *PERIODS, *words)


def test_a_bad_period():
    assert "period must be above 0" in refusal("analyze", *PERIODS[:4], "--network", -1)


def test_symbolic():
    p = sympy.Symbol("p")
    found = document("symbolic", *EXTENDED, "--deadline", 30, "--latex", "--p", ".9")
    assert (
        sympy.cancel(sympy.sympify(found["mean"]) - (3 * p**2 - 22 * p + 30) / (p * (2 - p))) == 0
    )
    for name, value in found["at_p"].items():
        assert sympy.sympify(found[name]).subs(p, sympy.Rational(9, 10)) == sympy.Rational(value)
    assert found["latex"]["mean"].endswith(r",\quad q = 1 - p")


def test_a_long_formula_can_be_read_back():
    found = document("symbolic", "--receiver", 100, "--source", 100, "--network", 97, "--p", "1/3")
    for name, value in found["at_p"].items():
        assert sympy.sympify(found[name]).subs("p", sympy.Rational(1, 3)) == sympy.Rational(value)


def test_analyze_imports_nothing_heavy():
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = {x.split()[-1] for x in run("analyze", *PERIODS, env=env).stderr.splitlines()}
    assert "gmpy2" in imported
    assert not imported & {"sympy", "numpy", "hypothesis", "matplotlib", "distributed"}


def test_a_failure_to_write_is_not_a_finding():
    words = [*COMMAND, "analyze", *map(str, PERIODS)]
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert "too long" in refusal("verify", "theorem-1", "--checkpoint", "x" * 300)


def test_the_report_starts_with_what_was_read():
    words = ["--receiver", "1s", "--source", "4Hz", "--network", "15,7ms", "--loss", "10%"]
    lines = run("analyze", *words, "--receiver-offset", "2ms", "--deadline", 50).stdout.splitlines()
    assert [x.split() for x in lines[1:4]] == [
        ["source", "0.25", "s", "0", "0", "1"],
        ["network", "0.0157", "s", "0", "0", "0.9", "(10%", "lost,", "independently)"],
        ["receiver", "1", "s", "0.002", "s", "0", "1"],
    ]
    assert lines[-1].startswith("P(age > 50 s)")
    assert not any("paper" in x or "in phase" in x for x in lines)


def test_without_offsets_the_report_says_what_the_phases_can_cost():
    words = ["analyze", "--receiver", "20ms", "--source", "10ms", "--network", "5ms"]
    assert "in phase; otherwise the age can approach 15 ms" in line("With no offsets", *words)
    assert "supremum" in line("max", *words, "--free-running")
    free = document(*words, "--free-running", "--deadline", 12, "--quantile", "1/2")
    assert free.keys() - document(*words).keys() == {"free_running"}
    assert (free["max"], free["mean"], free["miss_probability"]) == ("15", "15/2", "9/100")
    assert (free["quantiles"], free["paper"]) == ({"1/2": "15/2"}, None)


def test_a_table_with_free_clocks():
    table = "source,network,receiver,p\n10,5,20,1\n10,5,20,0.5\n"
    found = json.loads(
        run("analyze", "--input", "-", "--free-running", "--json", input=table).stdout
    )
    assert [(x["mean"], x["max"]) for x in found["results"]] == [("15/2", "15"), ("25/2", None)]


def test_latex_has_no_bare_names():
    lines = run("symbolic", *PERIODS, "--deadline", 30, "--latex", "--p", 0.5).stdout.splitlines()
    assert [x[0] for x in lines] == ["\\"] * 3 + ["%"] * (len(lines) - 3)
    assert "_" not in "".join(lines[:3])


def test_a_table_says_which_clocks_run_free():
    table = "source,network,receiver,Free running\n10,5,20,yes\n10,5,20,no\n"
    found = json.loads(run("analyze", "--input", "-", "--json", input=table).stdout)
    assert [row["mean"] for row in found["results"]] == ["15/2", "0"]
    table = "source,network,receiver\n10,5,20\n"
    written = run("analyze", "--input", "-", "--free-running", input=table).stdout
    assert written.splitlines()[1].endswith(",true")
    assert "8 of 8" in run("compare", "-", input=written).stdout
    assert "right 15/2" in run("compare", "-", input=written.replace("15/2", "0"), status=1).stdout
