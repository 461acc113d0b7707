"""analyze_many gives what analyze gives, for any periods and any type of integer."""

import random
import subprocess
import sys
from math import lcm

import numpy as np
import pytest
from gmpy2 import mpq, mpz

from aoi_exact import Chain, InputError, LimitError, Stage, analyze, analyze_many
from aoi_exact.analysis import many

FIGURES = ["max_reaction_time", "mean_reaction_time", "min_reaction_time", "max_reduced_data_age"]
AUTOMOTIVE = [1, 2, 5, 10, 20, 50, 100, 200, 1000]


def figures(*arrays, **named):
    found = analyze_many(*arrays, **named)
    columns = [getattr(found, name) for name in FIGURES]
    assert all(type(x) is mpq for column in columns for x in column)
    return list(zip(*columns, strict=True))


def one_by_one(*arrays):
    chains = (Chain(map(Stage, *rows)) for rows in zip(*arrays, strict=True))
    return [tuple(getattr(x, name) for name in FIGURES) for x in map(analyze, chains)]


def drawn(choices, stages, count=40):
    rng = random.Random(stages)
    periods = [rng.choices(choices, k=stages) for _ in range(count)]
    offsets = [[rng.randint(-T, 2 * T) for T in row] for row in periods]
    delays = [[rng.choice([0, T, rng.randint(0, 2 * T)]) for T in row] for row in periods]
    return periods, offsets, delays


@pytest.mark.parametrize(
    ("choices", "stages"),
    [
        *((range(1, 9), stages) for stages in (1, 2, 3, 4, 7)),
        (range(1, 60), 4),
        (AUTOMOTIVE, 20),
        ([T * 10**7 for T in AUTOMOTIVE], 5),
        ([T << 45 for T in (2, 3, 5, 7, 8, 9)], 3),
        ([1, 6, 2**61, 2**62, 2**63, 2**64, 10**30], 2),
    ],
)
def test_the_figures_are_those_of_analyze(choices, stages):
    arrays = drawn(choices, stages)
    assert figures(*arrays) == one_by_one(*arrays)


def test_chains_keep_their_rows_across_blocks_and_batches(monkeypatch):
    arrays = drawn(range(1, 9), 4, count=100)
    expected = figures(*arrays)
    for name, value in [("_STAGES_AT_ONCE", 50), ("_JOBS_AT_ONCE", 16), ("_MOST_JOBS", 30)]:
        monkeypatch.setattr(many, name, value)
    assert figures(*arrays) == expected


def test_automotive_and_small_periods_stay_in_arrays(monkeypatch):
    monkeypatch.delattr(many, "ChainAnalysis")
    for choices in (range(1, 9), [T * 10**6 for T in AUTOMOTIVE]):
        assert len(figures(*drawn(choices, 50))) == 40


def test_an_lcm_that_wraps_to_a_short_hyperperiod_is_noticed():
    periods = [2**32 + 1, 2**32 + 3]
    assert 0 < lcm(*periods) % 2**64 // max(periods) < 10
    assert figures([periods]) == one_by_one([periods], [[0, 0]], [[0, 0]])


def test_the_longest_times_in_the_longest_chain_do_not_wrap():
    T = 2**48
    assert figures([[T] * 1000], -T, T) == [(1001 * T, 1000 * T + T // 2, 1000 * T, 1000 * T)]


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", ">i4", "u4", "i8", "u8"])
def test_each_integer_type_works_to_its_ends(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    arrays = (
        [[high, high], [6, 10], [6, 10], [6, 10]],
        [[0, 1], [low, 3], [high, 1], [1, 2]],
        [[0, 0], [1, 2], [0, 0], [high, high]],
    )
    assert figures(*(np.array(x, dtype) for x in arrays)) == one_by_one(*arrays)


@pytest.mark.parametrize("large", [np.uint64(2**63 + 1), mpz(2**63 + 1), 2**63 + 1])
def test_mixed_integers_do_not_become_floats(large):
    expected = one_by_one([[6, 10]], [[-1, 2**63 + 1]], [[2**63 + 1] * 2])
    offsets = [[np.int8(-1), large]]
    assert figures([np.array([6, 10])], offsets, large) == expected
    assert figures([(mpz(6), 10)], np.array(offsets, object), large) == expected


def test_offsets_and_delays_broadcast():
    periods = [[6, 10], [15, 4]]
    assert figures(periods, [1, 2], 3) == one_by_one(periods, [[1, 2]] * 2, [[3, 3]] * 2)
    assert figures(periods, delays=[[1], [2]]) == figures(periods, 0, [[1, 1], [2, 2]])


@pytest.mark.parametrize("none", [[], np.empty((0, 3), int), np.array([])])
def test_no_chains_have_no_figures(none):
    assert figures(none) == figures(none, none, none) == figures(none, [1, 2, 3]) == []


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ([[[1, 2], [3, 4.0]]], "periods: row 1, column 1 .*integer, not the float '4.0'"),
        ([np.ones((2, 2))], "periods: row 0, column 0 .*not the float64"),
        ([[[1, 2], [True, 4]]], "periods: row 1, column 0 .*not the bool"),
        ([np.ones((1, 2), bool)], "row 0, column 0 .*not the bool"),
        ([np.ones((1, 2), "m8[ns]")], "row 0, column 0 .*not the timedelta64"),
        ([np.ma.array([[1, 2]], mask=[[0, 1]])], "row 0, column 1 .*'None'"),
        ([list(np.ma.array([[10, 15, 7]], mask=[[0, 0, 1]]))], "row 0, column 2 .*'None'"),
        ([list(np.ones((1, 2), "m8[ns]"))], "row 0, column 0 .*not the timedelta64"),
        ([[[1, "2"]]], "row 0, column 1 .*not the str"),
        ([[[1, 2], [3]]], "periods: .*row 0 has 2 and row 1 has 1"),
        ([[[1, 2], 3]], "row 1 has a lone value"),
        ([[[1, 2], [3, 0]]], "periods: row 1, column 1 .*1 or more"),
        ([[[1, 2], [-(10**5000), 1]]], "periods: row 1, column 0 .*1 or more"),
        ([[[1], [2]], 0, [[0], [-1]]], "delays: row 1, column 0 .*0 or more"),
        ([[[1, 2]], 0, -1], "delays: must be 0 or more"),
        ([[[1, 2]], [0, 0.5]], "offsets: entry 1 .*not the float"),
        ([[[1, 2]], [0, 1, 2]], r"offsets: .*not the shape \(3,\)"),
        ([[[1, 2]], [[0, 1], [0, 2]]], r"offsets: .*not the shape \(2, 2\)"),
        ([[1, 2]], "a row for each chain"),
        ([[[]]], "a stage or more"),
        ([[[[1]]]], "3 dimensions"),
        ([[[1] * 1001]], "1,000 stages"),
    ],
)
def test_bad_input_is_named(arrays, message):
    with pytest.raises(InputError, match=message):
        analyze_many(*arrays)


def test_a_chain_past_the_limits_is_named():
    a, b, c = 10**12 + 39, 10**12 + 61, 10**12 + 63
    with pytest.raises(LimitError, match=r"^row 1 "):
        analyze_many([[1] * 6, [a, b, c, a, b, c]])


def test_numpy_is_imported_on_first_use():
    code = "import sys, aoi_exact; assert 'numpy' not in sys.modules; aoi_exact.analyze_many([[1]])"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_far_negative_offset_does_not_wrap():
    arrays = [[4, 6]], [[-(2**63), -(2**63) + 1]], [[1, 1]]
    assert figures(*arrays) == one_by_one(*arrays)
    assert figures([[4, 6]], [[0, -(10**30)]]) == one_by_one([[4, 6]], [[0, -(10**30)]], [[0, 0]])
