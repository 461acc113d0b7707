"""The search for offsets and its parts, in tests that are short enough for each mutant."""

import random
from dataclasses import replace
from itertools import accumulate, product
from math import gcd, inf, lcm
from operator import ge

import numpy as np
import pytest
from gmpy2 import mpq

from aoi_exact import Chain, InputError, analyze
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.exact.interval import Enclosure
from aoi_exact.offsets import Offsets, best_offsets, candidates
from aoi_exact.offsets.budget import Budget
from aoi_exact.offsets.dominance import undominated

AMPLE = Budget(10**6, 10**6, inf)


def test_all_that_the_search_returns():
    chain = Chain("5:offset=7:delay=1.5 5 2:offset=1:free:delay=0.5..1 event:delay=1 2")
    best = best_offsets(chain)
    offsets = (7, mpq(7, 2), 1, 0, 1)
    as_given, free = (analyze(x).max_reaction_time for x in (chain, chain.free_running()))
    value = mpq(21, 2)
    moved = chain.with_offsets(offsets)
    assert best == Offsets(offsets, value, True, value, "max", as_given, free, moved, False)
    assert best_offsets(moved.with_offsets((7, mpq(17, 2), 1, 0, 3))).offsets[1] == mpq(17, 2)


@pytest.mark.parametrize(
    ("stages", "options", "message"),
    [
        ("4 3", {"minimize": "min"}, "must be max or mean, not .min."),
        ("4 3", {"time_limit": "-1/2"}, "time limit: cannot be negative"),
        ("4 3:p=1/2", {}, "--minimize mean"),
        ("4 3:slots=0+1", {}, "the search for offsets cannot take slots"),
    ],
)
def test_what_the_search_refuses(stages, options, message):
    with pytest.raises(InputError, match=message):
        best_offsets(Chain(stages), **options)


def test_a_search_that_is_stopped(monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    chain = Chain([20, 50, 5, 20], let=True)
    best = best_offsets(chain, time_limit=0)
    assert (best.value, best.lower_bound) == (160, 155)
    assert best.optimal is best.interrupted is False
    monkeypatch.setattr(Budget, "check_time", interrupt)
    assert best_offsets(chain).interrupted is True


def reaction_time(chain, aim):
    return getattr(analyze(chain), f"{aim}_reaction_time")


@pytest.mark.parametrize(
    ("stages", "aim"),
    [
        *product(["6 4 3 4", "4 6 4 3 2", "9 6 4 6", "5 3", "6 5 2 3"], ["max", "mean"]),
        ("4 6:p=999999/1000000 4 3:p=1/3:burst=7 2", "mean"),
        ("4 3:p=1/2:burst=1000001 4", "mean"),
    ],
)
def test_one_pass_finds_the_least_at_any_scale(stages, aim):
    chain = Chain(stages)
    periods = [x.period for x in chain.clocks]
    moduli = map(gcd, periods, accumulate(periods, lcm, initial=1))
    least = min(reaction_time(chain.with_offsets(x), aim) for x in product(*map(range, moduli)))
    for factor in (1, 3**32, *(2**bits // x + 1 for bits in (15, 63) for x in (2, 7, 13, 40, 200))):
        long = [replace(x, period=x.period * factor) for x in chain.clocks]
        offsets, value = candidates.search(long, aim == "mean", AMPLE)
        assert value == least * factor
        assert reaction_time(chain.with_offsets(mpq(x, factor) for x in offsets), aim) == least
        assert offsets[0] == 0


@pytest.mark.parametrize(("dtype", "base"), [(np.int16, 0), (np.int64, 2**40), (object, 10**400)])
def test_just_the_dominated_candidates_are_dropped(dtype, base):
    draw = random.Random(0)
    for height, count in product((1, 2, 3, 7), (1, 2, 5, 30)):
        columns = [tuple(base + draw.randrange(4) for _ in range(height)) for _ in range(count)]
        turned = {x: {x[k:] + x[:k] for k in range(height)} for x in columns}

        def is_above(x, y, turned=turned):
            return any(all(map(ge, x, turn)) for turn in turned[y])

        lowest = [x for x in columns if all(y in turned[x] or not is_above(x, y) for y in columns)]
        right = sorted({min(turned[x]) for x in lowest})
        table = np.array(columns, dtype).T
        kept, is_all = undominated(table, len(right), AMPLE)
        assert is_all and sorted(min(turned[columns[i]]) for i in kept) == right
        if len(right) > 1:
            kept, is_all = undominated(table, len(right) - 1, AMPLE)
            assert (len(kept), is_all) == (len(right) - 1, False)


@pytest.mark.parametrize(
    "stages",
    [
        "7 5 6 4 9 6 4",
        "4 6 9 4 6 5 7",
        "6 4 3 4 6",
        "3 2 3 5 7 5",
        "5 7 5 3 2 3",
        "5 9 6 4 5",
        "3 2 3 5 7 4 6 4",
        "2 7 9 4 6 9 4",
    ],
)
@pytest.mark.parametrize("aim", ["max", "mean"])
def test_a_search_cut_short_is_bounded_by_the_ends_that_it_can_solve(stages, aim):
    budget, is_mean = Budget(3, 9, inf), aim == "mean"
    clocks, bounds = Chain(stages).clocks, []
    for side in (clocks, clocks[::-1]):
        periods = [x.period for x in side]
        steps = map(gcd, periods, accumulate(periods, lcm, initial=1))
        added = [mpq(T - u, 1 + is_mean) for T, u in zip(periods, steps, strict=True)]
        for count in range(1, len(side) + 1):
            if (value := candidates.search(side[:count], is_mean, budget).value) is None:
                break
            bounds.append(value + sum(added[count:]))
    with tuned(Tuning(passes=((3, 9),))):
        assert best_offsets(Chain(stages), aim).lower_bound == max(bounds)


def test_a_stage_that_divides_its_neighbour_is_left_out_unless_it_loses():
    with tuned(Tuning(passes=((1, 1),))):
        best = best_offsets(Chain("2:offset=5 12:offset=1 2:offset=1 12:offset=3 4:delay=1 12"))
    assert (best.offsets, best.value, best.optimal) == ((5, 5, 1, 5, 1, 6), 13, True)
    chain = Chain("4 2:p=1/2:burst=3 4")
    least = min(reaction_time(chain.with_offsets([0, 0, x]), "mean") for x in range(4))
    assert best_offsets(chain, "mean").lower_bound == least


def test_a_complete_search_is_optimal_though_its_value_is_an_enclosure():
    chain = Chain("4:offset=1 3:p=2/3 4:p=6/7 6")
    exact = best_offsets(chain, "mean")
    assert exact.free_running == reaction_time(chain.free_running(), "mean")
    with tuned(Tuning(exact_bits=0)):
        best = best_offsets(chain, "mean")
    assert best.optimal is True and best.lower_bound == best.value and exact.value in best.value
    with tuned(Tuning(exact_bits=0, sum_bits=-4, passes=((1, 1),))):
        assert not best_offsets(chain, "mean").optimal


def test_a_response_time_is_taken_at_its_worst():
    assert best_offsets(Chain("4:wcrt=3 4:delay=1..2")).value == 9
    assert best_offsets(Chain("4:wcrt=3 4:delay=1..2"), "mean").value == 7


@pytest.mark.parametrize(("below", "above"), [(0, 1), (1, 0), (100, 100)])
def test_an_enclosure_is_optimal_just_if_the_search_is_complete(monkeypatch, below, above):
    def enclosed(chain, mean):
        value = reaction_time(chain, "mean")
        return Enclosure(value - below, value + above)

    monkeypatch.setattr("aoi_exact.offsets.best._reaction_time", enclosed)
    chain = Chain("4 6 9 4 6")
    assert best_offsets(chain, "mean").optimal
    with tuned(Tuning(passes=((1, 1),))):
        assert not best_offsets(chain, "mean").optimal


def test_what_is_known_with_no_time_to_search():
    assert best_offsets(Chain("4 2:offset=1 4"), time_limit=0).optimal
    chain = Chain("4 3 1:free")  # no offset matters, and the last stage adds less than a tick
    assert best_offsets(chain, "mean", time_limit=0).lower_bound == reaction_time(chain, "mean")


def test_no_more_classes_are_carried_than_the_budget_allows():
    clocks = Chain("5 7 5").clocks
    assert candidates.search(clocks, False, AMPLE._replace(classes=4)).value is None
    assert candidates.search(clocks, False, AMPLE._replace(classes=5)).value is not None


@pytest.mark.parametrize("shared", [False, True])
def test_periods_that_no_float_holds(shared):
    periods = (2 * 10**400, 3 * 10**400) if shared else (10**400 + 1, 2)
    clocks = [replace(Chain("1").clocks[0], period=x) for x in periods]
    assert candidates.search(clocks, False, AMPLE).value == sum(periods) - gcd(*periods)
    assert candidates.search(clocks, True, AMPLE).value == mpq(sum(periods) - gcd(*periods), 2)


def test_a_dominated_candidate_is_dropped_though_its_sum_is_past_64_bits():
    table = np.array([[2**62, 1], [2**62, 1]], np.int64)
    assert undominated(table, 2, AMPLE)[0].tolist() == [1]
