"""Sets of p in words. Each span is a dict, as in JSON."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.chain.stage import label
from aoi_exact.exact.printing import short

Spans: TypeAlias = Sequence[Mapping[str, Any]]
_LONGEST_ROOT = 200  # characters


def _in_brief(exact: str) -> str:
    is_long = exact.startswith("CRootOf") and len(exact) > _LONGEST_ROOT
    return "a root of a long polynomial (see --json)" if is_long else exact


def _is_rounded(span: Mapping[str, Any], end: str) -> bool:
    is_fraction = re.fullmatch(r"[\d/]+", span[end])
    return not is_fraction or mpq(span[end]) != mpq(span[f"{end}_decimal"])


def _inequality(span: Mapping[str, Any], p: str) -> str:
    if "about" in span:
        return f"{p} = {_in_brief(span['from'])} ≈ {span['about']}"
    if span["from"] == span["to"]:
        return f"{p} = {span['from_decimal']}"
    below, above = ("≤" if span[f"{end}_included"] else "<" for end in ("from", "to"))
    return f"{span['from_decimal']} {below} {p} {above} {span['to_decimal']}"


def inequalities(spans: Spans, p: str) -> str:
    """Return the set in decimals, as in "0 < p ≤ 0.5 and p = 1"."""
    return " and ".join(_inequality(span, p) for span in spans) or f"no {p}"


def exact_ends(spans: Spans) -> Iterator[str]:
    """Yield a line for each decimal of `inequalities` that is rounded."""
    for span in spans:
        for end, way in (("from", "up"), ("to", "down")):
            if span["from"] != span["to"] and _is_rounded(span, end):
                yield f"  {span[f'{end}_decimal']} is {_in_brief(span[end])}, rounded {way}"


def solution_lines(
    expression: str, p: str, holds_for: Spans, undefined: Mapping[str, Spans]
) -> Iterator[str]:
    yield f"{' '.join(expression.split())} holds for {inequalities(holds_for, p)}"
    yield from exact_ends(holds_for)
    for reason, spans in undefined.items():
        yield f"It is undefined for {inequalities(spans, p)}: {reason}."


def solution_notes(chain: Chain, unknown: Sequence[int], least_p: mpq) -> Iterator[str]:
    """Yield what p stands for: that of the stages with the numbers `unknown`, in a chain."""
    numbered = list(enumerate(chain.stages, 1))
    if unknown:
        stages = ", ".join(label(number, stage) for number, stage in numbered if number in unknown)
        shared = "They share it; --for takes one alone" if len(unknown) > 1 else None
        kept = [f"p{n} = {short(x.p)}" for n, x in numbered if x.p < 1 and n not in unknown]
        others = f"The others keep {', '.join(kept)}" if kept else None
        yield ". ".join(filter(None, [f"The unknown is the p of {stages}", shared, others])) + "."
    if least_p:
        yield f"Bursts of this length allow no p below {least_p}."
    if chain.has_bounds or chain.can_overtake:
        yield "These p guarantee it, by the worst case. With shorter delays, others may do."
    yield f"Times are in {chain.unit or 'the unit of the periods'}."
