"""The cut method, the walk and the closed forms against a naive twin, and against known values."""

import pickle
from dataclasses import replace
from itertools import accumulate, combinations
from math import gcd
from unittest import mock

import pytest
from gmpy2 import mpq
from sympy import Float, Rational

from aoi_exact import Chain, Enclosure, InputError, LimitError, Stage, System, analyze, symbolic
from aoi_exact.analysis.cut_method import cuts
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import Cost
from tests.analysis.naive import SINGLE_LOSSES, masses, random_chain, stays

FIVE = "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2:delay=3"
LOSSY = "4:delay=1 3:offset=1:delay=1:p=1/2{} 6:delay=2:p=9/10 4:offset=1"


def test_known_values():
    for stages, expected in [
        ("50 20", (20, 200, 0, 40)),
        ("10:delay=10 15:delay=15 15:delay=15 5:delay=5", (mpq(95, 2), mpq(275, 12), 40, 55)),
        (FIVE, (22, mpq(81, 2), 10, 34)),
    ]:
        age = analyze(Chain(stages))
        assert (age.mean, age.variance, age.min, age.max) == expected
    age = analyze(Chain([10, 15, 15, 5], let=True))
    assert (age.max_reaction_time, age.mean_reaction_time, age.min_reaction_time) == (65, 55, 45)
    assert age.max_reduced_data_age == 60
    age = analyze(Chain(FIVE))
    assert (age.throughput, age.longest_exceedance(35), age.window_misses(35)) == (
        mpq(1, 15),
        11,
        2,
    )
    age = analyze(Chain(LOSSY.format("")))
    assert (age.mean, age.miss_probability(15), age.max) == (mpq(2209, 165), mpq(109, 400), None)
    assert analyze(Chain(LOSSY.format(":burst=4"))).miss_probability(15) == mpq(631, 1600)


@pytest.mark.parametrize("at", ["read", "write"])
def test_without_loss_every_route_agrees_with_the_twin(route, at):
    for seed in range(120):
        chain = random_chain(seed, most=7)
        age, tick, right = analyze(chain, at), chain.tick, masses(chain, at, 10**4)
        mean = sum(x * w for x, w in right.items())
        assert dict(age.masses()) == {x * tick: w for x, w in right.items()}, chain
        assert (age.min, age.max, age.mean) == (min(right) * tick, max(right) * tick, mean * tick)
        assert age.variance == sum((x - mean) ** 2 * w for x, w in right.items()) * tick**2
        for x, level in list(
            zip(sorted(right), accumulate(right[x] for x in sorted(right)), strict=True)
        )[::5]:
            assert (age.quantile(level), age.cdf(x * tick)) == (x * tick, level)


def test_the_worst_waits_can_happen_and_give_the_max(route):
    for seed in range(200):
        chain = random_chain(seed, most=8)
        age, stages = analyze(chain), chain.stages
        steps = [x.delay + wait for x, wait in zip(stages[:-1], age.worst_waits, strict=False)]
        assert sum(steps) == age.max
        assert all(0 <= wait < x.period for x, wait in zip(stages, age.worst_waits, strict=True))
        starts = zip(accumulate(steps, initial=0), stages, strict=True)
        for (s, x), (t, y) in combinations(starts, 2):  # the Chinese remainder theorem's condition
            assert (s - x.offset - t + y.offset) % gcd(int(x.period), int(y.period)) == 0


@pytest.mark.parametrize("at", ["read", "write"])
def test_under_loss_the_cuts_agree_with_the_twin(at):
    for seed in range(80):
        chain = random_chain(seed, lossy=2, most=5, periods=[2, 3, 4, 6, 12])
        age, tick = analyze(chain, at), chain.tick
        right = masses(chain, at, limit := int(age.min / tick) + 60)
        assert age.min == min(right) * tick
        assert age.cdf(limit * tick) == sum(right.values()), chain
        assert age.quantile(sum(right.values())) == max(right) * tick
        assert age.pmf(max(right) * tick) == right[max(right)]
        listed = dict(age.masses(tail="1e-14"))
        assert all(listed[x * tick] == w for x, w in right.items() if x * tick <= max(listed))
        assert 0 <= age.mean - sum(x * w for x, w in listed.items()) < mpq(1, 10**9)
        assert abs(age.variance - sum((x - age.mean) ** 2 * w for x, w in listed.items())) < 1e-5
        passed = chain.stages if at == "write" else chain.stages[:-1]
        is_bounded = all(x.p == 1 or x.burst == 1 for x in passed)
        assert age.max == (max(listed) if is_bounded else None)


def test_enclosures_hold_the_exact_values():
    chains = [random_chain(seed, lossy=3, periods=[4, 6, 9, 12, 18]) for seed in range(40)]

    def values(chain):
        age = analyze(chain, "any")
        return (
            age.mean,
            age.variance,
            age.miss_probability(900),
            age.quantile("1e-30"),
            age.quantile(1 - mpq(1, 10**9)),
        )

    exact = list(map(values, chains))
    with tuned(Tuning(exact_bits=0)):
        rounded = list(map(values, chains))
    enclosed = [0] * 5
    for found, right in zip(rounded, exact, strict=True):
        for i, (value, x) in enumerate(zip(found, right, strict=True)):
            if isinstance(value, Enclosure):
                enclosed[i] += 1
                assert x in value and value.upper - value.lower < x / 10**25
            else:
                assert value == x
    assert min(enclosed[:3]) > 5 and enclosed[4] > 5


def test_a_tie_is_decided_though_the_first_try_is_rounded():
    chain = Chain("4 3:p=0.999 6:p=0.997 4 5")
    level = analyze(chain).cdf(60)
    with tuned(Tuning(exact_bits=0, mass_bits=100 - level.denominator.bit_length())):
        assert analyze(chain).quantile(level) == 60


def test_any_instant_adds_a_uniform_wait():
    for seed in range(40):
        chain = random_chain(seed, lossy=seed % 3, most=4, periods=[2, 3, 4, 6])
        age, T = analyze(chain, "any"), chain.clocks[-1].period
        x = analyze(chain, "write").min / chain.tick + mpq(seed + 1, 3)
        level = sum(w * min((x - y) / T, 1) for y, w in masses(chain, "write", x).items())
        assert age.cdf(x * chain.tick) == level
        assert age.cdf(found := age.quantile(level)) == level and found <= x * chain.tick
        assert age.cdf(found - mpq(1, 10**9)) < level
        assert (age.mean, age.max) == (age.mean_reaction_time, age.max_reaction_time)
        for start, mass in list(age.masses())[:4]:
            assert mass == age.cdf(start + age.step) - age.cdf(start)


def test_contributions_follow_the_data_that_is_read():
    # The fast stage's own jobs wait 9/2 on average, but none of those reach the output.
    assert analyze(Chain("10 1 10")).contributions == (0, 0, 0)
    assert analyze(Chain("10:delay=3 1 10:delay=2"), "any").contributions == (10, 0, 7)
    for seed in range(60):
        chain = random_chain(
            seed, lossy=2, most=5, periods=[2, 3, 4, 6, 12], channels=SINGLE_LOSSES
        )
        assert list(analyze(chain, "write").contributions) == stays(chain), chain


@pytest.mark.parametrize("route", ["cheapest", "jumps"], indirect=True)
def test_times_past_64_bits_do_not_wrap(route):
    for seed in range(25):
        small = random_chain(seed)
        for factor in (2**14 + 1, 2**31 + 1, 2**61 + 1):
            # The last stage's extra tick keeps the factor from being divided out.
            stages = [Stage(x.period * factor, x.offset * factor) for x in small.stages]
            big = Chain([*stages[:-1], Stage(1), stages[-1]])
            right = analyze(Chain(Stage(x.period, x.offset) for x in small.stages))
            age = analyze(big)
            assert (age.max, age.mean, age.variance, age.quantile("1/2"), sum(age.worst_waits)) == (
                right.max * factor,
                right.mean * factor,
                right.variance * factor**2,
                right.quantile("1/2") * factor,
                right.max * factor,
            )


def test_chains_that_no_single_method_can_reach():
    assert analyze(Chain("1s 1ns 1s 7ns:offset=1ns 1s")).max == 1
    primes = [1009, 1013, 1019, 1021, 1031]
    product = 1009 * 1013 * 1019 * 1021 * 1031
    assert analyze(Chain([product, *primes])).max == product - 1031
    b = 10**17 + 3
    three = analyze(System(6 * b, 10 * b, 15, 3, 4, p="1/2"))
    four = analyze(Chain([Stage(10 * b, 3), Stage(15, 4, p="1/2"), 6 * b, 6 * b]))
    assert four.min == three.min
    assert four.mean.lower <= three.mean.upper and three.mean.lower <= four.mean.upper


def test_a_statistic_out_of_reach_names_the_period_and_leaves_the_others():
    age = analyze(Chain("33333333ns 10ms 16666667ns:p=0.9 20ms 5ms"))
    with pytest.raises(LimitError, match=r"round the period 16666667 ns of stage 3"):
        age.quantile("99%")
    assert age.min == 0
    with pytest.raises(LimitError, match="round the period 7 of stage 2"):
        _ = analyze(Chain("1e9 7:p=0.5:burst=3 1e9")).mean
    with pytest.raises(LimitError, match="599 free clocks"):
        analyze(Chain([1000, 3] * 300).free_running()).quantile("99%")
    with pytest.raises(LimitError, match="runs of losses of stage 2"):
        analyze(Chain("4 3:p=1e-9 6 4")).quantile("99%")


def test_a_far_deadline_gets_a_bound():
    bound = analyze(Chain(LOSSY.format(""))).miss_probability(10**15)
    assert bound.lower == 0 < bound.upper < mpq(1, 10**300)


def test_runs_say_what_they_need():
    with pytest.raises(InputError, match="without loss"):
        analyze(Chain("2:p=1/2 3")).window_misses(4)
    with pytest.raises(InputError, match="free clock"):
        analyze(Chain("2 3:free")).longest_exceedance(4)
    assert analyze(Chain(FIVE)).longest_exceedance(12) is None
    assert analyze(Chain(FIVE)).longest_exceedance("1e100") == 0
    assert analyze(Chain(FIVE)).window_misses(-5, 10**30) == 10**30


@pytest.mark.parametrize("subject", [System(6, 10, 15, p="1/2"), Chain(LOSSY.format(""))])
def test_an_analysis_can_be_pickled_after_use(subject):
    age = analyze(subject)
    values = age.mean, age.quantile("99%")
    copy = pickle.loads(pickle.dumps(age))
    assert (copy.mean, copy.quantile("99%")) == values


def test_the_formula_gives_the_mean_at_other_values_of_p():
    for seed in range(40):
        chain = random_chain(seed, lossy=2, most=5, periods=[2, 3, 4, 6, 9, 12])
        formulas, at = symbolic(chain, "any"), {}
        stages = list(chain.stages)
        for number, symbol in formulas.symbols.items():
            at[symbol] = Rational(6 + number, 13)
            stages[number - 1] = replace(stages[number - 1], p=at[symbol])
        assert not formulas.mean.atoms(Float)
        assert str(formulas.mean.subs(at)) == str(analyze(Chain(stages), "any").mean)
    with pytest.raises(LimitError, match="formula"):
        _ = symbolic(Chain("1000 3:p=0.5 7:p=0.5 1000")).mean


def test_wide_chains_agree_with_the_walk(monkeypatch):
    families = (range(10, 201, 10), 30, 3 * 10**5), (range(2, 400), 5, 10**5)
    chains = [
        chain
        for periods, most, jobs in families
        for seed in range(80)
        if 500 < Walk((chain := random_chain(seed, 0, most, periods)).clocks).count < jobs
        and any(cut.m > 1 for cut in cuts.cuts([x.period for x in chain.clocks]))
    ]
    assert len(chains) > 40

    def values(chain):
        age = analyze(chain)
        return age.min, age.max, age.mean, age.variance, age.quantile("0.9"), sum(age.worst_waits)

    monkeypatch.setattr(Walk, "cost", Cost(10**11))
    with mock.patch.object(Walk, "chunks", side_effect=AssertionError("it walks")):
        by_cuts = list(map(values, chains))
    monkeypatch.setattr(Walk, "cost", Cost(1))
    assert by_cuts == list(map(values, chains))
