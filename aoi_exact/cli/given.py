"""How the commands that take chains are given them."""

import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.cli.options import refuse, refuse_table_flags, text_option
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.reports.assumptions import Stated
from aoi_exact.tables.chain_files import read_chains
from aoi_exact.tables.reading import Options

Stages = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="STAGE",
        help="From the sensor on: a period, then any of :offset= :delay= :p= :loss= :burst= "
        ":name= :free. For example: 30Hz:delay=5ms 10ms:p=95% 20ms:offset=2ms",
        show_default=False,
    ),
]
Let = Annotated[bool, typer.Option("--let", help="Make each missing delay the period.")]
Unit = Annotated[
    str | None, text_option("NAME", "Of the results, and of the times if none has a unit.")
]
Input = Annotated[
    Path | None, text_option("PATH", "A table of stages, JSON with tasks, or a TORO folder.")
]
Only = Annotated[str | None, text_option("NAME", "Take only this chain of the input.", "--chain")]
At = Annotated[
    str | None,
    text_option("read|write|any", "At the last stage's read (default), its write, or any instant."),
]


class GivenChain(NamedTuple):
    chain: Chain
    stated: Stated
    name: str | None = None
    deadline: mpq | None = None
    deadline_at: str | None = None


def typed_chain(stages: list[str], let: bool, unit: str | None) -> GivenChain:
    if len(stages) == 1 and Path(stages[0][:200]).exists():
        raise InputError(f"{quoted(stages[0])} is a file, not a stage; give it with --input")
    words = stages[0].split() if len(stages) == 1 else stages
    chain = Chain(words, let=let, unit=unit)
    text = "".join(words).lower()
    return GivenChain(chain, Stated(":offset" in text, let or ":delay" in text))


def given_chains(
    stages: list[str] | None,
    input: Path | None,
    only: str | None,
    reading: Options,
    let: bool,
    unit: str | None,
) -> Iterator[GivenChain]:
    if bool(stages) == (input is not None):
        raise InputError("give either the stages, as in 10ms 5ms:p=99% 20ms, or --input PATH")
    if input is None:
        refuse("goes with --input", chain=only)
        refuse_table_flags("goes with --input", reading)
        yield typed_chain(stages or [], let, unit)
        return
    only = only and unicodedata.normalize("NFC", only)
    names = set()
    for entry in read_chains(input, reading, let, unit):
        if only is not None:
            names.add(entry.name)
        if only in (None, entry.name):
            stated = Stated(entry.offsets_given, let or entry.delays_given, entry.assumptions)
            yield GivenChain(entry.chain, stated, entry.name, entry.deadline, entry.at)
    if only is not None and names and only not in names:
        raise InputError(f"the input has no chain {quoted(only)}.{suggestion(only, names)}")
