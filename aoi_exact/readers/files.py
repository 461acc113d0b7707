"""The chains of a file or folder, whatever its layout."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from aoi_exact.errors import InputError
from aoi_exact.readers import toro, whole_chains
from aoi_exact.readers.amalthea.entries import SUFFIX, read_model
from aoi_exact.readers.plain_lines import plain_entries
from aoi_exact.readers.stage_rows import STAGES
from aoi_exact.readers.stage_table import Entry, entry, grouped
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.formats.xml_trees import is_xml
from aoi_exact.tables.reading import Options, open_table


def read_chains(
    path: Path, options: Options, let: bool = False, unit: str | None = None
) -> Iterator[Entry]:
    """Each chain of a file or folder. `let` and `unit` are as for Chain.

    A deadline in `options.defaults` is for the chains that have none.
    """
    if path.is_dir() or toro.is_in_folder(path):
        folder = path if path.is_dir() else path.parent
        if (files := sorted(folder.glob(f"*{SUFFIX}"))) and not (folder / "tasks.csv").exists():
            yield from read_model(files, options, let, unit)
        else:
            _refuse_paths(options)
            yield from toro.read_folder(folder, options, let, unit)
        return
    with on_disk(path) as (file, head):
        if path.suffix == SUFFIX or is_xml(file, head, SUFFIX):
            if path.suffix == SUFFIX and len(list(path.parent.glob(f"*{SUFFIX}"))) > 1:
                note("only this file is read; for a model in several files, give their folder")
            yield from read_model([file], options, let, unit)
        else:
            _refuse_paths(options)
            read = partial(_read_table, options=options, let=let, unit=unit)
            yield from plain_entries(file, options, let, read) or read(file)


def _refuse_paths(options: Options) -> None:
    if options.paths:
        raise InputError("--path goes with an Amalthea model, and this input is none")


def _read_table(path: Path, options: Options, let: bool, unit: str | None) -> Iterator[Entry]:
    with open_table(path, options, STAGES, whole_chains.WHOLE_CHAINS) as table:
        if table.vocabulary is whole_chains.WHOLE_CHAINS:
            yield from whole_chains.entries(table, let, unit)
            return
        for name, rows in grouped(table):
            if found := entry(name, rows, let, unit):
                yield found
