"""aoi-exact hunt"""

import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from aoi_exact.analysis.statistics import analyze
from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.cli.output import analyze_command, print_json, progress_bar
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance
from aoi_exact.errors import InputError
from aoi_exact.reports.columns import print_blocks
from aoi_exact.reports.search_text import search_blocks
from aoi_exact.system import System

if TYPE_CHECKING:
    from aoi_exact.hunt import Search

#: A search, and the JSON keys that the command adds to it.
_Outcome = tuple["Search", dict[str, Any]]


def hunt(
    expression: Annotated[
        str | None, typer.Argument(help="""A conjecture, such as "mean <= (B' + N' - n)/2".""")
    ] = None,
    claim: Annotated[str | None, text_option("ID", "Search a built-in claim instead.")] = None,
    program: Annotated[str | None, text_option("COMMAND", "Test a program instead.")] = None,
    model: Annotated[
        str | None,
        text_option(
            "NAME",
            "basic, extended, general or chain. Default: the least that varies each name.",
        ),
    ] = None,
    assume: Annotated[
        list[str] | None, text_option("EXPR", "Narrow the space. Repeatable.")
    ] = None,
    max_period: Annotated[
        int | None,
        typer.Option(help="The largest period. Default 300, in chains 20; if exhaustive 21 and 8."),
    ] = None,
    stages: Annotated[
        int | None, typer.Option(help="The chains' length. Default 2 to 10; 4 if exhaustive.")
    ] = None,
    let: Annotated[bool, typer.Option("--let", help="Make each stage's delay its period.")] = False,
    at: Annotated[
        str | None, text_option("read|write|any", "Where a chain's age is taken. Default read.")
    ] = None,
    examples: Annotated[
        int | None, typer.Option(help="How many different examples to try. Default 1000.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="The same seed repeats the same search. Default 0.")
    ] = None,
    exhaustive: Annotated[
        bool, typer.Option("--exhaustive", help="Decide every case of a finite space.")
    ] = False,
    every_p: Annotated[
        bool, typer.Option("--every-p", help="Decide each case for all p, not for some.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(help="Processes for --exhaustive. Default: all cores.")
    ] = None,
    checkpoint: Annotated[
        Path | None, text_option("FILE", "Save --exhaustive here, and resume from here.")
    ] = None,
    scheduler: Annotated[
        str | None, text_option("ADDRESS", "Run --exhaustive on this Dask cluster.")
    ] = None,
    tolerance: Annotated[
        str | None, text_option("NUMBER", "For a program's decimals: 1e-9, or relative as 1e-7%.")
    ] = None,
    timeout: Annotated[float | None, typer.Option(help="Seconds for a reply. Default 5.")] = None,
    as_json: Json = False,
) -> None:
    """Search for a counterexample to a statement or a program."""
    from aoi_exact.hunt.search import DEFAULT_EXAMPLES

    if [expression, claim, program].count(None) != 2:
        raise InputError("give one of: an expression, --claim ID, --program COMMAND")
    if program is None:
        refuse("goes with --program", tolerance=tolerance, timeout=timeout)
    if expression is None:
        refuse("goes with an expression", stages=stages, let=let, at=at, every_p=every_p)
    if claim is not None:
        refuse("does not go with --claim", model=model, assume=assume, max_period=max_period)
        refuse("does not go with --claim; verify enumerates a claim", exhaustive=exhaustive)
    if program is not None:
        refuse("does not go with --program", exhaustive=exhaustive)
    if scheduler is not None:
        refuse("counts local processes, so it does not go with --scheduler", jobs=jobs)
    running = {"jobs": jobs, "checkpoint": checkpoint, "scheduler": scheduler}
    if exhaustive:
        refuse("does not go with --exhaustive", examples=examples, seed=seed)
        how: dict[str, Any] = running | {"exhaustive": True}
    else:
        refuse("goes with --exhaustive", **running)
        how = {"examples": DEFAULT_EXAMPLES if examples is None else examples, "seed": seed or 0}
    if claim is not None:
        result, more = _claim(claim, how)
    elif program is not None:
        result, more = _program(program, tolerance, timeout, model, assume or [], max_period, how)
    else:
        how |= {"stages": stages, "let": let, "at": at, "every_p": every_p}
        result, more = _expression(expression or "", model, assume or [], max_period, how)
    if as_json:
        print_json(asdict(result) | more)
    else:
        print_blocks(search_blocks(str(result), asdict(result) | more, DEFAULT_LEVEL))
    if result.counterexample:
        raise typer.Exit(1)


def _claim(id: str, how: dict[str, Any]) -> _Outcome:
    from aoi_exact.hunt.claims import hunt_claim, system_of

    result = hunt_claim(id, **how)
    if result.counterexample and (stages := result.counterexample.parameters.get("stages")):
        return result, {"command": shlex.join(["aoi-exact", "chain", *stages.split()])}
    case = result.counterexample and system_of(id, result.counterexample)
    return result, {"command": analyze_command(case) if case else None}


def _program(
    command: str,
    tolerance: str | None,
    timeout: float | None,
    model: str | None,
    assume: list[str],
    max_period: int | None,
    how: dict[str, Any],
) -> _Outcome:
    from aoi_exact.conformance.program.protocol import (
        DEFAULT_CHAIN_PERIOD,
        chain_command,
        hunt_program,
    )
    from aoi_exact.hunt.models import chosen_model
    from aoi_exact.hunt.search import DEFAULT_MAX_PERIOD

    if model == "chain":
        refuse("does not go with --model chain; reply {} to skip a chain", assume=assume)
    else:
        model = chosen_model(model, assume)
    if max_period is None:
        max_period = DEFAULT_CHAIN_PERIOD if model == "chain" else DEFAULT_MAX_PERIOD
    seconds = 5 if timeout is None else timeout
    outcome = hunt_program(
        command, Tolerance.read(tolerance), seconds, model, assume, max_period=max_period, **how
    )
    again = None
    if (example := outcome.search.counterexample) and model == "chain":
        again = shlex.join(["aoi-exact", "chain", *chain_command(example)])
    elif example:
        again = analyze_command(example.parameters)
    more = {"compared": outcome.compared, "fault": outcome.fault, "notes": outcome.notes}
    return outcome.search, more | {"command": again}


def _expression(
    text: str, model: str | None, assume: list[str], max_period: int | None, how: dict[str, Any]
) -> _Outcome:
    from aoi_exact.hunt import hunt
    from aoi_exact.hunt.chain_conjecture import chain_flags
    from aoi_exact.hunt.expression import analyze_flags

    with progress_bar(wanted="exhaustive" in how) as progress:
        result = hunt(
            text, model=model, assume=assume, max_period=max_period, progress=progress, **how
        )
    if result.counterexample is None or _is_irrational(result):
        return result, {"command": None}
    case: dict[str, Any] = result.counterexample.parameters
    if stages := case.get("stages"):
        flags = chain_flags(text, stages, how["at"])
        more: dict[str, Any] = {
            "command": shlex.join(["aoi-exact", "chain", *stages.split(), *flags])
        }
        if "best_reaction_time" in result.counterexample.values:
            more["notes"] = [f"See the best offsets with: aoi-exact offsets {stages}"]
        return result, more
    flags = analyze_flags(text, analyze(System(**case)))
    return result, {"command": analyze_command(case, *flags)}


def _is_irrational(result: "Search") -> bool:
    """Whether the counterexample's p is, so that no command takes it and it has no values."""
    assert result.counterexample
    return bool(result.fails_for) and not result.counterexample.values
