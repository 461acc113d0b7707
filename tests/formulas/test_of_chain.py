import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, oo, sympify

from aoi_exact import Bounds, Chain, InputError, LimitError, System, analyze, symbolic
from aoi_exact.claims.formulas import at_own_p, series_of
from aoi_exact.formulas.algebra import to_sympy

p, p1, p2, q, z = sympy.symbols("p p1 p2 q z")
KNOWN = "10:offset=3:delay=1 15:offset=4:delay=1:p=1/2 6"
SETTINGS = ["", ":p=3/4", ":p=2/3:burst=2", ":p=1/2:burst=1", ":delay=0@1+1@2", ":slots=0+1:p=1/2"]


@st.composite
def chains(draw, more=()):
    stages = []
    for _ in range(draw(st.integers(2, 4))):
        period, offset = draw(st.sampled_from([2, 3, 4, 6, 10, 15])), draw(st.integers(0, 5))
        setting = draw(st.sampled_from([*SETTINGS, *(more if stages else ())]))
        stages.append(f"{period}:offset={offset}{setting}")
    return Chain(stages)


def same(left, right):
    return sympy.cancel(left - sympify(right).subs(q, 1 - p)) == 0


def test_known_formulas():
    formulas = symbolic(Chain(KNOWN), same_p=True)
    assert same(formulas.mean, "15/p - 3 - 1/(1 + q)")
    assert same(
        formulas.generating_function,
        "p*(z**3 + z**9 + z**11 + z**15 + z**17 + q*(z**21 + z**23 + z**27 + z**29 + z**35))"
        "/(5*(1 - q**2*z**30))",
    )
    two = symbolic(Chain("10:p=1/2 15:p=1/2 6"))
    values = [at_own_p(two, x) for x in (two.mean, two.variance, two.miss_probability(30))]
    assert values == [Rational(100, 3), Rational(6128, 9), Rational(71, 160)]


def test_a_mean_is_a_constant_the_losses_and_a_correction():
    constant, losses, correction = symbolic(System(20, 30, 7, 0, 0, 1, 1)).written("mean").summands
    assert (constant, losses) == (20, 7 * q / p)
    terms = "q - 8*q**2 - 7*q**3 + 4*q**4 - 5*q**5 - 14*q**6 + 7*q**7 - 2*q**8 - 11*q**9"
    assert same(correction.subs(q, 1 - p), f"p*({terms})/(7*(1 - q**10))")


@settings(max_examples=30)
@given(chains(), st.sampled_from(["read", "write", "any"]))
def test_the_series_has_the_masses(chain, at):
    formulas, age = symbolic(chain, at), analyze(chain, at)
    function, is_spread = at_own_p(formulas, formulas.generating_function), at == "any"
    cumulated = [age.cdf((x + is_spread) * chain.tick) for x in range(-1, 80)]
    masses = [cumulated[x + 1] - cumulated[x] for x in range(80)]
    assert series_of(function, chain.tick, is_spread, 80) == masses


@settings(max_examples=30)
@given(chains(more=[":free", ":free:p=1/2", ":delay=0..2:uniform"]), st.integers(0, 40))
def test_the_statistics_are_those_of_analyze(chain, deadline):
    formulas, age = symbolic(chain), analyze(chain)
    written = formulas.mean, formulas.variance, formulas.miss_probability(deadline)
    assert not sympy.Tuple(*written).atoms(sympy.Float)
    exact = age.mean, age.variance, age.miss_probability(deadline)
    assert [at_own_p(formulas, x) for x in written] == [to_sympy(x) for x in exact]


@pytest.mark.parametrize(
    "stages", ["2ms:p=1/2 0.5ms:free 3ms", "4:delay=1..3:uniform 6:p=3/4:burst=2 event:delay=1"]
)
def test_a_continuous_age_has_the_mean_as_its_slope(stages):
    formulas, t = symbolic(Chain(stages), "any"), sympy.Symbol("t", positive=True)
    function = at_own_p(formulas, formulas.generating_function).subs(z, sympy.exp(t))
    mean = to_sympy(analyze(Chain(stages), "any").mean)
    assert function.series(t, 0, 2).removeO() == 1 + mean * t


def test_periods_of_18_digits_have_a_short_formula():
    formulas = symbolic(Chain([f"{10**18 + 3}:p=1/2", 10**18 + 9, 10**18 + 31]))
    assert len(formulas.written("generating_function").text) < 300
    assert at_own_p(formulas, formulas.mean) == to_sympy(analyze(formulas.chain).mean)


@pytest.mark.parametrize(
    ("stages", "radius"),
    [
        ("10 4", oo),
        ("10:p=1/2 4", sympy.root(2, 10)),
        ("10:p=1/2 3:p=1/2 4", sympy.root(2, 10)),
        ("10:p=1/2:burst=3 4", sympy.root(Rational(3, 2), 10)),
        ("10:p=1/2:burst=1 4", oo),
        ("10:slots=0+3:p=1/2 4", sympy.root(4, 10)),
        ("10 4:p=1/2", oo),  # what the last stage loses, it has read
    ],
)
def test_the_radius(stages, radius):
    formulas = symbolic(Chain(stages), "read")
    assert at_own_p(formulas, formulas.radius).doit() ** 10 == radius**10


def test_an_exponential_cost_is_infinite_from_the_radius_on():
    formulas, half = symbolic(Chain(KNOWN)), {p2: Rational(1, 2)}
    assert formulas.generating_function.subs(half).subs(z, Rational(11, 10)) < 0
    assert formulas.exponential_cost("1.1").subs(half) == oo
    edge = 1 - Rational(10, 11) ** 15
    assert formulas.exponential_cost("1.1").subs(p2, edge) == oo
    assert 0 < formulas.exponential_cost("1.1").subs(p2, edge + Rational(1, 10**30)) < oo
    assert formulas.exponential_cost(1) == 1
    masses = analyze(Chain(KNOWN.replace("1/2", "1"))).masses()
    cost = sum(mass * mpq(11, 10) ** int(age) for age, mass in masses)
    assert formulas.exponential_cost("1.1").subs(p2, 1) == to_sympy(cost)


def test_bounds_give_each_case():
    formulas = symbolic(Chain("10:delay=2..8:p=1/2 15 6"))
    best, worst = (symbolic(Chain(f"10:delay={delay}:p=1/2 15 6")) for delay in (2, 8))
    assert formulas.generating_function == Bounds(
        best.generating_function, worst.generating_function
    )
    assert formulas.miss_probability(30).worst == worst.miss_probability(30)
    assert formulas.variance is None
    assert symbolic(Chain("10:wcrt=2:p=1/2 6")).mean.best is None


def test_one_p_for_all_stages():
    chain = Chain("10:p=1/2 event:p=1/2 15:p=1/2:burst=3 6")
    each, shared = symbolic(chain), symbolic(chain, same_p=True)
    assert same(each.mean.subs(dict.fromkeys(each.symbols.values(), p)), shared.mean)
    assert shared.domain == {p: sympy.Interval(Rational(1, 4), 1)}


def test_what_is_out_of_reach_says_what_to_round_and_leaves_the_mean():
    formulas = symbolic(Chain("1009:p=1/2 1013:p=1/2 1019"))
    with pytest.raises(LimitError, match="degree"):
        formulas.miss_probability(10**8)
    assert formulas.mean.free_symbols == {p1, p2}
    with pytest.raises(LimitError, match=r"[Rr]ound"):
        _ = symbolic(Chain("100000:p=1/2 7:p=1/2 11:p=1/2 100000")).mean


def test_a_chain_that_returns_to_a_clock_has_no_formula():
    with pytest.raises(InputError, match="formulas cannot take"):
        symbolic(Chain("2:clock=a 3:clock=b 2:clock=a"))
