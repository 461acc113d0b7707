from itertools import product

import pytest

from aoi_exact.checking import space
from aoi_exact.checking.space import single, unrank
from aoi_exact.claims.spaces import EXTENDED


@pytest.mark.parametrize("length", [1, 2, 3])
def test_sizes_come_once_each_from_small_to_large(length):
    expected = sorted(product(range(1, 7), repeat=length), key=lambda sizes: (max(sizes), sizes))
    assert [unrank(rank, length) for rank in range(6**length)] == expected


def test_blocks_of_any_size_hold_the_same_cases(monkeypatch):
    def cases():
        batches = [x for i in range(len(EXTENDED.shards(5))) for x in EXTENDED.batches(5, i)]
        return [tuple(single(batch, i).values()) for count, batch in batches for i in range(count)]

    whole = cases()
    monkeypatch.setattr(space, "BLOCK_ENTRIES", 7)
    assert cases() == whole
    assert len(set(whole)) == len(whole)
    assert (5, 4, 3, 3, 2, 2) in whole


def test_a_block_stays_small_at_the_largest_bound():
    count, batch = next(EXTENDED.batches(1000, len(EXTENDED.shards(1000)) - 1))
    width = EXTENDED.width(batch["receiver"], batch["source"], batch["network"])
    assert count * width <= space.BLOCK_ENTRIES
