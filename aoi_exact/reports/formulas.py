"""Formulas as text, as LaTeX and for JSON, with what a reader needs to know beside them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from aoi_exact.analysis.bounds import Bounds, in_each_case
from aoi_exact.formulas.algebra import readable
from aoi_exact.formulas.formula import Formula
from aoi_exact.reports.values import Withheld, cases

#: None stands for the variance of a chain whose delays have only bounds.
Written: TypeAlias = Formula | Bounds | None

_LATEX_NAMES = {
    "mean": r"\mathrm{E}[\alpha]",
    "variance": r"\mathrm{Var}[\alpha]",
    "miss_probability": r"\Pr[\alpha > DEADLINE]",
    "generating_function": r"\mathrm{E}[z^\alpha]",
    "radius": "R",
}


def for_sympify(written: Written | Withheld) -> Any:
    """Return it as text in the p's alone."""
    if isinstance(written, Withheld):
        return written
    return in_each_case(lambda formula: readable(formula.in_p), written)


def as_latex(written: Written) -> Any:
    return in_each_case(lambda formula: formula.whole_latex, written)


def formula_lines(
    formulas: Mapping[str, Written],
    latex: bool = False,
    deadline: str | None = None,
    can_overtake: bool = False,
) -> Iterator[str]:
    """Yield a line for each formula, or for each case of it."""
    for name, written in formulas.items():
        text = in_each_case(lambda formula: formula.latex if latex else formula.text, written)
        title = _LATEX_NAMES[name].replace("DEADLINE", str(deadline)) if latex else name
        is_bound = can_overtake and name not in ("variance", "radius")
        if text is None:
            yield "% " * latex + f"Bounds on the delays give no bound on the {name}."
        elif isinstance(text, Bounds) and text.best is not None:
            for case, own in vars(text).items():
                yield rf"{title}_\mathrm{{{case}}} = {own}" if latex else f"{case} {title} = {own}"
        elif isinstance(text, Bounds) or is_bound:
            at_most, from_one = (r"\le", r",\quad z \ge 1") if latex else ("≤", ", for z ≥ 1")
            worst = getattr(text, "worst", text)
            yield f"{title} {at_most} {worst}{from_one * (name == 'generating_function')}"
        else:
            yield f"{title} = {text}"


def symbol_notes(formulas: Iterable[Written], domain: Mapping[Any, Any]) -> Iterator[str]:
    """Yield what each q means, and for which p the formulas hold."""
    shares = {
        q: x for written in formulas for case in cases(written) for q, x in case.shares.items()
    }
    if shares:
        yield f"Here {', '.join(f'{q} = {share}' for q, share in shares.items())}."
    if domain:
        ranges = (f"{x.inf} {'<' if x.left_open else '≤'} {p} ≤ 1" for p, x in domain.items())
        cause = " (bursts allow no less)" * any(x.inf for x in domain.values())
        yield f"This holds for {', '.join(ranges)}{cause}."


def unit_notes(formulas: Mapping[str, Written], unit: str | None) -> Iterator[str]:
    """Yield the formulas' units, and where a generating function is finite."""
    name = unit or "the periods' unit"
    if "mean" in formulas:
        squared = f"{unit}²" if unit else "its square"
        variance = f", and the variance in {squared}" if formulas.get("variance") else ""
        yield f"The mean is in {name}{variance}."
    if function := formulas.get("generating_function"):
        yield (
            f"The generating function is E[z^age], with the age in {name}, for 0 < z < radius. "
            "From the radius on, any loss makes that mean infinite, whatever the formula gives."
        )
        if isinstance(function, Bounds) and function.best:
            yield "The cases bound that mean for z ≥ 1; below 1 they change places."
