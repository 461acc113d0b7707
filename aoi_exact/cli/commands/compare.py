"""aoi-exact compare"""

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.chain import Chain
from aoi_exact.cli import measured, options
from aoi_exact.cli.asking import check_plots
from aoi_exact.cli.given import At, Let, Stages, chain_from_words
from aoi_exact.cli.options import refuse, text_option
from aoi_exact.cli.output import print_json
from aoi_exact.conformance.claimed import DEFAULT_LEVEL, Tolerance, level_from
from aoi_exact.conformance.results import cases, comparison
from aoi_exact.conformance.samples.columns import layout_of
from aoi_exact.conformance.samples.judging import histogram, judge
from aoi_exact.conformance.samples.traces import Samples
from aoi_exact.errors import InputError, blame
from aoi_exact.exact.times import Time
from aoi_exact.readers.request import Reading
from aoi_exact.reports.columns import shortened
from aoi_exact.reports.judgement import judgement_document
from aoi_exact.reports.wording import sentences
from aoi_exact.system import PERIODS
from aoi_exact.tables.reading import Options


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
    delays: measured.Delays = None,
    tolerance: Annotated[
        str | None, text_option("NUMBER", "How far a value may be off: 1e-9, or relative as 0.1%.")
    ] = None,
    level: Annotated[
        str | None, text_option("NUMBER", "For samples: the chance of a false alarm. Default 1e-6.")
    ] = None,
    skip: Annotated[
        int | None, typer.Option(min=0, help="Leave out this many rows of each run: a warm-up.")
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
    request = Reading(let=let, unit=flags.get("unit"))
    typed = chain_from_words(stages, request, delays) if stages else None
    if not typed:
        refuse("goes with the stages of a chain", delays=delays)
    given = _given(flags, typed.chain if typed else None, let, at)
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
            samples = Samples(chain, at, layout_of(table, origin), slack, table.place)
            with closing(samples):
                samples.take(table.raw(), skip or 0, first_read)
                judgement = judge(samples, alarms, subject is not chain)
                judgement.notes.extend(sentences(typed.assumed) if typed else ())
                if plot:
                    _draw(given, samples, judgement.title, plot)
                if as_json:
                    print_json(judgement_document(judgement))
                else:
                    print(shortened(str(judgement)))
                found = judgement.verdict in ("inconsistent", "impossible")
        else:
            refuse("goes with a trace or a histogram", skip=skip, first_read=first_read, plot=plot)
            if "stderr" not in table.places:
                refuse("goes with samples, or with a column stderr", level=level)
            result = comparison.compare(table, given, slack, alarms)
            if as_json:
                print_json(result.document())
            else:
                print(*result.lines(table.place), sep="\n")
            found = bool(result.findings)
    if found:
        raise typer.Exit(1)


def _given(flags: dict[str, str], chain: Chain | None, let: bool, at: str | None) -> cases.Given:
    of_system = {name: x for name, x in flags.items() if name != "unit"}
    if chain:
        refuse("describes a system, so does not go with stages", **of_system)
        return cases.Given(chain, None, let, at)
    if of_system:
        refuse("goes with a chain, not with a system's flags", let=let, at=at)
    system = None
    if flags.keys() >= set(PERIODS):
        with suppress(InputError):  # a table's columns may complete it
            system = options.system_from(flags)
    return cases.Given(None, system, let, at)


def _draw(given: cases.Given, samples: Samples, title: str, path: Path) -> None:
    from aoi_exact import plots

    subject = given.system or samples.chain
    with blame("--plot"):
        counts = histogram(samples)
        figure = plots.distribution(subject, at=samples.reads.at, samples=counts, title=title)
        plots.save(figure, path)
