from dataclasses import replace
from math import gcd, lcm

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aoi_exact import Chain, InputError, analyze, simulation
from aoi_exact.chain.stage import FEATURES
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.strategies import chains, periods, systems

KINDS = sorted(FEATURES.keys() - {"return"})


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


@settings(max_examples=60)
@given(st.data(), st.integers(2, 8), st.integers(1, 40) | st.just(10**40))
def test_chains_keep_to_their_limits(data, stages, top):
    chain = data.draw(chains(stages, top, loss=False))
    assert len(chain.stages) <= stages
    assert all(stage.period <= top and stage.p == 1 for stage in chain.stages)


def test_wide_and_lossy_chains_come_routinely():
    def wide(T):
        return any(T[i] % gcd(lcm(*T[:i]), lcm(*T[i + 1 :])) for i in range(1, len(T) - 1))

    drawn = []
    given(chains())(lambda x: drawn.append(x))()
    assert sum(wide([clock.period for clock in x.clocks]) for x in drawn) > len(drawn) / 2
    assert any(sum(stage.p < 1 for stage in x.stages) > 1 for x in drawn)
    assert any(stage.burst for x in drawn for stage in x.stages)


@pytest.mark.parametrize("kinds", [(), "slots", ["event", "range"], KINDS])
def test_only_the_kinds_that_are_asked_for_are_drawn(kinds):
    drawn = set()
    settings(max_examples=30)(given(chains(kinds=kinds))(lambda x: drawn.update(x.features)))()
    assert drawn == ({kinds} if isinstance(kinds, str) else set(kinds))


@settings(max_examples=60)
@given(chains(4, 6, kinds=KINDS), st.integers(0, 9))
def test_no_run_without_loss_passes_the_longest_age(chain, seed):
    chain = Chain(replace(x, p=1, burst=None) for x in chain.stages)
    ages = [age for _, age in simulation.run(chain, 150, seed).writes if age is not None]
    assert max(ages) <= analyze(chain, "write").max


@pytest.mark.parametrize(
    "limits", [{"max_stages": 1}, {"max_stages": 1001}, {"max_period": 0}, {"kinds": ["slot"]}]
)
def test_limits_that_leave_no_chain(limits):
    with pytest.raises(InputError, match=next(iter(limits))):
        chains(**limits)
