import numpy as np
import pytest
from gmpy2 import mpq

from aoi_exact import InputError, LimitError, Multiset, System, cmod, mod
from aoi_exact.paper import BasicModel, ExtendedModel


@pytest.mark.parametrize(
    ("model", "system", "reason"),
    [
        (BasicModel, System(20, 50, 30), "share 10"),
        (BasicModel, System(2, 3, 5, source_offset=1), "no offsets"),
        (BasicModel, System(2, 3, 5, p="1/2"), "no loss"),
        (BasicModel, System(2, 3, 5, 0, 0, 1, 1), "delays"),
        (ExtendedModel, System(2, 3, 5, 0, 0, 1, 2), "delays"),
        (ExtendedModel, System(2, 4, 6, 0, 0, 1, 1), "share 2"),
    ],
)
def test_a_system_outside_the_assumptions_is_refused(model, system, reason):
    with pytest.raises(InputError, match=reason):
        model(system)


def test_results_are_exact():
    basic, lossy = BasicModel(System(2, 2, 3)), ExtendedModel(System(2, 2, 3, 0, 0, 1, 1, "1/3"))
    values = [basic.exact_mean(), basic.error_bound(), lossy.estimate(), lossy.error_bound()]
    assert values == [mpq(4, 3), 1, 10, mpq(1, 9)]
    assert all(isinstance(value, mpq) for value in values)


def test_the_extended_distribution():
    s = ExtendedModel(System(6, 10, 15, 3, 4, 1, 1))
    assert s.distribution(2) == Multiset(s.alpha(k, 2) for k in range(s.period))


@pytest.mark.parametrize(("p", "sigma", "l"), [("0.2", "0.36", 1), ("0.9", "0.9999", 3), (1, 1, 0)])
def test_the_quantile_bound_where_a_float_logarithm_fails(p, sigma, l):
    s = ExtendedModel(System(2, 3, 5, 0, 0, 1, 1, p))
    assert s.quantile_bound(sigma) == s.max_bound(l)


def test_a_huge_union_is_refused():
    with pytest.raises(LimitError):
        BasicModel(System(1, 1, 10**18)).distribution()


def test_no_float_or_numpy_integer_gets_into_a_formula():
    s, big = ExtendedModel(System(6, 10, 15, 3, 4, 1, 1)), 2**62
    for formula in (s.alpha, s.max_bound, s.estimate_given, BasicModel(System(6, 10, 15)).alpha):
        assert formula(np.int64(big)) == formula(big)
        with pytest.raises(InputError):
            formula(0.5)
    assert (mod(0.3, 0.1), cmod(0.25, 0.1)) == (0, mpq(1, 20))
