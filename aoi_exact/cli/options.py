"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import probability
from aoi_exact.system import PERIODS, System
from aoi_exact.tables.reading import Options


def text_option(metavar: str, help: str, *names: str) -> Any:
    """An option that is kept as text, so that it reaches the library without rounding."""
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Deadline = Annotated[str | None, text_option("TIME", "Also give P(age > TIME).", "--deadline")]
Encoding = Annotated[str | None, text_option("NAME", "The table's encoding, such as cp1250.")]
Decimal = Annotated[str | None, text_option("point|comma", "The table's decimal mark.")]
Keep = Annotated[list[str] | None, text_option("COLUMN", "A column of your own. Repeatable.")]

_SYSTEM_FLAGS = {
    "receiver": ("TIME", "A′, the time between reads: 20, 1/3, 33.3ms or 30Hz."),
    "source": ("TIME", "B′, the time between updates."),
    "network": ("TIME", "N′, the time between transmissions."),
    "source_offset": ("TIME", "Δ_B. Default 0."),
    "network_offset": ("TIME", "Δ_N. Default 0."),
    "generation_delay": ("TIME", "How long an update takes to be ready."),
    "transmission_delay": ("TIME", "How long a transmission takes."),
    "p": ("NUMBER", "The chance that a transmission succeeds: 0.9, 9/10 or 90%. Default 1."),
    "model": ("basic|extended", "The delays' default: 0 (basic, the default) or one slot."),
    "slot": ("TIME", "A slot's length, when the times are not in whole slots."),
    "unit": ("NAME", "The unit of the results and of bare numbers, such as ms."),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_system_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter by the system flags. It receives those that are given."""
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, text_option(*about, flag(name))],
        )
        for name, about in _SYSTEM_FLAGS.items()
    ]
    own = [x.replace(kind=x.KEYWORD_ONLY) for x in inspect.signature(command).parameters.values()]

    @functools.wraps(command)
    def gathering(**values: Any) -> None:
        flags = {name: values.pop(name) for name in _SYSTEM_FLAGS}
        command({name: text for name, text in flags.items() if text is not None}, **values)

    gathering.__signature__ = inspect.Signature(added + own[1:])  # type: ignore[attr-defined]
    gathering.__annotations__ = {x.name: x.annotation for x in added + own[1:]}
    return gathering


def system_from(flags: Mapping[str, Any]) -> System:
    if missing := [flag(name) for name in PERIODS if name not in flags]:
        raise InputError(f"missing {', '.join(missing)}: a system needs all three periods")
    return System.from_times(**flags)


def levels_from(texts: list[str] | None) -> list[Any]:
    with blame("quantile"):
        return list(dict.fromkeys(map(probability, texts or ())))


def table_options(
    defaults: Mapping[str, str], encoding: str | None, decimal: str | None, keep: list[str] | None
) -> Options:
    marks = {None: None, "point": ".", ".": ".", "comma": ",", ",": ","}
    if decimal not in marks:
        raise InputError(f"decimal: must be point or comma, not {quoted(decimal)}")
    return Options(defaults, encoding, marks[decimal], keep or ())


def refuse(reason: str, **given: object) -> None:
    """Stop at a flag that would otherwise be ignored."""
    for name, value in given.items():
        if value is not None and value is not False and value != []:
            raise InputError(f"{flag(name)} {reason}")
