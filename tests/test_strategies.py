from math import gcd

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aoi_exact import InputError
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.strategies import periods, systems


@given(st.data(), st.integers(1, 400) | st.just(10**40))
def test_periods_keep_to_their_limit(data, top):
    drawn = data.draw(periods(top))
    assert gcd(*drawn) == 1
    assert 1 <= min(drawn) <= max(drawn) <= top


@given(systems("basic"), systems("extended"))
def test_the_paper_takes_its_own_models(basic, extended):
    assert BasicModel(basic).system == basic
    assert ExtendedModel(extended).system == extended


def test_hard_cases_come_routinely():
    drawn = []
    settings(max_examples=400)(given(systems("general"))(lambda x: drawn.append(x)))()
    factors = [system.decomposition for system in drawn]
    assert sum(min(x.a, x.b, x.n) > 1 for x in factors) > len(drawn) / 5
    assert any(x.a == x.b == x.n == 1 < x.B for x in factors)
    assert any(x.g > 1 for x in factors)


def test_an_unknown_model():
    with pytest.raises(InputError):
        systems("lossy")
