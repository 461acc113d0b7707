"""How results show themselves in a notebook: the reports of the command, as text or as HTML.

Showing is quick, and never raises. A class above the reports gives its own `_blocks`.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import singledispatch
from html import escape
from typing import Any

from aoi_exact.analysis.cut_method.work import SECOND, hurried
from aoi_exact.analysis.deadline import Outcome
from aoi_exact.analysis.statistics import Analysis, ChainAnalysis
from aoi_exact.chain import Chain
from aoi_exact.checking.verdicts import Result, Results
from aoi_exact.errors import LimitError
from aoi_exact.formulas.in_p import StatisticsInP
from aoi_exact.offsets.best import Offsets
from aoi_exact.reports.best_offsets import value_blocks
from aoi_exact.reports.columns import Block, Rows, block_text, cut_short
from aoi_exact.reports.deadlines import outcome_blocks
from aoi_exact.reports.formulas import formula_lines, symbol_notes, unit_notes
from aoi_exact.reports.results import Request, chain_report, system_report
from aoi_exact.reports.rows import stage_rows
from aoi_exact.reports.text import report_blocks
from aoi_exact.reports.values import Withheld, cases
from aoi_exact.reports.verdict_text import witness
from aoi_exact.system import DELAYS, OFFSETS, System
from aoi_exact.task_set import ListedChain

_PATIENCE = SECOND // 5  # for each step
_MOST_STAGES = 50
_LONGEST_FORMULA = 1000  # characters
#: Keeps a name between two dollar signs from being typeset.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


@singledispatch
def _blocks(result: Any) -> Iterator[Block]:
    yield from result._blocks()


@_blocks.register
def _of_chain(chain: Chain) -> Iterator[Block]:
    yield Rows(stage_rows(chain)[: _MOST_STAGES + 1], has_titles=True)
    if len(chain.stages) > _MOST_STAGES:
        yield f"… and {len(chain.stages) - _MOST_STAGES:,} more stages."


@_blocks.register
def _of_system(system: System) -> Iterator[Block]:
    return _of_chain(Chain.from_system(system))


@_blocks.register
def _of_analysis(age: Analysis) -> Iterator[Block]:
    given = [name for name in OFFSETS + DELAYS if getattr(age.system, name)]
    return report_blocks(system_report(age.system, Request([]), 0, given, free_running=False))


@_blocks.register
def _of_chain_analysis(age: ChainAnalysis) -> Iterator[Block]:
    if len(age.chain.stages) > _MOST_STAGES:
        raise LimitError(f"it has over {_MOST_STAGES} stages")
    report = chain_report(ListedChain.of(age.chain, None), Request([]), age.at)
    if isinstance(report.contributions, Withheld):
        report = replace(report, contributions=None)
    yield from report_blocks(report)
    if names := [name for name, _ in report.withheld()]:
        yield f"What is withheld takes a while, or is out of reach; ask for it, as in .{names[0]}."


def _short_mean(formulas: StatisticsInP, latex: bool) -> tuple[list[str], list[str]]:
    """Return the mean's lines, and the notes that go with them. Refuse a long formula."""
    mean = formulas.written("mean")
    if any(len(case.text) > _LONGEST_FORMULA for case in cases(mean)):
        raise LimitError("its mean is a long formula")
    chain, by_name = formulas.chain, {"mean": mean}
    lines = list(formula_lines(by_name, latex, can_overtake=chain.can_overtake))
    return lines, [*symbol_notes([mean], formulas.domain), *unit_notes(by_name, chain.unit)]


@_blocks.register
def _of_formulas(formulas: StatisticsInP) -> Iterator[Block]:
    lines, notes = _short_mean(formulas, latex=False)
    yield from (*lines, *notes)


@_blocks.register
def _of_outcome(outcome: Outcome) -> Iterator[Block]:
    return outcome_blocks([outcome])


@_blocks.register
def _of_offsets(best: Offsets) -> Iterator[Block]:
    yield from _of_chain(best.chain)
    yield from value_blocks(best)


@_blocks.register
def _of_result(result: Result) -> Iterator[Block]:
    yield f"{result.id}: {result}"
    rows = [["Claim:", result.statement], ["Space:", result.space]]
    if result.counterexample:
        rows.append(["Witness:", witness(result.counterexample)])
    yield Rows(rows, indent="  ")


@_blocks.register
def _of_results(results: Results) -> Iterator[Block]:
    rows = [["claim", "expected", "this run", "space"]]
    rows += [[result.id, result.expected, str(result), result.space] for result in results]
    yield Rows(rows, has_titles=True)


def _safely(result: object) -> list[Block]:
    try:
        with hurried(_PATIENCE):
            return list(_blocks(result))
    except Exception as error:  # a notebook would show the traceback in place of the value
        cause = str(error).partition("; ")[0]
        return [f"This result is not shown, as {cause}. Its attributes are computed on request."]


def as_text(result: object) -> str:
    return "".join(block_text(block, is_cut_short=True) for block in _safely(result)).rstrip()


def _row_html(row: list[str], tag: str, width: int) -> str:
    """The last cell of a short row spans the rest."""
    spans = [1] * (len(row) - 1) + [width - len(row) + 1]
    cells = (
        f'<{tag} colspan="{span}" style="text-align:left">{escape(cut_short(cell))}</{tag}>'
        for cell, span in zip(row, spans, strict=True)
    )
    return f"<tr>{''.join(cells)}</tr>"


def _block_html(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>" if block else ""
    rows = [list(row) for row in block.rows if any(row)]
    width, lines = max(map(len, rows), default=0), []
    for number, row in enumerate(rows):
        is_heading = len(row) == 1 and not row[0].endswith(".")
        is_titles = block.has_titles and not number
        lines.append(_row_html(row, "th" if is_heading or is_titles else "td", width))
    return f'<table style="margin-left:0">{"".join(lines)}</table>'


def as_html(result: object) -> str:
    return f'<div class="{_NO_MATHEMATICS}">{"".join(map(_block_html, _safely(result)))}</div>'


def as_latex(formulas: StatisticsInP) -> str | None:
    """Return the mean and what goes with it, or None if that is not quick and short."""
    try:
        with hurried(_PATIENCE):
            lines, notes = _short_mean(formulas, latex=True)
    except LimitError:
        return None
    return "\n\n".join([*(f"$\\displaystyle {line}$" for line in lines), " ".join(notes)])
