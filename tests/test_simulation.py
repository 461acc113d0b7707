from itertools import islice, product

import pytest
from gmpy2 import mpq

from aoi_exact import System, simulation
from tests.known import KNOWN


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: repr(row[0]))
def test_known_values(row):
    system, mean, variance, least, _, quantile = row
    age = simulation.steady_state(system)
    assert (age.mean, age.variance, min(age.head)) == (mean, variance, least)
    assert age.quantile(mpq(99, 100)) == quantile


def test_the_first_read_is_already_in_steady_state():
    system = System(4, 6, 5, 1000, -999, 37, 41)
    reads = simulation.reads_per_hyperperiod(system)
    ages = list(islice(simulation.ages(system, lost=9), 4 * reads))
    assert ages[:reads] == ages[-reads:]


def test_all_within_against_every_pattern_of_losses():
    # Each slot sends its own update, so an age of at most 1 means no two losses in a row.
    p, reads = mpq(1, 3), 5
    expected = sum(
        p ** pattern.count("+") * (1 - p) ** pattern.count("-")
        for pattern in map("".join, product("+-", repeat=reads + 1))
        if "--" not in pattern
    )
    assert simulation.all_within(System(1, 1, 1, p=p), 1, reads) == expected
