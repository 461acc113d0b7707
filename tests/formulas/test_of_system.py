from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given, settings

from aoi_exact import LimitError, System, analyze, simulation, symbolic
from aoi_exact.formulas.algebra import to_sympy
from tests.analysis.test_statistics import systems

p = sympy.Symbol("p")


@settings(max_examples=40)
@given(systems())
def test_formulas_are_reduced_exact_and_agree_with_the_simulator(system):
    formulas, simulated = symbolic(system), simulation.steady_state(system)
    x = min(simulated.head) + system.network
    for formula, value in [
        (formulas.mean, simulated.mean),
        (formulas.variance, simulated.variance),
        (formulas.miss_probability(x), 1 - simulated.cdf(x)),
    ]:
        assert not formula.atoms(sympy.Float)
        assert sympy.gcd(*sympy.fraction(formula)).is_number
        assert sympy.sympify(str(formula)).subs(p, to_sympy(system.p)) == to_sympy(value)


def test_a_high_degree_in_the_users_unit():
    system = System(200, 200, 7, 3, 1, tick="1/3")
    value = analyze(replace(system, p=mpq(1, 5))).variance
    assert symbolic(system).variance.subs(p, sympy.Rational(1, 5)) == to_sympy(value)


def test_the_degree_is_limited():
    formulas = symbolic(System(10**6, 10**6, 7))
    for refused in (lambda: formulas.mean, lambda: formulas.miss_probability(10**9)):
        with pytest.raises(LimitError, match="analyze"):
            refused()
