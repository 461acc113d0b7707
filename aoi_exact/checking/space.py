"""Finite spaces of cases, in a fixed order from small to large.

A case is a few *sizes*, each from 1 to the space's limit, and then *axes* that depend on them.
Sizes come in order of their largest entry, so the first counterexample is the smallest and stays
the same when the bound grows.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import iroot

from aoi_exact.exact.block import Block

Case: TypeAlias = dict[str, Any]

#: The entries of one array. A single case that is wider than this goes alone.
BLOCK_ENTRIES = 1 << 17


@dataclass(frozen=True)
class Space:
    """A space of cases, and how a case becomes a claim's arguments."""

    text: str  # the whole description, with {} for the limit
    brief: str  # the same for a table's cell
    sizes: tuple[str, ...]
    limit: Callable[[int], int] = lambda bound: bound
    admits: Callable[..., bool] = lambda *sizes: True
    axes: Callable[..., Mapping[str, Sequence[Any]]] = lambda *sizes: {}
    arguments: Callable[..., tuple[Any, ...]] = lambda **case: tuple(case.values())
    #: Entries per case, for given sizes. If set, the axes are ranges and are passed as blocks.
    width: Callable[..., int] | None = None
    #: The largest size that a random search should try.
    reach: int = 1000
    #: Given this space, fixed cases to check beside it: from small to large, and never as blocks.
    corners: Callable[["Space"], Sequence[Case]] | None = None

    def shards(self, bound: int) -> range:
        """Where each unit of work starts, in the order of the sizes."""
        total: int = self.limit(bound) ** len(self.sizes)
        return range(0, total, max(1, min(total // 32, 128)))

    def batches(self, bound: int, shard: int) -> Iterator[tuple[int, Case]]:
        """Yield a shard's cases in order, as (how many, the case or a block of cases)."""
        # Once it has freed a large array, glibc keeps its heap between blocks: a tenth faster.
        np.empty(64 * BLOCK_ENTRIES, np.uint8)
        starts = self.shards(bound)
        for rank in range(starts[shard], min(starts[shard] + starts.step, starts.stop)):
            sizes = unrank(rank, len(self.sizes))
            if not self.admits(*sizes):
                continue
            head, axes = dict(zip(self.sizes, sizes, strict=True)), self.axes(*sizes)
            if self.width is None:
                for values in product(*axes.values()):
                    yield 1, head | dict(zip(axes, values, strict=True))
                continue
            total = prod(map(len, axes.values()))
            step = max(1, BLOCK_ENTRIES // self.width(*sizes))
            for start in range(0, total, step):
                stop = min(start + step, total)
                yield stop - start, head | _blocks(axes, start, stop)


def _blocks(axes: Mapping[str, Sequence[int]], start: int, stop: int) -> Case:
    places = np.unravel_index(np.arange(start, stop)[None, :], tuple(map(len, axes.values())))
    return {
        name: Block(place + values[0] if values[0] else place, values[0], values[-1])
        for (name, values), place in zip(axes.items(), places, strict=True)
    }


def single(batch: Case, position: int) -> Case:
    """One case out of a batch."""
    return {
        name: int(value.data[0, position]) if isinstance(value, Block) else value
        for name, value in batch.items()
    }


def named(batch: Case) -> str:
    """The first case of a batch, for a message."""
    return ", ".join(f"{name} = {x}" for name, x in single(batch, 0).items())


@lru_cache(1 << 14)  # each claim of a run goes through the same sizes
def unrank(rank: int, length: int) -> tuple[int, ...]:
    """The rank-th tuple of positive integers, by largest entry and then lexicographically.

    >>> [unrank(rank, 2) for rank in range(6)]
    [(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (2, 3)]
    """
    if not length:
        return ()
    top = int(iroot(rank, length)[0]) + 1
    rank -= (top - 1) ** length
    entries: list[int] = []
    for left in reversed(range(length)):
        # The completions of an entry below the top: they must hold the top unless it has come.
        each = top**left - (0 if top in entries else (top - 1) ** left)
        below = min(rank // each, top - 1) if each else top - 1
        entries.append(below + 1)
        rank -= below * each
    return tuple(entries)
