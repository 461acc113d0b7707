"""aoi-exact symbolic"""

from pathlib import Path
from typing import Annotated, Any

import typer

from aoi_exact.analysis.of_chain import point
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import Chain
from aoi_exact.cli import measured, options
from aoi_exact.cli.asking import check_plots
from aoi_exact.cli.given import At, Let, Stages, chain_from_words
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.formulas import symbolic as formulas
from aoi_exact.formulas.algebra import readable
from aoi_exact.readers.request import Reading
from aoi_exact.readers.systems import listed_system
from aoi_exact.reports.assumptions import assumptions, of_varying_delays
from aoi_exact.reports.columns import print_columns
from aoi_exact.reports.rows import formula_lines
from aoi_exact.reports.values import Value, exact_text, in_each_case
from aoi_exact.reports.wording import sentences
from aoi_exact.system import System

_LATEX_NAMES = {
    "mean": r"\mathrm{E}[\alpha]",
    "variance": r"\mathrm{Var}[\alpha]",
    "miss_probability": r"\Pr[\alpha > \mathrm{deadline}]",
}


@options.with_system_flags
def symbolic(
    flags: dict[str, str],
    stages: Stages = None,
    let: Let = False,
    at: At = None,
    delays: measured.Delays = None,
    deadline: options.Deadline = None,
    latex: Annotated[bool, typer.Option("--latex", help="Write the formulas in LaTeX.")] = False,
    plot: Annotated[Path | None, text_option("FILE", "Draw the mean against p.")] = None,
    as_json: options.Json = False,
) -> None:
    """Give a system's statistics as formulas in p, or a chain's mean."""
    import sympy

    check_plots(plot)
    subject: System | Chain
    at_p: dict[str, Value]
    if stages:
        unit = flags.pop("unit", None)
        refuse("is for a system, not for stages", deadline=deadline, **flags)
        listed = chain_from_words(stages, Reading(let=let, unit=unit), delays)
        subject = listed.chain
        found, at_p = {"mean": formulas.symbolic(subject, at).mean}, {}
    else:
        refuse("goes with stages", let=let, at=at, delays=delays)
        subject = options.system_from(flags)
        listed = listed_system(subject, flags)
        found, at_p = _of_system(subject, deadline, "p" in flags)
    chain = listed.chain
    taken_at = point(chain, at)
    texts = {name: in_each_case(readable, x) for name, x in found.items()}
    in_latex = {name: in_each_case(sympy.latex, x) for name, x in found.items() if latex}
    if plot is not None:
        from aoi_exact import plots

        plots.save(plots.mean_against_p(subject, at=at), plot)
    if as_json:
        assumed = assumptions(listed, taken_at)
        extras = {"latex": in_latex or None, "at_p": at_p or None, "assumptions": assumed}
        print_json({"unit": subject.unit, "miss_probability": None} | texts | extras)
        return
    for name, text in (in_latex or texts).items():
        print(*formula_lines(_LATEX_NAMES[name] if latex else name, text, latex), sep="\n")
    lead = "% " if latex else ""  # what is no formula is a comment
    if isinstance(subject, System):
        print_columns([[f"{x} at p = {subject.p}", exact_text(y)] for x, y in at_p.items()], lead)
    if subject.unit:
        variance = f", and the variance in {subject.unit}²" if "variance" in found else ""
        print(f"{lead}The mean is in {subject.unit}{variance}.")
    if at is None and taken_at == "write":
        print(f"{lead}The age is taken when the last stage writes.")
    for assumption in sentences([*listed.assumed, *of_varying_delays(chain, taken_at == "read")]):
        print(lead + assumption)


def _of_system(
    system: System, deadline: str | None, has_p: bool
) -> tuple[dict[str, Any], dict[str, Value]]:
    """The formulas, and their values at the system's p if one was given."""
    in_p, age = formulas.symbolic(system), analyze(system)
    miss = {} if deadline is None else {"miss_probability": in_p.miss_probability(deadline)}
    variance = in_p.variance  # before the mean, as it is the first to pass the limit
    found = {"mean": in_p.mean, "variance": variance} | miss
    if not has_p:
        return found, {}
    at_p = {"mean": age.mean, "variance": age.variance}
    return found, at_p | {name: age.miss_probability(deadline) for name in miss}
