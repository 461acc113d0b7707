"""How the commands that take chains are given them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.chain import Chain, Stage, label
from aoi_exact.cli.measured import DelayFile, delay_files, with_delays
from aoi_exact.cli.options import refuse, refuse_table_flags, text_option
from aoi_exact.errors import InputError, quoted
from aoi_exact.inputs import GivenChain, listed_chains
from aoi_exact.reports.assumptions import Stated
from aoi_exact.tables.reading import Options

Stages = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="STAGE",
        help="From the sensor on: a period or the word event, then any of :offset= :slots= :delay= "
        ":wcrt= :jitter= :p= :loss= :burst= :name= :free. A delay is fixed, a range (2..8ms), or "
        "random (2..8ms:uniform, 2ms@90%+8ms@10%). For example: 30Hz:wcrt=5ms 10ms:p=95% "
        "event:delay=1..2ms 20ms:slots=0+7ms",
        show_default=False,
    ),
]
Let = Annotated[bool, typer.Option("--let", help="Make each missing delay the period.")]
Unit = Annotated[
    str | None, text_option("NAME", "Of the results, and of the times if none has a unit.")
]
Input = Annotated[
    Path | None,
    text_option("PATH", "A table of stages, JSON with tasks, a TORO folder or a model."),
]
Only = Annotated[str | None, text_option("NAME", "Take only this chain of the input.", "--chain")]
At = Annotated[
    str | None,
    text_option(
        "read|write|any",
        "At the last stage's read, its write, or any instant. Default read, but write if that "
        "stage is an event or the only one.",
    ),
]
_WCRT_STAYS = "--let leaves a stage with :wcrt= as it is; for a LET task, leave the wcrt out."


def _measured(given: GivenChain, files: Sequence[DelayFile], takes_bare: bool) -> GivenChain:
    chain, assumed = with_delays(given.chain, files, takes_bare)
    stated = given.stated._replace(delays=True, assumed=(*given.stated.assumed, *assumed))
    return given._replace(chain=chain, stated=stated) if assumed else given


def typed_chain(
    stages: list[str],
    let: bool,
    unit: str | None,
    delays: list[str] | None = None,
    reading: Options | None = None,
) -> GivenChain:
    """`delays` are those of --delays. `reading` is for their files, if it is for no other."""
    if len(stages) == 1 and Path(stages[0][:200]).exists():
        raise InputError(f"{quoted(stages[0])} is a file, not a stage; give it with --input")
    words = stages[0].split() if len(stages) == 1 else stages
    chain = Chain(words, let=let, unit=unit)
    stages_as_typed = list(map(Stage.parse, words))
    kept = (_WCRT_STAYS,) if let and "wcrt" in chain.features else ()
    has_offsets = any(x.offset for x in stages_as_typed)
    has_delays = let or any(x.delay or x.wcrt for x in stages_as_typed)
    given = GivenChain(chain, Stated(has_offsets, has_delays, kept))
    if not delays:
        return given
    files = list(delay_files(delays, [chain], reading))
    for i in (i for file in files for i in file.places(chain)):
        if (own := Stage.parse(words[i])).delay or own.wcrt:
            raise InputError(f"--delays: {label(i + 1, own)} has a delay or wcrt; give only one")
    return _measured(given, files, takes_bare=not Chain(words).unit)


def given_chains(
    stages: list[str] | None,
    input: Path | None,
    only: str | None,
    reading: Options,
    let: bool,
    unit: str | None,
    delays: list[str] | None = None,
) -> Iterator[GivenChain]:
    if bool(stages) == (input is not None):
        raise InputError("give either the stages, as in 10ms 5ms:p=99% 20ms, or --input PATH")
    if input is None:
        refuse("goes with --input", chain=only, keep_going=reading.keep_going)
        if not delays:
            refuse_table_flags("goes with --input", reading)
        yield typed_chain(stages or [], let, unit, delays, reading)
    elif delays:
        found = list(listed_chains(input, only, reading, let, unit))
        files = list(delay_files(delays, [x.chain for x in found]))
        yield from [_measured(x, files, takes_bare=not x.chain.unit) for x in found]
    else:
        yield from list(listed_chains(input, only, reading, let, unit))


def flag_words(values: Mapping[str, Iterable[str | None]]) -> list[str]:
    """Each flag with each of its values."""
    pairs = ((flag, x) for flag, given in values.items() for x in given if x)
    return [y for flag, x in pairs for y in ([f"{flag}={x}"] if x[0] == "-" else [flag, x])]


def reading_words(reading: Options, let: bool, unit: str | None) -> list[str]:
    """The flags with which another command reads a file in the same way."""
    values: dict[str, Iterable[str | None]] = {
        "--column": [f"{name}={title}" for name, title in reading.columns],
        "--path": reading.paths,
        "--keep": reading.keep,
        "--sheet": [reading.sheet],
        "--encoding": [reading.encoding],
        "--decimal": [reading.decimal],
        "--unit": [unit],
    }
    return flag_words(values) + ["--let"] * let + ["--keep-going"] * reading.keep_going
