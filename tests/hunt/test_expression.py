import pytest

from aoi_exact import InputError, LimitError, System, analyze
from aoi_exact.checking.claim import Undefined
from aoi_exact.hunt.expression import evaluate, statement
from aoi_exact.paper import ExtendedModel

AGE = analyze(System(6, 10, 15, 3, 4, 1, 1, "9/10"))


@pytest.mark.parametrize(
    "text",
    [
        "A' == Ap == A′ == receiver == 6 and a*b*n == 30 and A == B == N == g == 1",
        "Delta_B == Δ_B == source_offset == 3 < Delta_N and d_B == 1 and K == 3",
        "0.1 + 0.2 = 0.3 and 1/3*3 == 1 and p == .9 == 1 - q and 1e-30 > 0",
        "mean == 421/33 and quantile(0.99) == 35 and cdf(30) == 0.972 and min == 3",
        "floor(-7/2) == -4 == -7//2 and ceil(7/2) == 4 and -7 % 5 == 3 and abs(−2) ≥ 2",
        "gcd(A', B', 4) == b and lcm(4, 6) == 12",
        "2*3^2 == 18 == 2*3² and 2**-1 == 0.5 and -2**2 == -4 and q^b == 0.01",
        "not (1 < 3 < 2) and (1 > 2 or 2 != 1)",
        "p < 1 or max > 0",
        "max(B', N') == 15 == max(min, 15, mean) and min(A', 7/2, min) == min == 3",
        "floor(1)/ceil(3) == gcd(1, 2)/lcm(1, 3) == (1//1)/(3//1) == A/b*2/3 == 1/3",
        "p == 90% and quantile(99%) == 35 and 95% - 0.05 == p and 7%4 == 3 == 7% 4 and 7%(2) == 1",
        "q**ceil(mean/N') == q and 3**(a + b) == 2187 and q**(a*b) == 1e-10",
    ],
)
def test_true_statements(text):
    assert evaluate(statement(text, "extended"), AGE) is True
    assert evaluate(statement(f"not ({text})", "extended"), AGE) is False


@pytest.mark.parametrize(
    "text",
    [
        "1/(B - 1) > 0",
        "max > 0",
        "quantile(1) > 0",
        "gcd(p, 2) > 0",
        "2**p > 0",
        "0**-1 > 0",
        "alpha(1/2) > 0",
        "alpha(1, -1) > 0",
        "min(1, max) > 0",
        "1//0 > 0",
        "a % 0 > 0",
    ],
)
def test_undefined_statements(text):
    with pytest.raises(Undefined):
        evaluate(statement(text, "extended"), AGE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("varianse > 0", "Did you mean variance"),
        ("flor(mean) > 0", "Did you mean floor"),
        ("n(a - 1) > 0", r"product with \*"),
        ("2a > 0", "cannot read"),
        ("__import__('os') > 0", "unknown function"),
        ("mean.numerator > 0", "not allowed"),
        ("[1][0] > 0", "not allowed"),
        ("(lambda: 1)() > 0", "not allowed"),
        ("'1' > 0", "not allowed"),
        ("1 << 9 > 0", "not allowed"),
        ("abs(**a) > 0", "not allowed"),
        ("True > 0", "not a finite number"),
        ("gcd(a) > 0", "two or more"),
        ("max(a) > 0", "two or more"),
        ("alpha(1, 2, 3) > 0", "takes a read"),
        ("alpha(k) > 0", "k is no variable"),
        ("mean", "must be a comparison"),
        ("a > 1 and b", "must be a comparison"),
        ("(a > 1) + 1 > 0", "must be a number"),
        ("quantile(99) > 0", "at most 1"),
        ("K > 0", "--model extended"),
        ("a > \0", "cannot read"),
    ],
)
def test_refused_statements(text, message):
    with pytest.raises(InputError, match=message):
        statement(text, "basic")


@pytest.mark.parametrize(
    "text",
    ["9**9**9", "A**B**N", "((9**999)**999)**999", "1e999999999", "-" * 900 + "1", "1" * 2000],
)
def test_runaways_are_refused_before_any_search(text):
    with pytest.raises(LimitError):
        statement(f"{text} > 0", "basic")


def test_a_power_that_runs_away_on_a_large_system():
    with pytest.raises(LimitError):
        evaluate(statement("2**A > 0", "basic"), analyze(System(10**18, 1, 1)))


@pytest.mark.parametrize("k", [-3, 0, 1, 7, 10**40])
def test_alpha_is_the_papers(k):
    alpha = ExtendedModel(AGE.system).alpha
    text = f"alpha({k}) == {alpha(k)} and α({k}, 2) == {alpha(k, 2)}"
    assert evaluate(statement(text, "extended"), AGE)
