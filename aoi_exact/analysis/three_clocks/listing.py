"""Each age with its exact probability. All times are in ticks."""

from collections.abc import Iterator

from gmpy2 import mpq

from aoi_exact.analysis.three_clocks.discounting import Discounting
from aoi_exact.analysis.three_clocks.one_index import next_after
from aoi_exact.analysis.three_clocks.tails import Tail
from aoi_exact.errors import LimitError
from aoi_exact.exact.interval import least_power

MAX_AGES = 100_000
MAX_LISTED_BITS = 1 << 27
_MAX_ROW_VISITS = 5_000_000


def too_many() -> LimitError:
    return LimitError(
        f"the listing is past the limit of {MAX_AGES:,} ages; "
        "ask for quantiles, a deadline or a plot instead"
    )


def too_long() -> LimitError:
    return LimitError(
        "the listing's exact fractions are past the limit of length; "
        "leave a larger tail, or ask for quantiles, a deadline or a plot instead"
    )


def masses(discounting: Discounting, tail: mpq) -> Iterator[tuple[int, mpq]]:
    """Yield (age, probability) in rising order, until at most `tail` is left. Refuses at once."""
    form = discounting.form
    rows = least_power(discounting.q, tail)
    span = form.max_bound(rows - 1) - form.C
    ages = min(span // form.spacing + 1, form.size * (span // form.Np + 1 if tail else 1))
    if ages > MAX_AGES:
        raise too_many()
    power = span // form.Np if tail else 0
    if (
        not discounting.is_exact(power)
        or ages * discounting.bits(power) > MAX_LISTED_BITS
        or ages * min(power, form.L, form.Bp // form.Np) > _MAX_ROW_VISITS
    ):
        raise too_long()
    return _masses(discounting, tail)


def _masses(discounting: Discounting, tail: mpq) -> Iterator[tuple[int, mpq]]:
    form = discounting.form
    age, left = form.ranked(1) - form.spacing, mpq(1)
    while left > tail:
        age, after = _next_age(discounting, age, left)
        yield age, left - after
        left = after


def _next_age(discounting: Discounting, age: int, left: mpq) -> tuple[int, mpq]:
    spacing, tails = discounting.form.spacing, {}

    def has_fallen(steps: int) -> bool:
        tails[steps] = Tail(discounting, age + steps * spacing).exact()
        return bool(tails[steps] < left)

    steps = next_after(has_fallen, 0)
    return age + steps * spacing, tails[steps]
