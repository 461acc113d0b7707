"""The library's front door for the question "for which p does this hold?"."""

import logging
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.reports.spans import inequalities
from aoi_exact.system import System


def solve(
    subject: System | Chain, expression: str, *, unknown: str | None = None, at: str | None = None
) -> Any:
    """Return the sympy set of all p for which the expression is defined and true.

    The expression is one of `hunt`, with times in the subject's unit. In a chain, `unknown` names
    one stage's p, such as "p2", and the others keep their values. By default all lossy stages share
    the unknown. `at` is as for `analyze`. With delays that have only bounds, the set is that of the
    worst case. Raises InputError if that would not settle the expression, or if the expression is
    not rational in p.

    >>> solve(System(6, 10, 15, 3, 4, 1, 1), "mean <= 20")
    Interval(31/23 - sqrt(271)/23, 1)
    """
    from aoi_exact.formulas.spans import as_set
    from aoi_exact.hunt.every_p.solving import solution

    solved = solution(subject, expression, unknown, at)
    for reason, spans in solved.decision.undefined.items():
        where = inequalities(spans, unknown or "p")
        logging.getLogger(__name__).warning("it is undefined for %s: %s", where, reason)
    return as_set(solved.holds_for)
