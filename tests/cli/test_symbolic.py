import pytest
import sympy

from tests.command import document, refusal, run

CHAIN = ["10ms:p=0.5", "15ms:p=0.5:burst=3", "6ms"]


def test_the_keys_of_a_chain():
    found = document("symbolic", *CHAIN, "--variance", "--deadline", 30, "--generating-function")
    exact = document("chain", *CHAIN, "--deadline", 30)
    halves = dict.fromkeys(["p1", "p2"], sympy.Rational(1, 2))
    for name in ("mean", "variance", "miss_probability"):
        assert sympy.sympify(found[name]).subs(halves) == sympy.Rational(exact[name])
    function = sympy.sympify(found["generating_function"]).subs(halves)
    assert sympy.cancel(function).subs("z", 1) == 1
    assert sympy.sympify(found["radius"]).subs(halves) ** 15 == sympy.Rational(3, 2)
    assert found["domain"]["p2"] == "Interval(1/4, 1)"


def test_the_text_names_the_unit_and_the_domain():
    text = run("symbolic", *CHAIN, "--same-p").stdout
    assert "The mean is in ms." in text and "1/4 ≤ p ≤ 1" in text and "p1" not in text


def test_a_model_reads_back():
    names = {name: sympy.Symbol(name) for name in "ABNabn"}
    mean = sympy.sympify(document("symbolic", "--model", "basic")["mean"], locals=names)
    assert mean.subs(dict(zip(names.values(), (17, 7, 5, 1, 1, 2), strict=True))).doit() == 7


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--model", "basic", "--variance"], "needs the periods"),
        (["--model", "basic", "--set", "b"], "as in b=1"),
        ([*CHAIN, "--set", "b=1"], "no periods"),
    ],
)
def test_flags_that_do_not_go_together(words, cause):
    assert cause in refusal("symbolic", *words)
