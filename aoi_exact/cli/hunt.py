"""aoi-exact hunt"""

import os
import tempfile
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aoi_exact.analysis.statistics import analyze
from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.cli.output import analyze_command, assignments, print_json, without_defaults
from aoi_exact.conformance.values import Tolerance
from aoi_exact.errors import InputError
from aoi_exact.reports.columns import print_columns
from aoi_exact.system import System

if TYPE_CHECKING:
    from aoi_exact.hunt import Search


def hunt(
    expression: Annotated[
        str | None, typer.Argument(help="""A conjecture, such as "mean <= (B' + N' - n)/2".""")
    ] = None,
    claim: Annotated[str | None, text_option("ID", "Search a built-in claim instead.")] = None,
    program: Annotated[str | None, text_option("COMMAND", "Test a program instead.")] = None,
    model: Annotated[
        str | None, text_option("NAME", "basic (default), extended or general.")
    ] = None,
    assume: Annotated[
        list[str] | None, text_option("EXPR", "Narrow the space. Repeatable.")
    ] = None,
    max_period: Annotated[int | None, typer.Option(help="The largest period. Default 300.")] = None,
    examples: Annotated[int, typer.Option(help="How many different examples to try.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed repeats the same search.")] = 0,
    tolerance: Annotated[
        str | None, text_option("NUMBER", "For a program's decimals: 1e-9, or relative as 1e-7%.")
    ] = None,
    timeout: Annotated[float | None, typer.Option(help="Seconds for a reply. Default 5.")] = None,
    as_json: Json = False,
) -> None:
    """Search for a counterexample to a statement or a program."""
    if [expression, claim, program].count(None) != 2:
        raise InputError("give one of: an expression, --claim ID, --program COMMAND")
    if program is None:
        refuse("goes with --program", tolerance=tolerance, timeout=timeout)
    if claim is not None:
        refuse("does not go with --claim", model=model, assume=assume, max_period=max_period)
    space = {"model": model or "basic", "assume": assume or (), "examples": examples, "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = folder  # or it litters the working directory
        result, more = _search(expression, claim, program, tolerance, timeout, max_period, space)
    if as_json:
        print_json(asdict(result) | more)
    else:
        _print_search(result, more)
    if result.counterexample:
        raise typer.Exit(1)


def _search(
    expression: str | None,
    claim: str | None,
    program: str | None,
    tolerance: str | None,
    timeout: float | None,
    max_period: int | None,
    space: dict[str, Any],
) -> "tuple[Search, dict[str, Any]]":
    from aoi_exact import hunt as hunts
    from aoi_exact.conformance.program import hunt_program
    from aoi_exact.hunt.claims import describe, system_of
    from aoi_exact.hunt.expression import analyze_flags, statement
    from aoi_exact.hunt.search import DEFAULT_MAX_PERIOD

    space["max_period"] = DEFAULT_MAX_PERIOD if max_period is None else max_period
    more: dict[str, Any] = {"space": "the {model} model, periods 1…{max_period}".format(**space)}
    if claim is not None:
        result = hunts.hunt_claim(claim, examples=space["examples"], seed=space["seed"])
        more["space"] = describe(claim)
    elif program is not None:
        seconds = 5 if timeout is None else timeout
        outcome = hunt_program(program, Tolerance.read(tolerance), seconds, **space)
        result, more["compared"], more["fault"] = outcome.search, outcome.compared, outcome.fault
    else:
        result = hunts.hunt(expression or "", **space)
    more["command"] = None
    if example := result.counterexample:
        case, flags = system_of(claim, example) if claim else example.parameters, []
        if expression:
            flags = analyze_flags(statement(expression, space["model"]), analyze(System(**case)))
        more["command"] = analyze_command(case, *flags) if case else None
    return result, more


def _print_search(result: "Search", more: dict[str, Any]) -> None:
    example = result.counterexample
    if more.get("fault"):
        print(f"The program {more['fault']}\nThat was after {result.examples:,} answers, at:")
    else:
        ending = ":" if example else "."
        print(f"{str(result).capitalize()} ({more['space']}, seed {result.seed}){ending}")
    if example:
        print(f"  {assignments(without_defaults(example.parameters))}")
        print_columns([[name, "=", value] for name, value in example.values.items()], "  ")
    if more["command"]:
        print(f"See it with: {more['command']}")
    if more.get("compared"):
        print(f"Compared: {', '.join(more['compared'])}.")
    if result.excluded:
        print(f"Not counted: {result.excluded:,} excluded by the assumptions.")
    for reason, count in result.undefined.items():
        print(f"Not counted: {count:,} undefined ({reason}).")
