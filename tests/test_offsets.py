from itertools import product
from math import prod

import pytest
from gmpy2 import mpq

from aoi_exact import Chain, InputError, Stage, analyze
from aoi_exact.analysis.cut_method.tuning import Tuning, tuned
from aoi_exact.offsets import best_offsets, dominance, piece
from aoi_exact.offsets.budget import Budget
from tests.analysis.naive import random_chain


def reaction_time(chain, aim):
    return getattr(analyze(chain), f"{aim}_reaction_time")


def by_trying_all(chain, aim):
    first, *rest = chain.stages
    every = product([first.offset], *(range(int(stage.period)) for stage in rest))
    return min(reaction_time(chain.with_offsets(offsets), aim) for offsets in every)


def small_chains(lossy):
    chains = (random_chain(seed, lossy, 5, [2, 3, 4, 6, 6, 4, 9, 10]) for seed in range(400))
    small = [
        chain
        for chain in chains
        if len(chain.stages) > 2 and prod(stage.period for stage in chain.stages[1:]) < 150
    ]
    return small[: 15 if lossy else 35]


@pytest.mark.parametrize(("aim", "lossy"), [("max", 0), ("mean", 0), ("mean", 2)])
def test_no_offsets_do_better(aim, lossy):
    gains = 0
    for chain in small_chains(lossy):
        best = best_offsets(chain, aim)
        assert best.optimal and best.offsets[0] == chain.stages[0].offset
        assert best.value == best.lower_bound == by_trying_all(chain, aim), chain
        assert best.value == reaction_time(chain.with_offsets(best.offsets), aim)
        gains += best.value < best.as_given
    assert gains > 5


@pytest.mark.parametrize(("aim", "lossy"), [("max", 0), ("mean", 0), ("mean", 1)])
def test_dropping_candidates_and_stages_loses_nothing(aim, lossy, monkeypatch):
    chains = [random_chain(seed, lossy, 7, [4, 6, 9, 10, 12, 15, 18]) for seed in range(40)]
    found = [best_offsets(chain, aim) for chain in chains]
    monkeypatch.setattr(dominance, "_above", lambda *_: [])
    monkeypatch.setattr(piece, "_can_follow", lambda *_: False)
    for chain, best in zip(chains, found, strict=True):
        with tuned(Tuning(passes=((10**6, 10**6),))):
            plain = best_offsets(chain, aim)
        assert plain.optimal and best.optimal and plain.value == best.value


@pytest.mark.parametrize(("aim", "lossy"), [("max", 0), ("mean", 0), ("mean", 2)])
def test_an_incomplete_search_brackets_the_optimum(aim, lossy):
    chains = [random_chain(seed, lossy, 9, [4, 6, 9, 10, 12, 15, 18]) for seed in range(50)]
    optima = [best_offsets(chain, aim).value for chain in chains]
    incomplete = 0
    for chain, optimum in zip(chains, optima, strict=True):
        with tuned(Tuning(passes=((6, 1),))):
            found = best_offsets(chain, aim), best_offsets(chain, aim, time_limit=0)
        for best in found:
            assert best.lower_bound <= optimum <= best.value <= best.as_given
            assert best.value == reaction_time(best.chain, aim)
            assert best.optimal == (best.lower_bound == best.value)
            incomplete += not best.optimal
    assert incomplete > 40


def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(Budget, "check_time", interrupted)
    best = best_offsets(Chain([20, 50, 5, 20], let=True))
    assert (best.optimal, best.value) == (False, 160) and best.lower_bound <= 155


def test_published_optima():
    for periods, least in [((10, 1, 10), 31), ((5, 1, 2, 1), 15), ((20, 50, 5, 20), 155)]:
        assert best_offsets(Chain(periods, let=True)).value == least


def test_each_free_clock_keeps_its_offset_and_is_solved_apart():
    best = best_offsets(Chain("10:delay=3 10 4:offset=1:free:delay=1 4"))
    assert (best.offsets, best.value, best.optimal) == ((0, 3, 1, 2), 18, True)


def test_long_periods():
    b = 997
    chain = Chain([b * (10**15 + 37), Stage(10**18 + 9, 5), b * (10**15 + 91)])
    for aim in ("max", "mean"):
        best = best_offsets(chain, aim)
        shifted = (reaction_time(chain.with_offsets([0, 0, c]), aim) for c in range(b))
        assert best.optimal and best.value == min(shifted)
    wide = best_offsets(Chain([10**18, 7, 10**18]), time_limit=1)
    assert wide.lower_bound <= wide.value


def test_the_max_under_loss_needs_bursts_of_one():
    with pytest.raises(InputError, match="--minimize mean"):
        best_offsets(Chain("4 3:p=1/2 4"))
    chain = Chain("4 3:p=1/2:burst=1 4:p=3/4:burst=1")
    assert best_offsets(chain).value == by_trying_all(chain, "max")
    assert best_offsets(Chain("4:delay=1/2 4")).offsets == (0, mpq(1, 2))
