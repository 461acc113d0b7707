"""A chain's deadline, its point and its allowed miss probability, as the rows of a table say."""

from collections.abc import Sequence

from gmpy2 import mpq

from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.validation import times_of
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.parsing import rational
from aoi_exact.readers.carried import CHECKED_AT
from aoi_exact.readers.columns import read_deadline
from aoi_exact.tables.rows import Row


def common_deadline(
    texts: Sequence[str],
    stages: Sequence[Stage],
    chain: Chain,
    unit: str | None,
    advice: str = "Give it once",
) -> mpq | None:
    """Return the one deadline that these cells give, in the chain's unit.

    `stages` are the chain's as they were given, and `unit` is that of bare numbers, if any is.
    The `advice` is for cells that differ.
    """
    deadlines = set()
    for text in dict.fromkeys(texts):
        beside = (time for stage in stages for time in times_of(stage).all().values())
        deadline = read_deadline(text, () if unit else beside)
        with blame("deadline"):
            deadlines.add(deadline.to(chain.unit))
    if len(deadlines) > 1:
        raise InputError(
            f"deadline: differs between the stages, but is that of the whole chain. {advice}"
        )
    return deadlines.pop() if deadlines else None


def _cells(rows: Sequence[Row], name: str) -> list[str]:
    """Return the texts under this name that are not empty."""
    if name not in rows[0].table.places:
        return []
    return [text for row in rows if (text := row.own(name))]


def common_allow(rows: Sequence[Row]) -> mpq | None:
    """Return the one allowed miss probability that these rows give, if any."""
    with blame("allow"):
        shares = set(map(rational, _cells(rows, "allow")))
        if len(shares) > 1:
            raise InputError("differs between the stages, but is that of the whole chain")
    return shares.pop() if shares else None


def deadline_point(rows: Sequence[Row]) -> str | None:
    """Return the point at which these rows say that the deadline applies, if any."""
    points = _cells(rows, CHECKED_AT) or _cells(rows, "deadline_at") or _cells(rows, "at")
    return points[0].lower() if points else None
