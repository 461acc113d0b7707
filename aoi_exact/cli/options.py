"""The flags that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any

import typer

from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import delivered, probability
from aoi_exact.readers.systems import TO_CHAIN
from aoi_exact.system import PERIODS, System
from aoi_exact.tables.reading import Options


def text_option(metavar: str, help: str, *names: str) -> Any:
    """An option that is kept as text, so that it reaches the library without rounding."""
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Deadline = Annotated[str | None, text_option("TIME", "Also give P(age > TIME).", "--deadline")]

_SYSTEM_FLAGS = {
    "receiver": ("TIME", "A′, the time between reads: 20, 1/3, 33.3ms or 30Hz."),
    "source": ("TIME", "B′, the time between updates."),
    "network": ("TIME", "N′, the time between transmissions."),
    "source_offset": ("TIME", "Δ_B. Default 0."),
    "network_offset": ("TIME", "Δ_N. Default 0."),
    "receiver_offset": ("TIME", "The time of read 0. Default 0."),
    "generation_delay": ("TIME", "How long an update takes to be ready."),
    "transmission_delay": ("TIME", "How long a transmission takes."),
    "p": ("NUMBER", "The chance that a transmission succeeds: 0.9, 9/10 or 90%. Default 1."),
    "loss": ("NUMBER", "The chance that it fails, in place of --p."),
    "model": ("basic|extended", "The delays' default: 0 (basic, the default) or one slot."),
    "slot": ("TIME", "A slot's length, when the times are not in whole slots."),
    "unit": ("NAME", "Of the results, and of the times if none has a unit."),
}
_TABLE_FLAGS = {
    "column": Annotated[
        list[str] | None, text_option("NAME=TITLE", "Read the column TITLE as NAME. Repeatable.")
    ],
    "keep": Annotated[
        list[str] | None,
        text_option("NAME", "A column of your own, or whatever else a doubt names. Repeatable."),
    ],
    "sheet": Annotated[str | None, text_option("NAME", "The workbook's sheet, or its number.")],
    "encoding": Annotated[str | None, text_option("NAME", "The table's encoding, such as cp1250.")],
    "decimal": Annotated[str | None, text_option("point|comma", "The table's decimal mark.")],
    "keep_going": Annotated[
        bool, typer.Option("--keep-going", help="Go on past bad rows, and end with status 2.")
    ],
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _with_flags(
    command: Callable[..., None], replaced: str, flags: Mapping[str, Any], run: Callable[..., None]
) -> Callable[..., None]:
    """Give `run` the signature of `command`, with these flags in the place of one parameter."""
    parameters = []
    for own in inspect.signature(command).parameters.values():
        own = own.replace(kind=own.KEYWORD_ONLY)
        if own.name == replaced:
            parameters += [own.replace(name=x, annotation=flags[x], default=None) for x in flags]
        else:
            parameters.append(own)
    functools.update_wrapper(run, command)
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {x.name: x.annotation for x in parameters}
    return run


def with_system_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter by the system flags. It receives those that are given.

    They are the arguments of System.from_times, so --loss arrives as p.
    """
    first = next(iter(inspect.signature(command).parameters))

    def run(**values: Any) -> None:
        flags = {name: text for name in _SYSTEM_FLAGS if (text := values.pop(name)) is not None}
        if "loss" in flags:
            refuse("is 1 − p; give --loss or --p, not both", loss="p" in flags)
            with blame("loss"):
                flags["p"] = str(delivered(flags.pop("loss")))
        command(**{first: flags}, **values)

    annotations = {
        name: Annotated[str | None, text_option(*about, flag(name))]
        for name, about in _SYSTEM_FLAGS.items()
    }
    return _with_flags(command, first, annotations, run)


def with_table_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `reading` by the flags for a table. It receives their Options.

    If --keep-going has passed a bad row, the command ends with status 2, whatever else it found.
    """

    def run(**values: Any) -> None:
        reading = table_options(**{name: values.pop(name) for name in _TABLE_FLAGS})
        try:
            command(reading=reading, **values)
        except typer.Exit:
            if not reading.bad_rows:
                raise
        if reading.bad_rows:
            raise InputError(f"bad rows, which have no results: {len(reading.bad_rows):,}")

    return _with_flags(command, "reading", _TABLE_FLAGS, run)


def system_from(flags: Mapping[str, Any]) -> System:
    if missing := [flag(name) for name in PERIODS if name not in flags]:
        raise InputError(
            f"missing {', '.join(missing)}: a system needs all three periods.{TO_CHAIN}"
        )
    return System.from_times(**flags)


def levels_from(texts: list[str] | None) -> list[Any]:
    with blame("quantile"):
        return list(dict.fromkeys(map(probability, texts or ())))


def _mappings(texts: list[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        for pair in re.split(r",(?=[^,=]+=)", text):
            name, _, title = (part.strip() for part in pair.partition("="))
            if not name or not title:
                raise InputError(f"--column: write NAME=TITLE, not {quoted(pair)}")
            yield name, title


def table_options(
    column: list[str] | None,
    keep: list[str] | None,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    keep_going: bool | None = None,
) -> Options:
    marks = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}
    if decimal not in marks:
        raise InputError(f"decimal: must be point or comma, not {quoted(decimal)}")
    columns = list(_mappings(column or []))
    return Options({}, encoding, marks[decimal], keep or [], columns, sheet, bool(keep_going))


def refuse_table_flags(reason: str, reading: Options) -> None:
    given = vars(reading) | {"column": reading.columns}
    refuse(reason, **{name: given[name] for name in _TABLE_FLAGS})


def refuse(reason: str, **given: object) -> None:
    """Stop at a flag that would otherwise be ignored."""
    for name, value in given.items():
        if value is not None and value is not False and value != []:
            raise InputError(f"{flag(name)} {reason}")
