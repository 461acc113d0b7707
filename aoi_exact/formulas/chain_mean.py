"""A chain's mean as a formula: the cut method, with polynomials in the place of the numbers."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np
from gmpy2 import mpq
from sympy import ZZ, Symbol, ring

from aoi_exact.analysis.cut_method.cuts import cuts, plan
from aoi_exact.analysis.cut_method.parts import parts
from aoi_exact.analysis.cut_method.relays import with_relays
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.analysis.cut_method.sums import Channel, Sums
from aoi_exact.analysis.cut_method.work import SECOND, Cost
from aoi_exact.chain import Chain
from aoi_exact.errors import LimitError
from aoi_exact.formulas.algebra import to_sympy

_MAX_TERMS = 200
_MAX_NANOSECONDS = 20 * SECOND


def mean(chain: Chain, at: str, symbols: Mapping[int, Any]) -> Any:
    """`symbols` has the p of each stage with loss, by its number from 1."""
    owners, clocks = zip(*with_relays(chain.clocks, at), strict=True)
    groups = chain.groups

    def channel(i: int) -> tuple[Any, mpq | None]:
        """The p of a clock with its event stages, and its burst length."""
        lossy = [j for j in groups[owners[i]] if j + 1 in symbols]
        burst = chain.stages[lossy[0]].burst if len(lossy) == 1 else None
        return prod(symbols[j + 1] for j in lossy), burst

    found = parts(clocks, at)
    total = to_sympy(found.plain_mean)
    for i, clock in found.losses.items():
        p, burst = channel(i)
        total += clock.period * (1 - p) * (1 / p if burst is None else to_sympy(burst))
    for start, stretch in found.stretches.items():
        lossy = [i for i, clock in enumerate(stretch.clocks, start) if clock.loss]
        total += _of_stretch(stretch, list(map(channel, lossy)))
    return total * to_sympy(chain.tick)


def _of_stretch(stretch: Stretch, losses: Sequence[tuple[Any, mpq | None]]) -> Any:
    """`losses` has the p and the burst length of each of its stages with loss."""
    if not losses:
        return to_sympy(stretch.moment(second=False)[0])
    all_cuts = cuts([clock.period for clock in stretch.clocks])
    widths = [
        cut.m * len(x.slots) for cut, x in zip(all_cuts, stretch.clocks, strict=True) if x.loss
    ]
    terms = prod(2 if burst else m + 1 for m, (_, burst) in zip(widths, losses, strict=True))
    each = Cost(terms * (2000 + 40 * terms), terms * 200)
    widest = max(cut.m for cut in all_cuts)
    route = plan(
        stretch.clocks,
        [each] * len(all_cuts),
        lambda x: 10 + sum(min(y.law.size, widest) for y in x.spreads if y.law),
    )
    if terms > _MAX_TERMS or route.cost.nanoseconds > _MAX_NANOSECONDS:
        raise LimitError(
            "the formula is past the limit of size; leave p on fewer stages, or round a period"
        )
    polynomials, *ps = ring([Symbol(str(p)) for p, _ in losses], ZZ)
    channels = (
        Channel(p, 1, *map(int, (1 - 1 / burst).as_integer_ratio()))
        if burst
        else Channel(p, 1, 1 - p, 1)
        for p, (_, burst) in zip(ps, losses, strict=True)
    )
    sums = route.run(Sums(1, np.zeros(1, object), None, channel=lambda _: next(channels)))
    top, bottom = polynomials(sums.first[0] * stretch.scale).cancel(polynomials(sums.total))
    products = {Symbol(str(p)): p for p, _ in losses}
    return (top.as_expr() / bottom.as_expr().factor()).xreplace(products)
