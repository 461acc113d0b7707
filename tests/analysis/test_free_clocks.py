from itertools import product
from math import lcm

from gmpy2 import mpq

from aoi_exact import Chain, Enclosure, Stage, analyze
from tests.analysis.naive import random_chain


def test_known_values():
    age = analyze(Chain([10, 5, 20]).free_running())
    assert (age.max, age.mean, age.miss_probability(12)) == (15, mpq(15, 2), mpq(9, 100))
    assert (age.min, age.variance, age.pmf(3)) == (0, mpq(125, 12), 0)
    assert [age.quantile(x) for x in ("0.91", "1/2", "1/400", 1)] == [12, mpq(15, 2), mpq(1, 2), 15]
    root = age.quantile("99.5%")  # 15 − √(1/2)
    assert isinstance(root, Enclosure)
    assert (15 - root.upper) ** 2 < mpq(1, 2) < (15 - root.lower) ** 2
    assert root.upper - root.lower < mpq(1, 10**40)


def test_masses_are_those_of_intervals():
    age = analyze(Chain("4 6:p=1/2:free 2 8:free 4:free"), "any")
    listed = list(age.masses("1e-3"))
    assert all(mass == age.cdf(x + age.step) - age.cdf(x) for x, mass in listed)
    assert 1 - sum(mass for _, mass in listed) <= mpq(1, 1000)


def test_long_periods_cost_nothing():
    chain = Chain([10**18 + 9, Stage(10**17 + 3, p="0.9"), 7]).free_running()
    root = analyze(chain).quantile("99.9%")
    assert analyze(chain).cdf(root.lower) < mpq(999, 1000) <= analyze(chain).cdf(root.upper)


def on_a_grid(chain, points):
    """The chain with each free clock at every phase of a grid, in the middle of its cells."""
    span = lcm(*(int(x.period) for x in chain.stages))
    free = sum(x.free for x in chain.stages)
    for phases in product(range(span * points), repeat=free):
        shift, stages, left = 0, [], list(phases)
        for x in chain.stages:
            if x.free:
                shift += mpq(2 * left.pop() + 1, 2 * points)
            stages.append(Stage(x.period, x.offset + shift, x.delay, x.p, x.burst))
        yield analyze(Chain(stages))


def test_ever_finer_grids_of_offsets_come_closer():
    for stages in (
        "4:delay=1 2:p=1/2:burst=3:free 1:free",
        "2 3:offset=1 4:free 6:p=3/4 3",
        "3 1:free 1:free",
    ):
        age = analyze(chain := Chain(stages))
        deadline = age.mean + mpq(1, 3)
        for points in (1, 4):
            grid = list(on_a_grid(chain, points))
            assert sum(x.mean for x in grid) / len(grid) == age.mean
            missed = sum(x.miss_probability(deadline) for x in grid) / len(grid)
            square = sum(x.variance + x.mean**2 for x in grid) / len(grid)
            free = sum(x.free for x in chain.stages)
            off = mpq(free, 2 * points)  # how far a grid's phases are from the true ones, in all
            assert age.miss_probability(deadline + off) <= missed
            assert missed <= age.miss_probability(deadline - off)
            assert age.variance + age.mean**2 - square == mpq(free, 12 * points**2)
            if age.max is not None:
                assert age.max - max(x.max for x in grid) == off


def test_no_fixed_offsets_reach_the_supremum():
    for seed in range(100):
        chain = random_chain(seed)
        supremum = sum(x.delay + x.period for x in chain.stages[:-1])
        assert analyze(chain).max < analyze(chain.free_running()).max == supremum
