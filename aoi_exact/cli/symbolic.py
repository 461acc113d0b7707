"""aoi-exact symbolic"""

from typing import Annotated

import typer

from aoi_exact.analysis import formulas
from aoi_exact.analysis.statistics import analyze
from aoi_exact.cli import options
from aoi_exact.cli.output import print_json
from aoi_exact.reports.columns import print_columns
from aoi_exact.reports.values import exact_text


@options.with_system_flags
def symbolic(
    flags: dict[str, str],
    deadline: options.Deadline = None,
    latex: Annotated[bool, typer.Option("--latex", help="Write the formulas in LaTeX.")] = False,
    as_json: options.Json = False,
) -> None:
    """Give the mean, variance and miss probability as formulas in p."""
    import sympy

    system = options.system_from(flags)
    in_p = formulas.symbolic(system)
    miss = {} if deadline is None else {"miss_probability": in_p.miss_probability(deadline)}
    variance = in_p.variance  # first, as it is the first to pass the limit
    found = {"mean": in_p.mean, "variance": variance} | miss
    texts = {name: formulas.readable(formula) for name, formula in found.items()}
    in_latex = {name: sympy.latex(formula) for name, formula in found.items() if latex}
    at_p = {}
    if "p" in flags:
        age = analyze(system)
        at_p = {"mean": age.mean, "variance": age.variance}
        at_p |= {name: age.miss_probability(deadline) for name in miss}
    if as_json:
        extras = {"latex": in_latex or None, "at_p": at_p or None}
        print_json({"unit": system.unit, "miss_probability": None} | texts | extras)
        return
    for name, text in (in_latex or texts).items():
        print(f"{name} = {text}")
    print_columns([[f"{name} at p = {system.p}", exact_text(x)] for name, x in at_p.items()])
    if system.unit:
        print(f"The mean is in {system.unit}, and the variance in {system.unit}².")
