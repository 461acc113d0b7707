"""What coqc will need for a certificate, from counts of the operations in proofs/Tables.v.

Coq's integers are lists of bits, so a sum costs the length of its terms, and a product or a
quotient the product of the lengths. The constants are fitted to benchmarks/certificates.py.
"""

import logging
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from math import gcd, lcm
from typing import NamedTuple

from aoi_exact.analysis.cut_method.work import SECOND, Cost
from aoi_exact.certificates.stages import ListedStage, consulted
from aoi_exact.errors import LimitError

MAX_MINUTES = 5
MAX_GIGABYTES = 4
#: Checking the proofs themselves.
PROOFS = Cost(5 * SECOND)
_BYTES_OF_COQ = 450 * 10**6
_SECONDS_WORTH_A_NOTE = 60


class _Step(NamedTuple):
    """One stage's table."""

    width: int
    passes: int  # over the table, to double the window
    readers: int  # the classes of the next stage
    terms: int  # the pairs of a number of losses and a delay
    time_bits: int
    lcm_work: int  # for the hyperperiod up to this stage
    term_bits: int  # of a term's whole weight
    bits_before: int  # of the weights in the window
    ages_before: int  # in a class of the window
    ages: int  # in a class of the next stage

    @property
    def bits(self) -> int:
        return self.bits_before + self.term_bits

    @property
    def unions(self) -> int:
        return self.width * self.passes

    @property
    def mixed(self) -> int:
        return self.readers * self.terms

    @property
    def overhead(self) -> int:
        """The nanoseconds for finding positions and whole weights, whatever the kind of value."""
        places = (self.unions + self.mixed) * (2500 + 10 * self.time_bits * self.width.bit_length())
        classes = (self.width + self.mixed) * 25 * self.time_bits**2
        return places + classes + self.lcm_work // 2 + 30 * self.terms * self.term_bits**2


def _steps(stages: Sequence[ListedStage], at: str, bound: int | None) -> Iterator[_Step]:
    """From the first stage on. Only ages up to `bound` are held."""
    cut = consulted(stages, at)
    if not cut:
        return
    strides = [1 if at == "any" else stages[-1].period]  # the P of each stage, from the last back
    hyperperiods = list(accumulate((x.period for x in cut), lcm))
    for stage, hyperperiod in zip(cut[::-1], hyperperiods[::-1], strict=True):
        strides.append(lcm(gcd(strides[-1], hyperperiod), stage.period))
    strides.reverse()
    widths = [*(stride // x.period for stride, x in zip(strides, cut, strict=False)), 1]
    bits, span, ages = 1, 0, 1
    for i, stage in enumerate(cut):
        period, losses = stage.period, 0
        if stage.loss and bound is not None:
            losses = max(bound // period, 0)
        window = period // gcd(strides[i + 1], period)
        terms = (losses + 1) * len(stage.delays)
        term_bits = sum(stage.delays.values()).bit_length() + _loss_bits(stage, losses)
        spacing = gcd(cut[0].period, strides[i + 1])  # the ages of a class agree modulo this
        span += period
        ages_before = min(ages * window, _held(span, bound) // spacing + 1)
        span += losses * period + max(stage.delays) - min(stage.delays)
        ages = min(ages_before * terms, _held(span, bound) // spacing + 1)
        bits += (window - 1).bit_length()
        yield _Step(
            width=widths[i],
            passes=window.bit_length() + window.bit_count() - 1,
            readers=widths[i + 1],
            terms=terms,
            time_bits=(strides[i] + abs(stage.offset) + max(stage.delays)).bit_length(),
            lcm_work=(i + 1) * hyperperiods[i].bit_length() * (hyperperiods[i].bit_length() + 1200),
            term_bits=term_bits,
            bits_before=bits,
            ages_before=ages_before,
            ages=ages,
        )
        bits += term_bits - 1


def _held(span: int, bound: int | None) -> int:
    return span if bound is None else max(min(span, bound), 0)


def _loss_bits(stage: ListedStage, losses: int) -> int:
    if not stage.loss:
        return 0
    each = int(stage.burst.numerator - 1).bit_length()
    return int(stage.loss.p.denominator.bit_length()) + losses * each


def of_moments(stages: Sequence[ListedStage], at: str) -> Cost:
    """For the min and the max, and then for the mean."""

    def cost(x: _Step) -> Cost:
        products = (x.unions + x.mixed) * x.bits * (x.time_bits + x.term_bits)
        return Cost(2 * x.overhead + 8 * products, x.width * 100 * (x.bits + x.time_bits))

    return reduce(Cost.then, map(cost, _steps(stages, at, None)), Cost())


def of_masses(stages: Sequence[ListedStage], at: str, bound: int) -> Cost:
    """For the probability of the ages up to `bound`."""

    def cost(x: _Step) -> Cost:
        entries = x.unions * x.ages_before // 2 + x.mixed * x.ages
        sums = entries * (600 + 20 * x.time_bits) + x.mixed * x.ages * 10 * x.bits
        products = x.mixed * x.ages_before * x.term_bits * x.bits_before
        held = max(x.width * x.ages_before, x.readers * x.ages)
        time = x.overhead + sums + 4 * products + 20 * x.bits**2 + 10_000 * x.ages
        return Cost(time, held * 40 * (x.bits + x.time_bits))

    return reduce(Cost.then, map(cost, _steps(stages, at, bound)), Cost())


def refuse_past_the_limit(cost: Cost) -> None:
    is_slow = cost.nanoseconds // SECOND > 60 * MAX_MINUTES
    if is_slow or cost.bytes + _BYTES_OF_COQ > MAX_GIGABYTES * 10**9:
        limit = f"about {MAX_MINUTES} minutes" if is_slow else f"{MAX_GIGABYTES} GB"
        raise LimitError(f"checking it would take coqc past the limit of {limit}")


def require(cost: Cost) -> None:
    """Refuse a certificate that coqc could not check within the limits, and announce a slow one."""
    refuse_past_the_limit(cost)
    if (seconds := cost.nanoseconds // SECOND) >= _SECONDS_WORTH_A_NOTE:
        logging.getLogger(__name__).warning("coqc may take about %d s for the certificate", seconds)
