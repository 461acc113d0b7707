"""The flag --delays, which gives a stage the delays that were measured."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from aoi_exact.cli.options import table_options, text_option
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import unit_named
from aoi_exact.readers.delays import Measured, read_delays
from aoi_exact.readers.measured import DelayFile, stage_called
from aoi_exact.tables.reading import Options
from aoi_exact.task_set import TaskSet

Delays = Annotated[
    list[str] | None,
    text_option(
        "STAGE=FILE",
        "Give the stage with this name or number the delays of a trace or histogram. After FILE, "
        "any of :unit= :column= :keep= :sheet= :decimal= :encoding=. Repeatable.",
        "--delays",
    ),
]
_SETTING = re.compile(r":(unit|column|keep|sheet|decimal|encoding)=")
_FLAG = re.compile(r"--(column|keep|sheet|decimal|encoding)\b(?: ('[^']*'|[^\s,;.]+[^\s,;]*))?")


def paths(texts: Sequence[str] | None) -> list[Path]:
    return [Path(_SETTING.split(text.partition("=")[2])[0]) for text in texts or ()]


def _read(text: str, shared: Options | None) -> Measured:
    """The file with its own settings, or else with the command's flags for a table."""
    path, *rest = _SETTING.split(text)
    pairs = list(zip(rest[::2], rest[1::2], strict=True))
    own = dict(pairs)
    unit = own.pop("unit", None)
    columns = [x if "=" in x else f"delay={x}" for name, x in pairs if name == "column"]
    kept = [x for name, x in pairs if name == "keep"]
    if own and shared not in (None, Options(keep=[], columns=[])):
        raise InputError("give the file's settings after its name or as flags, not both ways")
    options = table_options(
        columns, kept, own.get("sheet"), own.get("encoding"), own.get("decimal")
    )
    try:
        return read_delays(
            Path(path), options if own else shared or options, unit and unit_named(unit)
        )
    except InputError as error:
        if (own or not shared) and (flag := _FLAG.search(str(error))):
            setting = f"FILE:{flag[1]}={flag[2] if flag[2] not in (None, 'if') else '…'}"
            error.args = (f"{error} (for this file, write that after its name: {setting})",)
        raise


def delay_files(
    texts: Sequence[str], task_set: TaskSet, shared: Options | None = None
) -> Iterator[DelayFile]:
    """Read the file of each STAGE=FILE. `shared` has the flags that no other table has taken."""
    for text in texts:
        stage, _, file = text.partition("=")
        if not (stage := stage.strip()) or not file:
            raise InputError(f"--delays: write STAGE=FILE, as in 2=bus.csv, not {quoted(text)}")
        called = stage_called(stage, task_set)
        with blame(f"--delays {quoted(text)}"):
            yield DelayFile(called, _read(file, shared))
