"""A chain that is typed on the command line."""

from pathlib import Path

from aoi_exact.assumed import Assumed
from aoi_exact.chain import Chain, Stage, as_stages
from aoi_exact.errors import InputError, quoted
from aoi_exact.readers.request import Reading
from aoi_exact.task_set import ListedChain, Task


def typed_stages(words: list[str]) -> list[Stage]:
    """Return the stages of these arguments, or of one argument with spaces between them."""
    if len(words) == 1 and Path(words[0][:200]).exists():
        raise InputError(f"{quoted(words[0])} is a file, not a stage; give it with --input")
    return as_stages(words[0] if len(words) == 1 else words)


def typed_chain(stages: list[Stage], reading: Reading) -> ListedChain:
    chain = Chain(stages, let=reading.let, unit=reading.unit)
    listed = ListedChain(chain, tuple(Task.of(stage, reading.let) for stage in stages))
    if reading.let and "wcrt" in chain.features:
        return listed.assuming(Assumed.WCRT_BEFORE_LET.of())
    return listed
