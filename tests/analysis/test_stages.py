"""Delays that vary, events and slots: known values, and a naive twin."""

import pickle
from dataclasses import replace
from itertools import accumulate, islice
from math import lcm

import pytest
from gmpy2 import mpq
from sympy import Rational

from aoi_exact import Bounds, Chain, Enclosure, InputError, LimitError, Stage, analyze, symbolic
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.exact.interval import ends
from tests.analysis.naive_stages import masses, random_chain, starts_back


def points(chain):
    has_read = len(chain.stages) > 1 and not chain.stages[-1].is_event
    return ["read"] * has_read + ["write"] * (not chain.has_unbounded_writes) + ["any"]


def test_known_values():
    age = analyze(Chain("10:delay=2..8 15:delay=1..7 6"))
    assert (age.mean, age.min, age.max, age.variance) == (Bounds(16, 28), 8, 36, None)
    random = "10:delay=2@90%+8@10% 15:delay=1..7:uniform{} 6"
    age = analyze(Chain(random.format("")))
    assert (age.mean, age.miss_probability(20)) == (mpq(39, 2), mpq(61, 150))
    assert analyze(Chain(random.format(":p=0.9"))).miss_probability(20) == mpq(233, 500)
    slotted = "12:delay=1 16:slots=0+7:delay=1{} 6"
    age = analyze(Chain(slotted.format("")))
    assert (age.mean, age.min, age.max, age.miss_probability(15)) == (12, 6, 18, mpq(1, 4))
    assert analyze(Chain(slotted.format(":p=1/2"))).miss_probability(15) == mpq(19, 32)
    age = analyze(Chain("160ms:slots=0+70ms"))
    assert (age.at, age.mean_reaction_time, age.max_reaction_time) == ("write", mpq("40.625"), 90)
    assert analyze(Chain("100ms:delay=5ms event:delay=45ms"), "any").max == 150


def test_without_loss_every_route_agrees_with_the_twin(route):
    for seed in range(50):
        chain = random_chain(seed)
        for at in points(chain):
            age, (right, is_continuous) = analyze(chain, at), masses(chain, at, 10**3)
            ordered = sorted(right)
            assert (age.min, age.max) == (ordered[0], ordered[-1] + is_continuous), (chain, at)
            mean = sum(x * w for x, w in right.items())
            assert age.mean == mean + mpq(is_continuous, 2)
            for x, level in list(zip(ordered, accumulate(map(right.get, ordered)), strict=True))[
                ::7
            ]:
                assert age.cdf(x + is_continuous) == level, (chain, at)
                assert age.quantile(level) == x + is_continuous
            if not is_continuous:
                assert dict(age.masses()) == right
                assert age.variance == sum((x - mean) ** 2 * w for x, w in right.items())
            assert sum(age.contributions) == age.mean
        assert (age.max, age.mean) == (analyze(chain).max_reaction_time, age.mean_reaction_time)


def test_under_loss_the_cuts_agree_with_the_twin():
    for seed in range(40):
        chain = random_chain(seed, lossy=2, periods=(2, 3, 4, 6, 12))
        for at in points(chain):
            age = analyze(chain, at)
            right, is_continuous = masses(chain, at, limit := int(age.min) + 25)
            assert age.min == min(right)
            assert age.cdf(limit + is_continuous) == sum(right.values()), (chain, at)
            if not is_continuous:
                listed = dict(age.masses(tail="1e-13"))
                assert 0 <= age.mean - sum(x * w for x, w in listed.items()) < mpq(1, 10**9)
                spread = sum((x - age.mean) ** 2 * w for x, w in listed.items())
                assert abs(age.variance - spread) < mpq(1, 10**5)
                assert age.max in (None, max(listed))


def test_single_losses_in_slots_leave_a_max():
    age = analyze(Chain("3 12:slots=0+1+5:p=1/2:burst=1 2:offset=1"), "write")
    assert age.max == max(masses(age.chain, "write", 100)[0]) == 11


def test_the_variance_of_continuous_parts():
    assert analyze(Chain("6:delay=1..4:uniform event:delay=0@1+2@1"), "any").variance == mpq(19, 4)


def test_a_delay_before_a_free_clock_is_an_independent_part():
    age = analyze(Chain("10:slots=0+2:delay=1..4:uniform 6:slots=1+2:free:delay=0@3+4@1 4"))
    parts = [
        analyze(Chain("10:slots=0+2:delay=1..4:uniform"), "any"),
        analyze(Chain("6:slots=1+2:delay=0@3+4@1 4")),
    ]
    for name in ("mean", "variance", "min", "max"):
        assert getattr(age, name) == sum(getattr(part, name) for part in parts)
    assert age.cdf(9) == sum(w * parts[0].cdf(9 - x) for x, w in parts[1].masses())


def test_times_past_64_bits():
    """With a slot one tick late, no common factor can be taken out."""
    wide = 10**30

    def waits(scale):
        chain = Chain(f"{3 * scale} {4 * scale}:slots=0+{scale + 1}:p=1/2:burst=1 {6 * scale}")
        return analyze(chain)

    small, larger, large = waits(100), waits(200), waits(wide)
    for name in ("mean", "min", "max"):
        first, second = getattr(small, name), getattr(larger, name)
        assert getattr(large, name) == first + (second - first) * (wide - 100) / 100
    assert dict(small.masses()) == masses(small.chain, "read", 2000)[0]
    assert large.cdf(5 * wide) == small.cdf(500)


def test_one_product_convolves_as_the_plain_sum_does():
    chain = Chain("30:delay=1..28:uniform 7:p=0.9:delay=0@1+3@2+17@5 15:delay=2..40:uniform 14")
    age = analyze(chain)
    found = age.mean, age.variance
    with tuned(Tuning(few_weights=10**6)):
        assert (analyze(chain).mean, analyze(chain).variance) == found


def test_enclosures_hold_the_exact_values():
    chains = [random_chain(seed, lossy=3, periods=(4, 6, 9, 18)) for seed in range(15)]

    def values(chain):
        age = analyze(chain, "any")
        return age.mean, age.variance, age.miss_probability(900)

    exact = [x for chain in chains for x in values(chain)]
    with tuned(Tuning(exact_bits=0)):
        rounded = [x for chain in chains for x in values(chain)]
    assert sum(isinstance(x, Enclosure) for x in rounded) > 10
    for right, (lower, upper) in zip(exact, map(ends, rounded), strict=True):
        assert lower <= right <= upper < lower + mpq(1, 10**25)


def test_the_formula_gives_the_mean():
    for seed in range(15):
        chain = random_chain(seed, lossy=1, periods=(2, 3, 4, 6))
        formulas = symbolic(chain, "any")
        ps = {x: Rational(str(chain.stages[i - 1].p)) for i, x in formulas.symbols.items()}
        assert mpq(str(formulas.mean.subs(ps))) == analyze(chain, "any").mean, chain
    assert symbolic(Chain("10:delay=2..8 5")).mean == Bounds(Rational(15, 2), Rational(25, 2))


def test_the_worst_waits_happen(route):
    for seed in range(60):
        chain = random_chain(seed, most=5)
        fixed = Chain(replace(x, delay=getattr(x.delay, "most", x.delay)) for x in chain.stages)
        age = analyze(chain, "any")
        steps = [x.delay + wait for x, wait in zip(fixed.stages, age.worst_waits, strict=True)]
        assert sum(steps) == age.max
        starts = [
            (int(t), x)
            for t, x in zip(accumulate(steps, initial=0), fixed.stages, strict=False)
            if not x.is_event
        ]
        assert any(
            all(next(starts_back(x, t + shift)) == t + shift for t, x in starts)
            for shift in range(lcm(*(int(x.period) for _, x in starts)))
        ), chain


def test_a_response_time_and_jitter_give_upper_bounds_only():
    age = analyze(Chain("10:wcrt=3:jitter=1 event:wcrt=2 15:delay=1..7:uniform:jitter=2 6"))
    worst = analyze(Chain("10:delay=6 15:delay=3..9:uniform 6"))
    assert (age.max, age.max_reaction_time) == (worst.max, worst.max_reaction_time)
    assert (age.min, age.min_reaction_time, age.variance) == (None, None, None)
    assert age.mean == Bounds(None, worst.mean)
    assert age.quantile("90%") == Bounds(None, worst.quantile("90%"))
    assert age.miss_probability(25) == Bounds(None, worst.miss_probability(25))
    assert pickle.loads(pickle.dumps(age)).mean == age.mean


def test_an_event_adds_its_own_delay_to_the_mean():
    age = analyze(Chain("10:delay=1 event:delay=2..4:uniform event:delay=1 5"))
    assert (age.contributions, age.mean) == ((6, 3, 1, 0), 10)


def test_single_ages_go_slot_by_slot():
    assert list(islice(analyze(Chain("4 10:slots=1+3")).ages(), 5)) == [1, 3, 3, 1, 1]


@pytest.mark.parametrize(
    ("stages", "ask", "message"),
    [
        ("10:delay=2..8 5", lambda x: x.masses(), "stage 1: a list .* within a range"),
        ("10:jitter=1 5", lambda x: x.pmf(3), "stage 1: .* cannot take jitter"),
        ("10:wcrt=1 5", lambda x: x.ages(), "cannot take a response time"),
        ("10:delay=1@1+2@1 5", lambda x: x.ages(), "a distribution"),
        ("10 5:slots=0+1", lambda x: x.throughput, "stage 2: runs cannot take slots"),
        ("10", lambda x: x.taken_at("read"), "has one stage has no read"),
        ("10 event", lambda x: x.taken_at("read"), "ends in an event stage has no read"),
    ],
)
def test_what_has_no_answer_is_refused_by_name(stages, ask, message):
    with pytest.raises(InputError, match=message):
        ask(analyze(Chain(stages)))


def test_a_refusal_says_what_to_round():
    fine = {f"{x * x + x % 2}ns": 1 for x in range(3000)}
    age = analyze(Chain(["33ms:p=0.5", Stage("10ms", delay=fine), Stage("event", delay=fine)]))
    with pytest.raises(LimitError, match="round the delays of stage 2 to multiples of 1 ms"):
        age.quantile("99%")
    assert age.mean > age.min


def test_no_figure_of_a_chain_with_bounds_is_inherited_in_silence():
    """What BoundedAnalysis does not write anew must go through what it does, or refuse."""
    derived = {"advising", "taken_at", "max_reduced_data_age", "is_missed_only_later"}
    refusing = {"ages", "throughput", "longest_exceedance", "window_misses", "table"}
    age = analyze(Chain("10:delay=1..3 4"))
    inherited = {name for name in dir(type(age)) if name not in vars(type(age)) and name[0] != "_"}
    assert inherited == derived | refusing
    assert not hasattr(age, "ticks")
    with pytest.raises(InputError):
        age.table()
