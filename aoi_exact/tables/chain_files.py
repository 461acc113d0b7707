"""The chains of a file or folder, whatever its layout."""

from collections.abc import Iterator
from pathlib import Path

from aoi_exact.errors import InputError
from aoi_exact.tables.reading import Options, open_table
from aoi_exact.tables.subjects import toro, whole_chains
from aoi_exact.tables.subjects.chains import Entry, entry, grouped
from aoi_exact.tables.subjects.stages import STAGES


def read_chains(
    path: Path, options: Options, let: bool = False, unit: str | None = None
) -> Iterator[Entry]:
    """Each chain of a file or folder. `let` and `unit` are as for Chain.

    A deadline in `options.defaults` is for the chains that have none.
    """
    if options.paths:
        raise InputError("--path goes with an Amalthea model, and this input is none")
    if path.is_dir() or toro.is_in_folder(path):
        yield from toro.read_folder(path if path.is_dir() else path.parent, options, let, unit)
        return
    with open_table(path, options, STAGES, whole_chains.WHOLE_CHAINS) as table:
        if table.vocabulary is whole_chains.WHOLE_CHAINS:
            yield from whole_chains.entries(table, let, unit)
            return
        for name, rows in grouped(table):
            if found := entry(name, rows, let, unit):
                yield found
