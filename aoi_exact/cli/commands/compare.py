"""aoi-exact compare"""

from contextlib import closing, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.chain import Chain
from aoi_exact.cli import options
from aoi_exact.cli.asking import check_plots
from aoi_exact.cli.given import (
    At,
    Let,
    Stages,
    typed_chain,
)
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance, level_from
from aoi_exact.conformance.results import cases, comparison
from aoi_exact.conformance.samples.judgement import Judgement
from aoi_exact.conformance.samples.judging import judge
from aoi_exact.conformance.samples.traces import Samples
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.reports.columns import shortened
from aoi_exact.reports.values import decimal_text, exact_text
from aoi_exact.system import PERIODS
from aoi_exact.tables.reading import Options, Table


@options.with_system_flags
@options.with_table_flags
def compare(
    flags: dict[str, str],
    file: Annotated[
        Path, typer.Argument(help="A table of claimed values, a trace or a histogram of ages.")
    ],
    stages: Stages = None,
    *,
    let: Let = False,
    at: At = None,
    tolerance: Annotated[
        str | None, text_option("NUMBER", "How far a value may be off: 1e-9, or relative as 0.1%.")
    ] = None,
    level: Annotated[
        str | None, text_option("NUMBER", "For samples: the chance of a false alarm. Default 1e-6.")
    ] = None,
    skip: Annotated[
        int | None, typer.Option(min=0, help="Leave out this many rows of a trace: a warm-up.")
    ] = None,
    first_read: Annotated[
        int | None, typer.Option(help="For samples without times: the first read's number, from 0.")
    ] = None,
    plot: Annotated[
        Path | None, text_option("FILE", "Draw the samples over the exact distribution.")
    ] = None,
    reading: Options,
    as_json: options.Json = False,
) -> None:
    """Check someone's results, or a simulator's samples of the system or chain that is given.

    For a table of results, system flags stand in for missing columns.
    """
    given = _given(flags, stages, let, at)
    slack, alarms = Tolerance.read(tolerance), level_from(level or DEFAULT_LEVEL)
    check_plots(plot)
    with cases.opened(file, replace(reading, defaults=flags), given) as table:
        if cases.holds_samples(table):
            refuse("would leave out reads, so is not for samples", keep_going=reading.keep_going)
            if not given.chain and not flags.keys() & set(PERIODS):
                raise InputError(
                    "the file holds samples; say of what, with --receiver, --source and "
                    "--network, or with the stages of a chain after the file"
                )
            subject = given.chain or options.system_from(flags)
            chain = subject if isinstance(subject, Chain) else Chain.from_system(subject)
            origin = Time.read(flags.get("receiver_offset", 0)).to(chain.unit)
            second = cases.second_column(table)
            samples = Samples(chain, at or "read", second, slack, origin, table.place)
            with closing(samples):
                cases.read_samples(table, samples, skip or 0, first_read)
                judgement = judge(samples, alarms, subject is not chain)
                found = _answer_samples(judgement, as_json)
                if plot:
                    _draw(given, samples, plot)
        else:
            refuse("goes with a trace or a histogram", skip=skip, first_read=first_read, plot=plot)
            if "stderr" not in table.places:
                refuse("goes with samples, or with a column stderr", level=level)
            found = _answer_table(comparison.compare(table, given, slack, alarms), table, as_json)
    if found:
        raise typer.Exit(1)


def _given(
    flags: dict[str, str], stages: list[str] | None, let: bool, at: str | None
) -> cases.Given:
    of_system = {name: x for name, x in flags.items() if name != "unit"}
    if stages:
        refuse("describes a system, so does not go with stages", **of_system)
        return cases.Given(typed_chain(stages, let, flags.get("unit")).chain, None, let, at)
    if of_system:
        refuse("goes with a chain, not with a system's flags", let=let, at=at)
    system = None
    if flags.keys() >= set(PERIODS):
        with suppress(InputError):  # a table's columns may complete it
            system = options.system_from(flags)
    return cases.Given(None, system, let, at)


def _answer_samples(judgement: Judgement, as_json: bool) -> bool:
    if as_json:
        document = asdict(judgement)
        document["likely_causes"] = list(judgement.likely_causes)
        if judgement.impossible:
            del document["impossible"]["place"]
        print_json(document)
    else:
        print(shortened(str(judgement)))
    return judgement.verdict in ("inconsistent", "impossible")


def _draw(given: cases.Given, samples: Samples, path: Path) -> None:
    from aoi_exact import plots

    subject = given.system or samples.chain
    with blame("--plot"):
        figure = plots.distribution(subject, at=samples.reads.at, samples=samples.histogram())
        plots.save(figure, path)


def _answer_table(result: comparison.Comparison, table: Table, as_json: bool) -> bool:
    if as_json:
        print_json(
            {
                "rows": result.rows,
                "compared": result.compared,
                "sampled": result.sampled,
                "mismatches": [vars(x) for x in result.findings if x.verdict == "mismatch"],
                "undecided": [vars(x) for x in result.findings if x.verdict == "undecided"],
                "likely_causes": [bug.flag for bug in result.causes],
                "notes": list(result.notes),
            }
        )
        return bool(result.findings)
    for x in result.findings:
        right, rounded = exact_text(x.right), decimal_text(x.right)
        about = f" ({rounded})" if "/" in right else ""
        place = f"{table.place(x.line)}, column {quoted(x.column)}"
        if x.verdict == "undecided":
            place += " (undecided)"
        print(shortened(f"{place}: claimed {quoted(x.claimed)}, right {right}{about}"))
    matching = result.compared - len(result.findings)
    sampled = f" Sampled, and not judged: {result.sampled:,}." if result.sampled else ""
    matches = f"Values that match: {matching:,} of {result.compared:,}."
    summary = matches if result.compared else "Nothing could be judged."
    print(f"{summary}{sampled} Rows: {result.rows:,}.")
    if result.causes:
        causes = "; or ".join(f"{bug.description} ({bug.flag})" for bug in result.causes)
        print(f"Likely cause, as it gives the same values: {causes}.")
    for note in result.notes:
        print(note)
    return bool(result.findings)
