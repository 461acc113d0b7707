"""Quick tests that, with test_models.py, catch every mutant of the paper's formulas."""

import pytest
from gmpy2 import mpq

from aoi_exact import InputError, LimitError, System
from aoi_exact.claims import verify
from aoi_exact.claims.catalog import CLAIMS, kind
from aoi_exact.paper import BasicModel, ExtendedModel, model


@pytest.mark.parametrize("id", [claim.id for claim in CLAIMS if kind(claim.id) == "result"])
def test_a_result_holds_at_a_small_bound_and_on_its_corners(id):
    (result,) = verify(id, bound=3)
    assert result.verdict == "holds"


def test_l_is_0_by_default():
    s = ExtendedModel(System(6, 10, 15, 3, 4, 1, 1))
    for formula, given in [(s.alpha, [1]), (s.c, [1, 0]), (s.part, [1, 0])]:
        assert formula(*given) == formula(*given, 0)
    assert (s.distribution(), s.max_bound()) == (s.distribution(0), s.max_bound(0))


def test_the_error_bound_where_a_equals_N():
    assert BasicModel(System(1, 2, 4)).error_bound() == mpq(2, 3)


def test_a_refusal_says_why():
    with pytest.raises(InputError, match="the basic model has delays"):
        BasicModel(System(2, 3, 5, 0, 0, 1, 1))
    with pytest.raises(InputError, match="the extended model has delays"):
        ExtendedModel(System(2, 3, 5))
    with pytest.raises(InputError, match="sigma: under loss no bound"):
        ExtendedModel(System(2, 3, 5, 0, 0, 1, 1, "1/2")).quantile_bound(1)


def test_the_limit_counts_terms(monkeypatch):
    monkeypatch.setattr(model, "MAX_TERMS", 6)
    assert BasicModel(System(1, 2, 6)).distribution().size == 6
    with pytest.raises(LimitError, match="over 6 terms"):
        BasicModel(System(1, 2, 8)).distribution()


def test_an_empty_sum_costs_nothing():
    assert BasicModel(System(1, 10**18, 10**18)).exact_mean() == mpq(10**18 - 1, 2)
