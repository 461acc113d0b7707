from itertools import product

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from aoi_exact.exact.block import index, pairs, spread
from aoi_exact.exact.integers import cmod

EDGES = st.builds(
    lambda sign, bits, nudge: sign * (2**bits + nudge),
    st.sampled_from([1, -1]),
    st.sampled_from([2, 7, 14, 15, 16, 30, 31, 32, 62, 63, 64, 100]),
    st.integers(-3, 3),
)
OPERATIONS = st.sampled_from(
    [
        lambda x, c: x + c,
        lambda x, c: c - x,
        lambda x, c: x * c,
        lambda x, c: x + x,
        lambda x, c: x - x * c,
        lambda x, c: x // abs(c),
        lambda x, c: x % abs(c),
        lambda x, c: cmod(x, abs(c)),
    ]
)


@given(EDGES, st.lists(st.tuples(OPERATIONS, EDGES), max_size=5))
def test_a_block_agrees_with_python_at_the_edge_of_every_type(start, steps):
    block, values = index(start - 2, start + 2), list(range(start - 2, start + 3))
    for operation, constant in steps:
        block, values = operation(block, constant), [operation(x, constant) for x in values]
        assert block.values() == values
        assert block.low <= min(values) <= max(values) <= block.high
    assert block.sum().values() == [sum(values)]
    assert (block.mean() - mpq(1, 3) + block.max()).values() == [
        mpq(sum(values), 5) - mpq(1, 3) + max(values)
    ]


def test_pairs_and_spread():
    i, j = pairs(2, 3)
    assert list(zip(i.values(), j.values(), strict=True)) == list(product(range(2), range(3)))
    assert spread(index(1, 2) * 100, 5, 3).values() == [100, 105, 110, 200, 205, 210]


def test_a_block_cannot_slip_through_a_condition():
    with pytest.raises(TypeError):
        bool(index(1, 2))
    with pytest.raises(TypeError):
        _ = index(1, 2) == index(1, 2)
