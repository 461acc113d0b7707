from itertools import product
from math import gcd, lcm

import pytest

from aoi_exact import System
from aoi_exact.claims.catalog import BY_ID
from aoi_exact.system import PERIODS


def corners(id):
    space = BY_ID[id].space
    return space.corners(space)


def periods(case):
    return [case[name] for name in PERIODS]


def patterns(cases):
    return {tuple(x > 1 for x in System(*periods(case)).decomposition[:6]) for case in cases}


EVERY_PATTERN = set(product([False, True], repeat=6))


@pytest.mark.parametrize(
    ("id", "feature"),
    [
        ("theorem-1", lambda x: True),
        ("analysis.pole", lambda x: True),
        ("theorem-2", lambda x: x["source_offset"] < 0),
        ("theorem-2", lambda x: x["network_offset"] < 0),
        ("theorem-2", lambda x: x["source_offset"] >= x["source"]),
        ("theorem-2", lambda x: x["network_offset"] >= x["network"]),
        ("theorem-2", lambda x: x["l"] * x["network"] > lcm(*periods(x))),
        ("corollary-2.mean", lambda x: 100 * x["p"] <= 1),
        ("corollary-2.quantile", lambda x: 99 < 100 * x["p"] < 100),
        ("analysis.one-index", lambda x: gcd(*periods(x)) > 1),
        ("analysis.statistics", lambda x: x["transmission_delay"] > x["network"]),
    ],
)
def test_every_pattern_meets_every_feature(id, feature):
    assert patterns(filter(feature, corners(id))) == EVERY_PATTERN


def test_corollary_2_gets_all_offsets_of_the_least_full_system():
    cases = [x for x in corners("corollary-2.error") if periods(x) == [6, 10, 15]]
    found = {(x["source_offset"], x["network_offset"]) for x in cases}
    assert found >= set(product(range(10), range(15)))


def test_corners_come_once_each_from_small_to_large():
    cases = corners("corollary-2.mean")
    assert len({tuple(x.items()) for x in cases}) == len(cases)
    assert (sizes := [max(periods(x)) for x in cases]) == sorted(sizes)
