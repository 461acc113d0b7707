from collections import Counter
from itertools import islice, pairwise, product, repeat
from math import prod

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

from aoi_exact import Chain, InputError, System, simulation
from aoi_exact.strategies import chains, systems
from tests.known import KNOWN


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: repr(row[0]))
def test_known_values(row):
    system, mean, variance, least, most, quantile = row
    age = simulation.steady_state(system)
    assert (age.mean, age.variance, age.min, age.max) == (mean, variance, least, most)
    assert age.quantile(mpq(99, 100)) == quantile


def test_the_first_read_is_already_in_steady_state():
    reads = islice(simulation.ages(System(4, 6, 5, 1000, -999, 37, 41), lost=9), 16)
    # Nine losses are a delay of nine periods, and the offsets count only modulo theirs.
    delayed = System(4, 6, 5, 4, 1, 37, 41 + 9 * 5)
    assert list(reads) == list(islice(simulation.ages(delayed), 16))


def paths(stage, jobs):
    """Each sequence of outcomes of the stage's channel, with its probability."""
    recovers = 1 / stage.burst if stage.burst else stage.p
    up_after = {False: recovers, True: 1 - recovers * (1 - stage.p) / stage.p}
    for path in product([True, False], repeat=jobs):
        chances = [stage.p, *(up_after[x] for x in path[:-1])]
        yield path, prod(x if up else 1 - x for x, up in zip(chances, path, strict=True))


@pytest.mark.parametrize("bound", [2, 6, 8, 11])
def test_all_within_against_every_pattern_of_losses(bound):
    system, sends = System(2, 4, 5, 1, 2, 0, 1, p="1/3"), range(-13, 12, 5)
    expected = 0
    for path, w in paths(Chain.from_system(system).stages[1], len(sends)):
        arrived = [(t + 1, t - (t - 1) % 4) for t, up in zip(sends, path, strict=True) if up]
        if all(any(at <= t <= stamp + bound for at, stamp in arrived) for t in range(0, 10, 2)):
            expected += w
    assert simulation.all_within(system, bound, 5) == expected
    assert simulation.all_within(system, bound, 1) == next(simulation.each_read(system)).cdf(bound)


def test_the_reads_of_a_hyperperiod():
    assert repr(simulation.reads_per_hyperperiod(System(34, 7, 10))) == "35"


WATERS = Chain("10 15 15 5", let=True)
WIDE = Chain(
    "6:offset=1:delay=2 10:offset=3:delay=1 15:offset=4:delay=5 4:delay=1 9:offset=2:delay=3"
)


@pytest.mark.parametrize(
    ("chain", "at", "mean", "variance", "least", "most"),
    [
        (Chain("50 20"), "read", 20, 200, 0, 40),
        (WATERS, "read", mpq(95, 2), mpq(275, 12), 40, 55),
        (WATERS, "write", mpq(105, 2), mpq(275, 12), 45, 60),
        (WATERS, "any", 55, 25, 45, 65),
        (WIDE, "read", 22, mpq(81, 2), 10, 34),
        (WIDE, "write", 25, mpq(81, 2), 13, 37),
    ],
)
def test_known_chains(chain, at, mean, variance, least, most):
    age, tick = simulation.steady_state(chain, at), chain.tick
    assert (age.mean * tick, age.variance * tick**2) == (mean, variance)
    assert (age.min * tick, age.max * tick) == (least, most)


def test_known_chains_under_loss():
    stages = "4:delay=1 3:offset=1:delay=1:p=1/2{} 6:delay=2:p=9/10 4:offset=1"
    age, bursty = (simulation.steady_state(Chain(stages.format(x))) for x in ("", ":burst=4"))
    assert (age.mean, 1 - age.cdf(15), age.max) == (mpq(2209, 165), mpq(109, 400), None)
    assert 1 - bursty.cdf(15) == mpq(631, 1600)


def test_known_runs():
    assert simulation.throughput(WIDE) == mpq(1, 15)
    assert simulation.longest_exceedance(WIDE, 35) == 11
    assert simulation.window_misses(WIDE, 35, 10) == 2


@pytest.mark.parametrize(
    ("deadline", "longest"), [(mpq(1, 2), None), (1, 3), (mpq(3, 2), mpq(5, 2)), (4, 0), (9, 0)]
)
def test_an_age_at_the_deadline_ends_a_stretch(deadline, longest):
    # The age climbs from 1 towards 4, and starts again.
    assert simulation.longest_exceedance(Chain("3 3:delay=1"), deadline) == longest


def test_a_stretch_goes_on_if_an_output_is_late_too():
    chain = Chain("2 3:delay=1")  # the age climbs from 1 to 4, and then from 2 to 5
    assert [simulation.longest_exceedance(chain, x) for x in (mpq(3, 2), 2)] == [mpq(11, 2), 3]


@pytest.mark.parametrize("offset", range(-3, 3))
def test_runs_do_not_depend_on_where_time_starts(offset):
    chain = Chain("2 3:delay=1").with_offsets([offset, offset])
    assert simulation.throughput(chain) == mpq(1, 3)
    assert simulation.latencies(chain, 3) == [1, 2, 3]


def test_a_geometric_age():
    age = simulation.steady_state(System(1, 1, 1, p="1/2"))
    assert [age.cdf(x) for x in (mpq(-1, 2), 0, mpq(3, 2))] == [0, mpq(1, 2), mpq(3, 4)]
    assert [age.quantile(x) for x in (mpq(1, 2), mpq(3, 4), mpq(7, 8), mpq(8, 9))] == [0, 1, 2, 3]


def test_a_latency_at_the_deadline_is_no_miss():
    chain = Chain("2:offset=2 3:delay=1")  # jobs at 2, 4, 6 first show at 4, 7, 7
    assert simulation.latencies(chain, 4) == [2, 3, 1, 2]
    assert simulation.latencies(Chain("3 2"), 3) == [0, 1, 0]
    assert [simulation.window_misses(chain, x, 2) for x in range(4)] == [2, 2, 1, 0]
    assert [simulation.window_misses(chain, 2, K) for K in (1, 3, 4, 7)] == [1, 1, 2, 3]


def test_bursts_of_one_leave_a_max():
    age = simulation.steady_state(Chain("2:p=2/3:burst=1 2:delay=1"), "any")  # ticks of 1
    assert (age.min, age.max, age.mean) == (1, 5, mpq(8, 3))
    assert [age.cdf(x) for x in (1, mpq(3, 2), 3, 5)] == [0, mpq(1, 6), mpq(2, 3), 1]
    assert [age.quantile(x) for x in (mpq(1, 6), mpq(2, 3), 1)] == [mpq(3, 2), 3, 5]


@pytest.mark.parametrize("bursts", [("", ""), (":burst=3", ":burst=1"), (":burst=2", ":burst=5")])
def test_two_channels_against_every_pair_of_paths(bursts):
    # Ages up to 9 reach past two hyperperiods, which is as far as the machine itself looks back.
    chain = Chain([f"2:p=1/3{bursts[0]}", f"2:offset=1:p=3/4{bursts[1]}", "2:offset=1"])
    masses = Counter()
    for (first, w), (second, v) in product(*(paths(x, 5) for x in chain.stages[:2])):
        # The jobs are at 0, 2, … 8 and at 1, 3, … 9, and the read is at 9.
        sent = max((j for j in range(5) if second[j]), default=-1)
        if sampled := [2 * j for j in range(sent + 1) if first[j]]:
            masses[9 - sampled[-1]] += w * v
    age = simulation.steady_state(chain)
    assert [b - a for a, b in pairwise(map(age.cdf, range(-1, 10)))] == [
        masses[x] for x in range(10)
    ]


@settings(max_examples=40)
@given(chains(4, 4))
def test_no_probability_is_lost(chain):
    for at in ("read", "write", "any"):
        age = simulation.steady_state(chain, at)
        assert sum(age.head.values()) == prod(1 - r for r in age.ratios)


@settings(max_examples=40)
@given(systems("general", 8))
def test_a_system_is_a_chain(system):
    chain = Chain.from_system(system)
    age, as_chain = map(simulation.steady_state, (system, chain))
    assert (age.mean, age.variance) == (
        as_chain.mean * chain.tick,
        as_chain.variance * chain.tick**2,
    )


def test_what_has_no_meaning_is_refused():
    with pytest.raises(InputError, match="runs free"):
        simulation.steady_state(Chain("2 3:free"))
    with pytest.raises(InputError, match="without loss"):
        simulation.throughput(Chain("2 3:p=0.5"))


@pytest.mark.parametrize(
    ("stages", "at", "mean", "deadline", "missed"),
    [
        ("10:delay=2@90%+8@10% 15:delay=1..7:uniform 6", "read", "39/2", 20, "61/150"),
        ("10:delay=2@90%+8@10% 15:delay=1..7:uniform:p=0.9 6", "read", None, 20, "233/500"),
        ("12:delay=1 16:slots=0+7:delay=1 6", "read", 12, 15, "1/4"),
        ("12:delay=1 16:slots=0+7:delay=1:p=1/2 6", "read", None, 15, "19/32"),
        ("160:slots=0+70", "any", "325/8", 70, "1/8"),
        ("100:delay=5 event:delay=45", "any", 100, 140, "1/10"),
    ],
)
def test_known_values_with_random_delays_slots_and_events(stages, at, mean, deadline, missed):
    chain = Chain(stages)
    ages = simulation.steady_state(chain, at)
    assert 1 - ages.cdf(deadline / chain.tick) == mpq(missed)
    assert mean is None or ages.mean * chain.tick == mpq(mean)


@pytest.mark.parametrize("at", ["read", "write"])
def test_a_random_run_comes_near_the_steady_state(at):
    chain = Chain(
        "4:delay=1@3+4@1:p=3/4:burst=2 6:slots=1+3:p=3/4 event:delay=1..3:uniform:p=2/3 "
        "3:delay=0..2:uniform:p=1/2"
    )
    ages = [age for _, age in getattr(simulation.run(chain, 15_000, seed=1), f"{at}s")[50:]]
    right = simulation.steady_state(chain, at)
    for x in range(4, 30):
        assert abs(mpq(sum(age <= x for age in ages), len(ages)) - right.cdf(x)) < mpq(1, 30)


def test_a_given_pattern_can_sample_late():
    def late(stage, _):
        return repeat(simulation.Timing(stage.wcrt, stage.wcrt))

    run = simulation.run(Chain("4:wcrt=1 4:wcrt=3"), 8, pattern=late)
    assert (run.reads, run.writes, run.at(6)) == ([(0, None), (4, 3)], [(3, 2), (7, 2)], (6, 5))


@pytest.mark.parametrize(
    ("simulate", "stages", "cause"),
    [
        (simulation.steady_state, "4:delay=1..2 3", "range"),
        (simulation.steady_state, "4:slots=0+3:delay=1@1+3@1 3", "overtake"),
        (simulation.steady_state, "4:delay=0..1:uniform event:delay=0..1:uniform 3", "one uniform"),
        (lambda x: simulation.steady_state(x, "any"), "4:delay=0..1:uniform", "at the end"),
        (simulation.throughput, "4:slots=0+1 3", "slots"),
        (lambda x: simulation.run(x, 9), "4 3:free", "free"),
    ],
)
def test_what_a_machine_cannot_take_is_refused(simulate, stages, cause):
    with pytest.raises(InputError, match=cause):
        simulate(Chain(stages))
