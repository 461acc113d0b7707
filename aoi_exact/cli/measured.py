"""The flag --delays, which gives a stage the delays that were measured."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, NamedTuple

from aoi_exact.chain import Chain, Delay, label
from aoi_exact.cli.options import table_options, text_option
from aoi_exact.errors import InputError, blame, quoted, suggestion
from aoi_exact.exact.times import Time, unit_named
from aoi_exact.readers.delays import Measured, read_delays
from aoi_exact.tables.reading import Options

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


class DelayFile(NamedTuple):
    stage: str  # as it was typed
    measured: Measured
    by_name: bool

    def places(self, chain: Chain) -> list[int]:
        """The index of each stage that it is for."""
        keys = [x.name if self.by_name else str(i) for i, x in enumerate(chain.stages, 1)]
        return [i for i, key in enumerate(keys) if key == self.stage]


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
    texts: Sequence[str], chains: Sequence[Chain], shared: Options | None = None
) -> Iterator[DelayFile]:
    """Read the file of each STAGE=FILE. `shared` has the flags that no other table has taken."""
    names = {x.name for chain in chains for x in chain.stages if x.name}
    numbers = [str(i + 1) for i in range(len(chains[0].stages))] if len(chains) == 1 else []
    for text in texts:
        stage, _, file = text.partition("=")
        if not (stage := stage.strip()) or not file:
            raise InputError(f"--delays: write STAGE=FILE, as in 2=bus.csv, not {quoted(text)}")
        stage = stage if stage in names else unicodedata.normalize("NFC", stage)
        if stage not in names and stage not in numbers:
            hint = " A number needs one chain; see --chain."
            if numbers or not stage.isdigit():
                hint = suggestion(stage, [*sorted(names), *numbers]) if names or numbers else ""
            raise InputError(f"--delays: there is no stage {quoted(stage)}.{hint}")
        with blame(f"--delays {quoted(text)}"):
            yield DelayFile(stage, _read(file, shared), stage in names)


def _in_unit(delay: Delay, unit: str | None, takes_bare: bool) -> Delay:
    least, most = Time.read(delay.least), Time.read(delay.most)
    if most.unit and not unit:
        raise InputError(f"the delays are in {most.unit}, and the stages have no unit; add it")
    if most.amount and not most.unit and not takes_bare:
        raise InputError(
            "the delays have no unit. Name it in their title, as in 'delay (us)', or after the "
            "file, as in FILE:unit=us"
        )
    return Delay(least.to(unit), most.to(unit), delay.law)


def with_delays(
    chain: Chain, files: Sequence[DelayFile], takes_bare: bool
) -> tuple[Chain, list[str]]:
    """The chain with these files' delays, and what that assumes.

    `takes_bare` says that the chain's own times were given without a unit.
    """
    stages, assumed = list(chain.stages), []
    for file in files:
        for i in file.places(chain):
            old, stage = chain.stages[i], label(i + 1, chain.stages[i])
            with blame(f"--delays: {stage}"):
                if stages[i] is not old:
                    raise InputError("is given twice")
                delay = _in_unit(file.measured.delay, chain.unit, takes_bare)
            stages[i] = replace(old, delay=delay, wcrt=None)
            own = "response time" if old.wcrt else "delay" if old.delay else ""
            instead = own and f", in place of the {own} that it had"
            assumed.append(f"The delays of {stage} are {file.measured.source}{instead}.")
            assumed += file.measured.assumptions
    if not assumed:
        return chain, []
    assumed.append("The largest measured delay is no bound: a longer run may show a larger one.")
    return Chain(stages, unit=chain.unit), assumed
