"""How the commands that take chains are given them."""

import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.chain import label
from aoi_exact.chain.validation import times_of
from aoi_exact.cli.measured import delay_files
from aoi_exact.cli.options import refuse, refuse_table_flags, text_option
from aoi_exact.errors import InputError
from aoi_exact.readers.files import read_task_set
from aoi_exact.readers.measured import with_delays
from aoi_exact.readers.request import Reading
from aoi_exact.readers.typed import typed_chain, typed_stages
from aoi_exact.task_set import ListedChain, TaskSet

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
    text_option("PATH", "A table or workbook, JSON with tasks, a TORO folder or a model."),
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
Paths = Annotated[
    list[str] | None,
    text_option("A,B,C", "A chain of an Amalthea model, by its tasks. Repeatable.", "--path"),
]
Changes = Annotated[
    list[str] | None,
    text_option(
        "TASK:SETTING=VALUE",
        "Change a task of the input in all its chains, or supply what it lacks, as in "
        "Fusion:wcrt=3ms or Camera:period=20ms:offset=1ms. Repeatable.",
        "--set",
    ),
]


def chain_from_words(
    words: list[str], reading: Reading, delays: list[str] | None = None, takes_flags: bool = False
) -> ListedChain:
    """Return a typed chain with the files of --delays. They take a table's flags if told."""
    stages = typed_stages(words)
    listed = typed_chain(stages, reading)
    if not delays:
        return listed
    files = list(delay_files(delays, TaskSet([listed]), reading.table if takes_flags else None))
    for place in (place for file in files for place in file.places(listed.chain)):
        if (own := stages[place]).delay or own.wcrt:
            raise InputError(
                f"--delays: {label(place + 1, own)} has a delay or wcrt; give only one"
            )
    has_units = any(time.unit for stage in stages for time in times_of(stage).all().values())
    return with_delays(listed, files, takes_bare=not has_units)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Spare the garbage collector what this block makes, which lives until the command ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def given_task_set(
    words: list[str] | None, input: Path | None, reading: Reading, delays: list[str] | None = None
) -> TaskSet:
    """Return the chain that is typed or those of a file, with the delays of --delays."""
    refuse(
        "goes with --input", path=bool(words and reading.paths), set=bool(words and reading.changes)
    )
    if bool(words) == (input is not None):
        raise InputError("give either the stages, as in 10ms 5ms:p=99% 20ms, or --input PATH")
    if input is None:
        refuse("goes with --input", chain=reading.only, keep_going=reading.table.keep_going)
        if not delays:
            refuse_table_flags("goes with --input", reading.table)
        return TaskSet([chain_from_words(words or [], reading, delays, takes_flags=True)])
    with _without_collecting():
        task_set = read_task_set(input, reading)
    if not delays:
        return task_set
    files = list(delay_files(delays, task_set))
    return task_set.with_chains(
        with_delays(listed, files, takes_bare=not listed.chain.unit) for listed in task_set.chains
    )


def flag_words(values: Mapping[str, Iterable[str | None]]) -> list[str]:
    """Each flag with each of its values."""
    pairs = ((flag, x) for flag, given in values.items() for x in given if x)
    return [y for flag, x in pairs for y in ([f"{flag}={x}"] if x[0] == "-" else [flag, x])]


def reading_words(reading: Reading) -> list[str]:
    """The flags with which another command reads a file in the same way."""
    table = reading.table
    values: dict[str, Iterable[str | None]] = {
        "--column": [f"{name}={title}" for name, title in table.columns],
        "--path": reading.paths,
        "--set": [f"{name}:{change.words}" for name, change in reading.changes.items()],
        "--keep": table.keep,
        "--sheet": [table.sheet],
        "--encoding": [table.encoding],
        "--decimal": [table.decimal],
        "--unit": [reading.unit],
    }
    return flag_words(values) + ["--let"] * reading.let + ["--keep-going"] * table.keep_going
