from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import EmptySet, FiniteSet, Interval, Rational, sqrt

from aoi_exact import Chain, InputError, LimitError, System, analyze
from aoi_exact.checking.claim import Undefined
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.hunt import solve
from aoi_exact.hunt.every_p.cases import with_p
from aoi_exact.hunt.expression import evaluate, statement
from aoi_exact.strategies import systems
from tests.command import document, refusal, run
from tests.formulas.test_of_chain import chains

KNOWN = System(6, 10, 15, 3, 4, 1, 1)
FLAGS = ["--receiver", 6, "--source", 10, "--network", 15, "--model", "extended"]
SAMPLES = [mpq(k, 48) for k in range(1, 49)]
HALF, TINY = Rational(1, 2), Rational(1, 10**30)


def holding(solved, samples=SAMPLES):
    return [p for p in samples if solved.contains(to_sympy(p))]


def test_known_values():
    assert solve(KNOWN, "mean <= 20") == Interval((31 - sqrt(271)) / 23, 1)
    assert solve(KNOWN, "cdf(30) >= 0.99") == Interval(Rational(9, 8) - 3 * sqrt(5) / 40, 1)
    least = solve(System(20, 30, 7, 0, 0, 1, 1), "mean <= 25").start
    assert (least.poly.degree(), str(least.evalf(12))) == (10, "0.577200793719")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("(p - 1/2)**2 > 0", Interval.open(0, HALF) | Interval.Lopen(HALF, 1)),
        ("(p*p - 1/2)**2 <= 0", FiniteSet(sqrt(2) / 2)),
        ("(p*p - 1/2)**3 < 0", Interval.open(0, sqrt(2) / 2)),
        ("p**3 * q**2 > 0", Interval.open(0, 1)),
        ("p*q <= 0", FiniteSet(1)),
        ("p <= 0", EmptySet),
        ("abs(p - 1/2) <= 1e-30", Interval(HALF - TINY, HALF + TINY)),
        ("p < 1e-30 or q < 1e-30", Interval.open(0, TINY) | Interval.Lopen(1 - TINY, 1)),
        ("p >= 1/2 and 2*p*p - p <= 0", FiniteSet(HALF)),
        ("max(p, q) <= 2/3 and min(p, 1/2) == p", Interval(Rational(1, 3), HALF)),
        ("1/(p - 1/2) < 4", Interval.open(0, HALF) | Interval.Lopen(Rational(3, 4), 1)),
        ("(1/2 - p)**-3 > 0 and q**0 == 1", Interval.open(0, HALF)),
        ("q**7 <= 1/100", Interval(1 - sympy.root(Rational(1, 100), 7), 1)),
        ("max < 100", FiniteSet(1)),
        ("p < 1/2 or p < 1 or max < 100", Interval.Lopen(0, 1)),
    ],
)
def test_roots_of_every_kind(expression, expected):
    assert solve(KNOWN, expression) == expected


def test_a_window_between_irrational_roots():
    words = ["symbolic", *FLAGS, "--solve", "abs(mean - 20) < 1e-30"]
    (span,) = document(*words)["holds_for"]
    assert mpq(span["from_decimal"]) < mpq(span["to_decimal"])
    for end in ("from", "to"):
        p = mpq(span[f"{end}_decimal"])
        assert abs(analyze(System(6, 10, 15, 0, 0, 1, 1, p=p)).mean - 20) < mpq(1, 10**30)
        assert abs(sympy.sympify(span[end]).evalf(60) - to_sympy(p)) < TINY
        assert not span[f"{end}_included"]


@settings(max_examples=40)
@given(
    systems("general", 12),
    st.sampled_from(
        [
            "mean <= B' + N'",
            "cdf(B' + 2*N') >= 9/10 or variance > mean**2",
            "abs(mean - min - N'/p) < max(1, B'*q) and not cdf(min) == p",
            "variance/(mean - B' - 3) < N'",
        ]
    ),
)
def test_a_system_agrees_with_dense_samples(system, text):
    def holds(p):
        try:
            return evaluate(statement(text, "general"), analyze(replace(system, p=p)))
        except Undefined:
            return False

    assert holding(solve(system, text)) == list(filter(holds, SAMPLES))


@settings(max_examples=25)
@given(chains(more=[":free", ":delay=0..2:uniform"]), st.booleans(), st.integers(5, 40))
def test_a_chain_agrees_with_dense_samples(chain, is_shared, limit):
    chain = with_p(chain, [1], mpq(3, 4))
    numbers = [n for n, x in enumerate(chain.stages, 1) if x.p < 1 and (is_shared or n == 1)]
    bursts = [chain.stages[n - 1].burst for n in numbers]
    allowed = [p for p in SAMPLES[3::4] if all(p * (1 + x) >= 1 for x in bursts if x)]

    def holds(p):
        age = analyze(with_p(chain, numbers, p))
        is_low = age.mean_reaction_time < limit or age.variance <= limit
        return is_low != (age.cdf(limit) > mpq(9, 10))

    low, likely = f"(mean_reaction_time < {limit} or variance <= {limit})", f"cdf({limit}) > 0.9"
    text = f"{low} and not {likely} or {likely} and not {low}"
    solved = solve(chain, text, unknown=None if is_shared else "p1")
    assert holding(solved, SAMPLES[3::4]) == list(filter(holds, allowed))


def test_times_are_in_the_unit():
    in_ms = System.from_times("0.6ms", "1ms", "1.5ms")
    assert solve(in_ms, "mean <= 2 and cdf(3) > 0.9 and variance < 1") == solve(
        System(6, 10, 15), "mean <= 20 and cdf(30) > 0.9 and variance < 100"
    )
    assert solve(System(6, 10, 15), "mean <= 20", at="any") == solve(
        System(6, 10, 15), "mean <= 17"
    )


@pytest.mark.parametrize("delay", ["delay=2..8", "wcrt=8", "delay=0@1+12@1"])
def test_bounds_take_only_what_the_worst_case_settles(delay):
    chain = Chain(f"10:{delay}:p=1/2 15 6")
    for text in ("mean >= 20", "variance <= 9", "mean == 30", "cdf(40) < 1", "-2*mean < 5"):
        with pytest.raises(InputError, match="worst case"):
            solve(chain, text)
    least = solve(chain, "not 2*mean/3 - cdf(40) > 20").start
    above = mpq(str(sympy.ceiling(least * 1000))) / 1000
    for p, expected in ((above, True), (above - mpq(1, 1000), False)):
        age = analyze(with_p(chain, [1], p))
        worst = getattr(age, "worst", age)
        assert (2 * worst.mean / 3 - worst.cdf(40) <= 20) is expected


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("quantile(0.99) <= 30", r"cdf\(x\) >= 0.99"),
        ("floor(mean) < 3", "without rounding"),
        ("cdf(mean) < 1", "argument"),
        ("2**p < 2", "exponent"),
        ("cdf(30ms) < 1", "plain number"),
    ],
)
def test_what_is_not_rational_is_refused(expression, cause):
    with pytest.raises(InputError, match=cause):
        solve(KNOWN, expression)


def test_roots_of_a_high_degree():
    assert solve(KNOWN, "(3*p - 1)*(p**50 + p + 1) < 0") == Interval.open(0, Rational(1, 3))
    (span,) = document("symbolic", *FLAGS, "--solve", "cdf(700) >= 0.99")["holds_for"]
    assert 0 <= sympy.Rational(span["from_decimal"]) - sympy.sympify(span["from"]).n(30) < 1e-12
    assert "long polynomial" in run("symbolic", *FLAGS, "--solve", "cdf(700) >= 0.99").stdout


def test_a_high_degree_is_refused():
    with pytest.raises(LimitError, match="degree"):
        solve(KNOWN, "p**3 * q**500 < 1e-9")


def test_the_command_says_what_is_unknown_and_undefined():
    stages = ["10:p=0.9:burst=3", "15:p=0.8", "6"]
    text = run("symbolic", *stages, "--solve", "1/(2*p - 1) < 9", "--for", "p1").stdout
    assert "holds for 0.25 ≤ p1 < 0.5 and 0.555555555556 < p1 ≤ 1" in text
    assert "undefined for p1 = 0.5" in text and "keep p2 = 0.8" in text and "below 1/4" in text
    assert "p1 to p3" in refusal("symbolic", *stages, "--solve", "mean < 9", "--for", "p4")
    assert "--for p1" in refusal("symbolic", 10, 15, "--solve", "mean < 9")
    assert "goes with --solve" in refusal("symbolic", *stages, "--for", "p1")
