import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from aoi_exact import InputError, LimitError, Multiset, Progression, System, analyze, symbolic
from aoi_exact.formulas.algebra import to_sympy

z = sympy.Symbol("z")
PERIODS = [(6, 10, 15), (20, 30, 7), (17, 7, 5), (12, 8, 3), (4, 9, 6), (1, 1, 1)]


@settings(max_examples=25)
@given(st.sampled_from(PERIODS), st.sampled_from(["basic", "extended"]), st.data())
def test_some_symbols_and_then_the_rest(periods, model, data):
    system = System(*periods) if model == "basic" else System(*periods, 3, -4, 1, 1, p="2/3")
    values = {name: getattr(system.decomposition, name) for name in "ABNabn"}
    if model == "extended":
        values |= {"Delta_B": 3, "Delta_N": -4, "p": sympy.Rational(2, 3)}
    first = data.draw(st.sets(st.sampled_from(sorted(values))))
    partial = symbolic(model).mean_with(**{name: values[name] for name in first})
    assert {x.name for x in partial.free_symbols}.isdisjoint(first)
    whole = partial.subs({sympy.Symbol(name): value for name, value in values.items()})
    assert whole.doit() == to_sympy(analyze(system).mean)


def test_a_factor_of_1_leaves_no_sum():
    assert str(symbolic("basic").mean_with(b=1)) == "(B*a + N*a*n - a - n)/2"


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"a": 0}, "1 or more"), ({"A": 2, "B": 4}, "common factor"), ({"p": 1}, "no symbol")],
)
def test_values_that_no_system_has(values, cause):
    with pytest.raises(InputError, match=cause):
        symbolic("basic").mean_with(**values)


def test_long_sums_are_refused():
    with pytest.raises(LimitError, match="periods"):
        symbolic("extended").mean_with(A=1, B=1, N=10**9 + 7, a=1, b=2, n=1, Delta_B=0, Delta_N=0)


def test_a_multiset_has_a_generating_function():
    union = Progression(-2, 3, 5) | Progression(1, 0, 2) | Progression(4, -1, 2)
    listed = sum(z**x for x in union) / union.size
    assert sympy.cancel(symbolic(union).generating_function - listed) == 0
    assert len(str(symbolic(Progression(0, 7, 10**30)).generating_function)) < 100
    with pytest.raises(InputError, match="empty"):
        symbolic(Multiset())
