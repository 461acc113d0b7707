"""The cut method and the search for offsets, in tests that are short enough for each mutant."""

import pickle
import random
from collections import Counter
from dataclasses import replace
from itertools import permutations, product
from math import gcd

import numpy as np
import pytest
from gmpy2 import mpq
from sympy import Rational

from aoi_exact import Chain, LimitError, Stage, analyze, simulation, symbolic
from aoi_exact.analysis.cut_method import ages, extremes, polynomials, relays, stretch_routes, sums
from aoi_exact.analysis.cut_method.cuts import Cut
from aoi_exact.analysis.cut_method.masses import Masses
from aoi_exact.analysis.cut_method.tuning import Tuning, every_cut, tuned
from aoi_exact.analysis.cut_method.work import Cost
from aoi_exact.chain import Clock
from aoi_exact.chain.lateness import Spread, Weights
from aoi_exact.claims import free_clocks, offsets, routes, stages

CLAIMS = [
    routes.routes,
    routes.rounded,
    routes.long_times,
    routes.waits,
    routes.long_runs,
    free_clocks.free_clocks,
    offsets.offsets,
    stages.uniform,
    stages.events,
]
SLOW = ("3 149 163", "7 4:offset=1 3:delay=1:p=2/3 8:offset=2 5")
CORNERS = [
    pytest.param(claim, case, id=f"{claim.id}-{number}")
    for claim in CLAIMS
    for number, case in enumerate(claim.space.corners(claim.space))
    if case["stages"] not in SLOW
]


@pytest.mark.parametrize(("claim", "case"), CORNERS)
def test_a_corner_case(claim, case):
    assert claim.counterexample(case) is None


@pytest.mark.parametrize(
    "stages",
    [
        "4:p=1/2:burst=3 event:delay=1 6:delay=1:p=2/3 event:p=3/4 3:slots=0+1:p=1/2:burst=3 4",
        "2:delay=0.5 3 2:offset=1 4 3:p=1/2 2 3",
        "4 6:offset=1 4 5 10 14:p=1/2 10",
        "3:p=2/3 2:delay=0@1+1@2 5:p=1/3 6:slots=0+1:p=3/4:delay=0@1+1@1",
        f"3 {2**70 + 1} 2:p=1/2 3",
    ],
)
def test_the_formula_gives_the_mean(stages):
    chain = Chain(stages)
    formulas = symbolic(chain, "any")
    ps = {x: Rational(str(chain.stages[i - 1].p)) for i, x in formulas.symbols.items()}
    assert mpq(str(formulas.mean.subs(ps))) == analyze(chain, "any").mean
    others = Chain(replace(x, p=mpq(4, 5)) if x.p < 1 else x for x in chain.stages)
    formulas = symbolic(chain, "write")
    ps = dict.fromkeys(formulas.symbols.values(), Rational(4, 5))
    assert mpq(str(formulas.mean.subs(ps))) == analyze(others, "write").mean


def test_a_curve_follows_the_tail():
    age = analyze(Chain("4:delay=2 3:p=2/3 4:p=1/2:burst=1 5"))
    for xs in ([mpq(-3)], [mpq(2)], [mpq(1), mpq(7, 2), mpq(30)]):
        for x, drawn in zip(xs, age.ticks.curve(xs), strict=True):
            assert abs(drawn - age.miss_probability(x)) < mpq(1, 2**100)
    assert age.miss_probability(age.ticks.beyond(mpq(1, 100))) <= mpq(1, 100)


def test_the_ends_of_a_distribution():
    age = analyze(chain := Chain("4:delay=2 3 4:offset=2 5"))
    s = simulation.steady_state(chain)
    assert [age.cdf(x) for x in range(25)] == [s.cdf(x) for x in range(25)]
    assert age.quantile(1) == age.max == pickle.loads(pickle.dumps(age)).max
    far = analyze(Chain("4 3:p=1/2 4 5")).miss_probability(10**15)
    assert analyze(Chain("4 3:p=1/2 4 5")).miss_probability(3000).denominator > 1
    assert far.lower == 0 < far.upper < mpq(1, 10**300)


@pytest.mark.parametrize(
    ("stages", "at"),
    [
        ("10 2:delay=0@1+1@2", "write"),
        ("10 2:delay=0@1+1@2", "any"),
        ("1:p=1/2:burst=1", "write"),
        ("1:p=1/2:burst=3", "write"),
        ("1:p=1/2 1:p=1/2 1:p=1/2 1:p=1/2", "write"),
        ("1 1 1 1", "read"),
        ("5 6:slots=0+1:p=1/2:burst=1", "write"),
        ("6 4:offset=1 3 6:offset=4 5 7 5:offset=3 2", "read"),
    ],
)
def test_each_short_deadline(stages, at):
    s = simulation.steady_state(chain := Chain(stages), at)
    with tuned(Tuning(packs=True)):
        age = analyze(chain, at)
        assert [age.cdf(x) for x in range(12)] == [s.cdf(x) for x in range(12)]
        assert age.quantile("0.9") == s.quantile(mpq(9, 10))
    assert s.cdf(age.ticks.beyond(mpq(1, 5))) >= mpq(4, 5)
    assert age.step == (gcd(*(x - s.min for x in s.head)) or 1)


def test_a_root_is_exact_where_it_is_rational():
    age = analyze(Chain([10, 5, 20]).free_running())
    assert [age.quantile(x) for x in ("0.91", "1/2", "1/900")] == [12, mpq(15, 2), mpq(1, 3)]
    root = age.quantile("99.5%")
    assert 0 < root.upper - root.lower < mpq(1, 10**40)
    assert (15 - root.upper) ** 2 < mpq(1, 2) < (15 - root.lower) ** 2
    tiny = age.quantile(level := mpq(2, 10**100))
    assert age.cdf(tiny.lower) < level < age.cdf(tiny.upper)
    assert age.quantile(age.cdf(x := mpq(1, 2**60 + 1))) == x


@pytest.mark.parametrize(
    "stages", ["10 5:free 20:free", "4 2:free 6:free 2:free", "6 3 2:free 2:free"]
)
def test_the_masses_of_free_clocks_are_those_of_intervals(stages):
    age = analyze(Chain(stages))
    starts = range(0, int(age.max), int(age.step))
    assert dict(age.masses()) == {x: age.cdf(x + age.step) - age.cdf(x) for x in starts}


def test_a_list_of_masses_ends_once_the_tail_is_small_enough(monkeypatch):
    age = analyze(Chain("4 3:p=1/2 4 5"))
    assert max(dict(age.masses(age.miss_probability(12)))) == 12
    age = analyze(Chain("1:p=1/2:burst=3"))
    tail = age.miss_probability(3)
    monkeypatch.setattr(ages, "MAX_AGES", 4)
    assert [x for x, _ in age.masses(tail)] == [0, 1, 2, 3]
    with pytest.raises(LimitError, match="ages"):
        age.masses(tail * mpq(99, 100))
    monkeypatch.setattr(ages, "MAX_LISTED_BITS", 4)
    with pytest.raises(LimitError):
        age.masses(tail)


@pytest.mark.parametrize(
    "stages",
    [
        "5 7:slots=0+1+3 5 2",
        "15 21:slots=0+1+5 15:offset=1",
        "10:delay=0@1+1@1 14:slots=0+3:delay=0@1+2@3 15 10",
        "6:offset=1:delay=0@1+3@2 6",
        "8:offset=1:slots=0+4 3 8:slots=0+4:delay=1",
        "4 6:slots=0+1",
        "3 14:offset=1 3:offset=2 5",
        "3 2:p=1/2:burst=3 3 5",
        "3:delay=1 2:slots=0+1 3 2 5",
        "7:offset=2 9:slots=0+4:p=1/2:burst=1 7",
        "10:delay=0@1+3@2+9@1 15:delay=0@2+1@1+7@3+12@1 6:delay=0@1+5@3 10",
        "6:delay=0..2:uniform event:delay=0@1+3@2 6:offset=1",
        "6:delay=0@1+2@1 event:delay=0@1+3@2 6:offset=2",
        "8:delay=0..4:uniform event:delay=0@1+2@2 12:offset=1",
        "8:delay=0..3:uniform 8:offset=4",
    ],
)
def test_more_chains_by_each_route(stages):
    assert routes.routes.counterexample({"stages": stages}) is None


def test_a_uniform_delay_misses_a_read_only_on_its_own_clock():
    assert analyze(Chain("4 4:delay=0..2:uniform 4:free")).min == 0
    assert analyze(Chain("4 4:free:delay=0..2:uniform 4")).min == 4


@pytest.mark.parametrize(("total", "gone"), [(1, 0), (112, 56), (2**33, 0), (2**33, 2**32)])
def test_rounded_masses_lose_no_more_than_their_slack(total, gone):
    clock = Chain("1:p=2/3:burst=7 1").clocks[0]
    law = Weights.of({0: 5, 1: 2})

    def steps(bits):
        value = Masses.zero(1, 3, bits, 1, 1)
        slack = gone if bits else 0
        weights = value.weights.astype(object) * (total - slack)
        value = replace(value, weights=weights, total=total, slack=slack)
        yield (value := value.after_loss(clock))
        yield (value := value.after_delay(law, 1))
        yield value.after_loss(clock)

    for exact, rounded in zip(steps(None), steps(12), strict=True):
        pairs = zip(exact.weights[0], rounded.weights[0], strict=True)
        lost = [mpq(x, exact.total) - mpq(y, rounded.total) for x, y in pairs]
        assert min(lost) >= 0 and sum(lost) <= mpq(rounded.slack, rounded.total) < mpq(3, 5)


def test_a_convolution_round_the_circle_takes_either_sign():
    weights = {0: 3, 1: 1, 2: 4}
    with tuned(Tuning(few_weights=0)):
        for sign in (1, -1):
            found = sums._around(np.array([0, sign, 2 * sign], object), weights)
            assert found.tolist() == [6 * sign, 11 * sign, 7 * sign]


def test_enclosures_are_narrow_and_decide_a_tie():
    chain = Chain("4:p=0.9 6:p=0.997 4 5")
    exact = analyze(chain)
    level = exact.cdf(60)
    with tuned(Tuning(exact_bits=0)):
        age = analyze(chain)
        for value in (age.mean, age.variance, age.miss_probability(400)):
            assert 0 < value.upper - value.lower < value.lower / 10**30
    with tuned(Tuning(exact_bits=0, mass_bits=100 - level.denominator.bit_length())):
        assert analyze(chain).quantile(level) == 60


@pytest.mark.parametrize(
    "stages",
    [
        "4 6:slots=0+2",
        "6 8:slots=0+3+4:delay=1 12:slots=1+2 9",
        "4:slots=0+1 6:delay=0@1+3@1 4 3:free 9 6 9",
    ],
)
def test_the_worst_waits_give_the_max(stages, route):
    age = analyze(Chain(stages), "any")
    delays = sum(x.longest_delay for x in age.chain.clocks)
    assert sum(age.worst_waits) + delays == age.max


@pytest.mark.parametrize(
    "stages", ["5 7:offset=1 3:offset=2 10 21", "35 3 5:offset=1 2 7:offset=3"]
)
def test_the_worst_waits_happen_where_stages_are_wide(stages):
    assert routes.waits.counterexample({"stages": stages}) is None


def test_the_worst_waits_give_the_max_in_slots_and_with_long_times(route):
    for seed in range(12):
        draw = random.Random(seed)
        T, scale = draw.choice([5, 7, 11]), 2**70 + 1
        slots = [scale * x for x in sorted(draw.sample(range(13), 3))]
        later = Stage(T * scale, draw.randrange(T * scale), slots=[0, scale + seed])
        chain = Chain([T * scale, Stage(13 * scale, slots=slots), later])
        age = analyze(chain, "write")
        assert sum(age.worst_waits) == age.max


@pytest.mark.parametrize("stages", ["2 3 7:offset=1 5", "3:offset=40 5 2 7", "1 5 3 4", "4 3 5"])
def test_the_misses_in_each_window(stages):
    age = analyze(chain := Chain(stages))
    long = analyze(
        Chain(
            [
                *(
                    replace(x, period=x.period * 3**40, offset=x.offset * 3**40)
                    for x in chain.stages
                ),
                1,
            ]
        )
    )
    assert age.throughput == simulation.throughput(chain)
    for deadline, window in product(range(0, 13, 2), (2, 3, 7, 11)):
        right = simulation.window_misses(chain, deadline, window)
        assert age.window_misses(deadline, window) == right
        assert long.window_misses(deadline * 3**40, window) == right


def test_runs_at_deadlines_out_of_range():
    age = analyze(Chain("4:delay=1 6:delay=1 3"))
    assert [age.longest_exceedance(x) for x in (-(10**30), 10**30)] == [None, 0]
    assert [age.window_misses(x, 7) for x in (-(10**30), 10**30)] == [7, 0]
    age = analyze(Chain(f"2:offset={10**20} 3"))
    assert age.window_misses(1, 6) == 2
    age = analyze(Chain(f"2:delay={10**20 + 2} 3"))
    assert age.window_misses(10**20 + 3, 6) == 2
    age = analyze(Chain("1 1"))
    assert [age.window_misses(x, 7) for x in ("-1/2", 0)] == [7, 0]


@pytest.mark.parametrize(
    ("stages", "ask", "message"),
    [
        ("4 3:p=1e-9 6 4", lambda x: x.quantile("99%"), "runs of losses of stage 2"),
        ("4 3:p=1e-9 6 4", lambda x: x.miss_probability(10**9), "runs of losses of stage 2"),
        ("4 3:p=1e-9 6 4", lambda x: x.masses(), "ages"),
        ("1000 3:p=0.5 7:p=0.5 1000", lambda x: symbolic(x.chain).mean, "formula"),
    ],
)
def test_what_is_out_of_reach_is_refused(stages, ask, message):
    with pytest.raises(LimitError, match=message):
        ask(analyze(Chain(stages)))


def test_a_rounded_product_loses_no_more_than_its_slack():
    exact = polynomials.Terms({0: 255, 1: 255, 2: 514}, 1024)
    factor = polynomials.Factor(1, 3, 11, Cost(), lambda: exact)
    weights, total, slack = polynomials.product([factor], limit=2, bits=2).make()
    assert 0 < 1 - mpq(sum(weights.values()), total) <= slack


def test_the_slack_covers_a_weight_that_is_rounded_to_nothing():
    half = Masses.zero(1, 0, 12, 1, 1)._weighted(mpq(1, 2))
    assert half.weights[0, 0] == 0 and half.slack >= mpq(1, 2)


def test_the_slack_of_a_loss_is_the_same_from_unreduced_weights():
    clock = Chain("1:p=2/3:burst=7 1").clocks[0]
    for gone in range(32):
        short = Masses(np.array([[63 - gone, 0]]), np.array([0]), 1, 1, 8, 63, gone)
        long = replace(short, weights=short.weights * 4, total=63 * 4, slack=gone * 4)
        assert short.after_loss(clock).slack == long.after_loss(clock).slack


def listed(value, j):
    """The weight of each age in class j, up to the limit."""
    times = range(value.residues[j], value.limit + 1, value.step)
    return Counter(dict(zip(times, value.weights[j].tolist(), strict=False)))


def test_a_union_keeps_the_ages_of_both_lattices():
    zero = Masses.zero(4, 7, None, 4, 2)
    assert listed(zero.plus(1).union(zero.plus(3)), 0) == Counter([1, 3])


@pytest.mark.parametrize("scale", [1, 4001])
def test_a_delay_mixes_the_masses_of_earlier_classes(scale):
    draw, law = random.Random(0), {0: 2, 1: 1, 2: 3, 3: 1, 9: 1}
    for _ in range(300):
        m, step, period, limit = (draw.randint(1, x) for x in (6, 6, 4, 9))
        residues = np.array([draw.randrange(step) * scale for _ in range(m)])
        weights = np.array([draw.choices([1, 2, 3], k=limit // step + 1) for _ in range(m)])
        value = Masses(weights, residues, step * scale, limit * scale, None, int(weights.sum()))
        delayed = value.after_delay(Weights.of(law), period * scale)
        for j in range(m):
            right = Counter()
            for l, chance in law.items():
                for age, weight in listed(value, (j - l) % m).items():
                    if (later := age + l * period * scale) <= value.limit:
                        right[later] += chance * weight
            assert listed(delayed, j) == right


def test_the_oldest_class_is_told_apart_among_long_ages():
    def oldest(times):
        value = extremes.Extremes(np.array(times, object), np.maximum)
        return max(extremes._oldest(value, Clock(period=2), Cut(1, 3, 2), 0))

    for times in permutations([0, 5, 9]):
        age, wait, j = oldest(times)
        assert oldest([x + 2**70 for x in times]) == (age + 2**70, wait, j)


def test_the_cuts_give_extremes_past_16_bits():
    """The periods between the ends agree modulo 3, so the max falls as far short of their sum."""
    short, long = [3, 11, 13, 17, 19, 3], [3, 10007, 10009, 10037, 10039, 3]
    with every_cut():
        assert analyze(Chain(long)).max - sum(long) == analyze(Chain(short)).max - sum(short)


@pytest.mark.parametrize(
    ("stages", "units"),
    [
        (lambda u: f"{3 * u} {2 * u}:slots=0+1 {3 * u}", 2**70),
        (lambda u: f"{30 * u} {30 * u}:offset={29 * u}:slots=0+{10 * u + 1}", 1000),
    ],
)
def test_the_mean_in_slots_grows_evenly_with_the_times(stages, units):
    with every_cut():
        first, second, far = (analyze(Chain(stages(u)), "write").mean for u in (10, 11, units))
    assert far == first + (second - first) * (units - 10)


def test_slots_past_16_bits_with_as_many_classes():
    """The age is 0 if a slot falls on the read, and otherwise one period of the source."""
    with every_cut():
        age = analyze(Chain("70001 70000:slots=0+69999 70001"), "read")
        assert age.mean == 70001 * (1 - mpq(2, 70000))


def test_wide_stages_take_the_closed_form_unless_every_cut_is_asked_for():
    def closed_form():
        (stretch,) = ages.ChainAges(Chain("101 7 101").clocks, "read").parts.stretches.values()
        return stretch._closed_form

    assert closed_form()
    with every_cut():
        assert closed_form() is None


def test_slow_moments_are_rounded_both_ways_but_only_under_loss(monkeypatch):
    lossy, delayed = Chain("5 3:p=0.997:burst=3 5"), Chain("5 3:delay=0@1+4@2 5")
    exact = [analyze(x).mean for x in (lossy, delayed)]
    monkeypatch.setattr(stretch_routes, "_WORTH_EXACT_SUMS", 0)
    rounded = analyze(lossy).mean
    assert rounded.lower < exact[0] < rounded.upper
    assert analyze(delayed).mean == exact[1]


@pytest.mark.parametrize(("length", "g", "phase"), [(6, 4, 0), (3, 4, 2), (5, 10, 0)])
def test_two_uniform_delays_are_rounded_up_together(length, g, phase):
    def cdf(x):
        return sum(n * max(mpq(x, length) - i, 0) ** 2 for i, n in enumerate([1, -2, 1])) / mpq(2)

    least, law = relays._rounded_up((Spread(length), Spread(length)), g, phase)
    for l in range(5):
        assert mpq(sum(law.below(l + 1 - least).values()), law.total) == cdf(phase + l * g)


def test_a_uniform_delay_between_two_reads_has_one_weight():
    assert relays._uniform_rounded_up(6, 4, 0) == (1, Weights.of({0: 2, 1: 1}))
    assert relays._uniform_rounded_up(2, 4, 2) == (0, Weights.of({0: 1}))


def test_masses_are_rounded_only_if_they_are_long_and_slow(monkeypatch):
    def slack(limit, bits):
        return analyze(Chain("1:p=0.001"), "write").ticks._cumulative(limit, bits, 4)[0].slack

    assert slack(1000, 20) == 0
    with tuned(Tuning(exact_bits=0)):
        assert slack(5, 160) == 0
    monkeypatch.setattr(ages, "_WORTH_BEING_EXACT", 0)
    assert slack(1000, 20) > 0


def test_a_slow_tail_is_computed_unless_it_is_tiny(monkeypatch):
    monkeypatch.setattr(ages, "_WORTH_BEING_EXACT", 0)
    assert analyze(Chain("1:p=1/2"), "write").miss_probability(20) == mpq(1, 2**21)


def test_a_quantile_lies_within_the_span_that_is_searched():
    assert analyze(Chain("1:p=1/2"), "write").quantile("99%") == 6


def test_a_root_from_rounded_masses_is_enclosed():
    chain, level = Chain("2:p=0.500000000000000000001 3:free 5:free"), mpq(9, 10)
    with tuned(Tuning(exact_bits=0)):
        root = analyze(chain).quantile(level)
    assert analyze(chain).cdf(root.lower) < level < analyze(chain).cdf(root.upper)


def test_a_tie_that_is_too_long_to_decide_is_refused(monkeypatch):
    class OnlyRounded(ages.Cumulative):
        def __init__(self, parts, limit, bits):
            super().__init__(parts, limit, bits)
            if bits is None:
                self.cost = lambda _: Cost(10**18)

    chain = Chain("1:p=1/3")
    level = analyze(chain, "write").cdf(60)
    monkeypatch.setattr(ages, "Cumulative", OnlyRounded)
    with tuned(Tuning(mass_bits=0)), pytest.raises(LimitError, match="ties"):
        analyze(chain, "write").quantile(level)


def test_the_misses_in_windows_of_very_many_jobs():
    """Within 1, only jobs 0 and `half` of each 2·half + 1 are shown in time."""
    half = 3**45
    age = analyze(Chain([2, 2 * half + 1]))
    assert age.window_misses(-1, 2 * half + 1) == 2 * half + 1
    for window, hits in [(half, 0), (half + 1, 1), (2 * half, 1), (2 * half + 1, 2)]:
        assert age.window_misses(1, window) == window - hits


def test_a_worst_window_can_end_where_the_first_run_starts():
    chain = Chain("1 4 3:offset=1")
    assert analyze(chain).window_misses(1, 16) == simulation.window_misses(chain, 1, 16) == 13
