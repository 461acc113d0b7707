"""aoi-exact symbolic"""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from aoi_exact.analysis.of_chain import point
from aoi_exact.analysis.statistics import analyze
from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain
from aoi_exact.cli import measured, options
from aoi_exact.cli.asking import check_plots
from aoi_exact.cli.given import At, Let, Stages, chain_from_words
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.printing import short
from aoi_exact.formulas import symbolic as front
from aoi_exact.readers.request import Reading
from aoi_exact.readers.systems import listed_system
from aoi_exact.reports.assumptions import assumptions, of_chain, of_phases
from aoi_exact.reports.formulas import (
    Written,
    as_latex,
    for_sympify,
    formula_lines,
    symbol_notes,
    unit_notes,
)
from aoi_exact.reports.spans import solution_lines, solution_notes
from aoi_exact.reports.values import Value, exact_text
from aoi_exact.reports.wording import sentences
from aoi_exact.system import PERIODS, System, in_ticks
from aoi_exact.task_set import ListedChain

#: The flags of a system that give a symbol of the paper's models its value.
_SYMBOLS = {"p": "p", "source_offset": "Delta_B", "network_offset": "Delta_N"}
_OF_THE_PERIODS = (
    "The periods are A′ = A·b·n, B′ = B·b·a and N′ = N·n·a, in slots and with no factor common to "
    "all three: a = gcd(B′, N′), b = gcd(A′, B′) and n = gcd(A′, N′)."
)


@options.with_system_flags
def symbolic(
    flags: dict[str, str],
    stages: Stages = None,
    let: Let = False,
    at: At = None,
    delays: measured.Delays = None,
    deadline: options.Deadline = None,
    variance: Annotated[
        bool, typer.Option("--variance", help="Also give a chain's variance.")
    ] = False,
    generating_function: Annotated[
        bool, typer.Option("--generating-function", help="Also give E[z^age], and its radius.")
    ] = False,
    same_p: Annotated[
        bool, typer.Option("--same-p", help="Give all lossy stages the one p.")
    ] = False,
    values: Annotated[
        list[str] | None,
        text_option(
            "SYMBOL=NUMBER", "For a model without periods, as in b=1. Repeatable.", "--set"
        ),
    ] = None,
    solve: Annotated[
        str | None, text_option("EXPRESSION", 'For which p is it true? As in "cdf(30) >= 0.99".')
    ] = None,
    unknown: Annotated[
        str | None,
        text_option("p2", "The one stage's p to solve for. Default: all share it.", "--for"),
    ] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Write the formulas in LaTeX.")] = False,
    plot: Annotated[Path | None, text_option("FILE", "Draw the mean against p.")] = None,
    as_json: options.Json = False,
) -> None:
    """Give the statistics of a system or a chain as formulas in p.

    With --model and no periods, give the mean of the paper's model in every parameter.
    """
    check_plots(plot)
    if solve is None:
        refuse("goes with --solve", **{"for": unknown})
    else:
        others = {"deadline": deadline, "variance": variance, "latex": latex, "plot": plot}
        refuse("does not go with --solve", **others, generating_function=generating_function)
    if unknown is not None:
        refuse("does not go with --for, which leaves the other stages their p", same_p=same_p)
    if not stages:
        refuse("goes with stages", let=let, at=at, delays=delays, same_p=same_p)
    if not stages and "model" in flags and flags.keys().isdisjoint(PERIODS):
        refuse("needs the periods", deadline=deadline, variance=variance, plot=plot)
        refuse("needs the periods", generating_function=generating_function, solve=solve)
        return _of_model(flags, values or [], latex, as_json)
    refuse("goes with --model and no periods", set=values)
    subject: System | Chain
    formulas: front.Formulas | front.ChainFormulas
    if stages:
        unit = flags.pop("unit", None)
        refuse("is for a system, not for stages", **flags)
        listed = chain_from_words(stages, Reading(let=let, unit=unit), delays)
        subject = listed.chain
        formulas = front.symbolic(subject, at, same_p=same_p)
    else:
        subject = options.system_from(flags)
        listed, formulas = listed_system(subject, flags), front.symbolic(subject)
    if solve is not None:
        refuse(
            "does not go with --solve, which leaves it open",
            p=flags.get("p"),
            loss=flags.get("loss"),
        )
        return _solve(subject, listed, solve, unknown, at, as_json)
    wanted = {
        "mean": True,
        "variance": variance or not stages,
        "miss_probability": deadline is not None,
        "generating_function": generating_function,
        "radius": generating_function,
    }
    names = [name for name, is_wanted in wanted.items() if is_wanted]
    # The later ones are the first to pass a limit.
    by_name = {name: _written(formulas, name, deadline) for name in reversed(names)}
    written = {name: by_name[name] for name in names}
    at_p = _values_at_p(subject, deadline) if "p" in flags else {}
    taken_at = point(listed.chain, at)
    if plot is not None:
        from aoi_exact import plots

        plots.save(plots.mean_against_p(subject, at=at), plot)
    if as_json:
        fields = {"unit": subject.unit, "miss_probability": None, **_formula_fields(written, latex)}
        fields["domain"] = {str(p): str(interval) for p, interval in formulas.domain.items()}
        return print_json(
            fields | {"at_p": at_p or None, "assumptions": assumptions(listed, taken_at)}
        )
    shown_deadline = deadline and short(in_ticks(subject, deadline, "deadline") * subject.tick)
    notes = [*symbol_notes(written.values(), formulas.domain), *unit_notes(written, subject.unit)]
    notes += [f"{name} at p = {flags['p']}: {exact_text(value)}" for name, value in at_p.items()]
    lines = formula_lines(written, latex, shown_deadline, listed.chain.can_overtake)
    _print(lines, [*notes, *_assumed(listed, at)], latex)


def _assumed(listed: ListedChain, at: str | None) -> Iterator[str]:
    taken_at = point(listed.chain, at)
    if at is None and taken_at != "read":
        where = "when the last stage writes" if taken_at == "write" else "at any instant"
        yield f"The age is taken {where}."
    of_stages = of_chain(listed.chain, taken_at == "read")
    # That losses alternate is true of one p only.
    for_every_p = (x for x in of_stages if x.kind is not Assumed.ALTERNATING_LOSS)
    yield from sentences([*of_phases(listed), *listed.assumed, *for_every_p])


def _solve(
    subject: System | Chain,
    listed: ListedChain,
    expression: str,
    unknown: str | None,
    at: str | None,
    as_json: bool,
) -> None:
    from aoi_exact.hunt.every_p.solving import solution

    solved = solution(subject, expression, unknown, at)
    holds_for = [span.fields() for span in solved.holds_for]
    undefined = solved.decision.undefined
    listed = listed._replace(chain=solved.lossy or listed.chain)
    notes = list(solution_notes(listed.chain, solved.unknown, solved.least_p))
    if as_json:
        notes += _assumed(listed, at)
        fields = {"holds_for": holds_for, "undefined_for": undefined, "unit": subject.unit}
        return print_json(fields | {"assumptions": notes})
    lines = solution_lines(expression, unknown or "p", holds_for, undefined)
    print(*lines, *notes, *_assumed(listed, at), sep="\n")


def _written(formulas: Any, name: str, deadline: str | None) -> Written:
    with blame(name.replace("_", " ")):
        written: Written = formulas.written(name, deadline)
    return written


def _formula_fields(written: Mapping[str, Written], latex: bool) -> dict[str, Any]:
    in_latex = {name: as_latex(formula) for name, formula in written.items()} if latex else None
    return {name: for_sympify(formula) for name, formula in written.items()} | {"latex": in_latex}


def _print(lines: Iterable[str], notes: Iterable[str], latex: bool) -> None:
    """In LaTeX, what is no formula is a comment."""
    print(*lines, *("% " * latex + note for note in notes), sep="\n")


def _values_at_p(subject: System | Chain, deadline: str | None) -> dict[str, Value]:
    age = analyze(subject)
    missed = {} if deadline is None else {"miss_probability": age.miss_probability(deadline)}
    return {"mean": age.mean, "variance": age.variance, **missed}


def _of_model(flags: dict[str, str], assignments: list[str], latex: bool, as_json: bool) -> None:
    from aoi_exact.formulas.of_model import ModelFormulas

    formulas = ModelFormulas(flags.pop("model"))
    values = {symbol: flags.pop(flag) for flag, symbol in _SYMBOLS.items() if flag in flags}
    refuse("needs the periods", **flags)
    for text in (text for assignment in assignments for text in assignment.split(",")):
        name, _, value = (part.strip() for part in text.partition("="))
        if not value or values.setdefault(name, value) != value:
            raise InputError(f"--set: give each symbol once, as in b=1, not {quoted(text)}")
    written = {"mean": formulas.written(**values)}
    notes = [_OF_THE_PERIODS]
    if values:
        notes.append(f"It is for {', '.join(f'{name} = {x}' for name, x in values.items())}.")
    if as_json:
        fields = {"unit": None, "miss_probability": None, **_formula_fields(written, latex)}
        return print_json(fields | {"at_p": None, "assumptions": notes})
    domain = {} if "p" in values else formulas.domain
    notes = [*symbol_notes(written.values(), domain), "The mean is in slots.", *notes]
    _print(formula_lines(written, latex), notes, latex)
