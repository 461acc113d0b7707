"""The task set of a file or folder, whatever its layout."""

import unicodedata
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.readers import toro
from aoi_exact.readers.amalthea.chains import SUFFIX, read_model
from aoi_exact.readers.plain_lines import read_plain_lines
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_table import chains_with_rows
from aoi_exact.readers.whole_chains import WHOLE_CHAINS, read_whole_chains
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.formats.xml_trees import is_xml
from aoi_exact.tables.reading import open_table
from aoi_exact.task_set import ListedChain, TaskSet


def read_task_set(path: Path, reading: Reading) -> TaskSet:
    """Read a table, JSON with tasks, a TORO folder or an Amalthea model."""
    chains = list(_chains(path, reading))
    if reading.only is None or not chains:
        return TaskSet(chains)
    only = unicodedata.normalize("NFC", reading.only)
    if not (wanted := [listed for listed in chains if listed.name == only]):
        hint = suggestion(only, (str(listed.name) for listed in chains))
        raise InputError(f"the input has no chain {quoted(only)}.{hint}")
    return TaskSet(wanted)


def _chains(path: Path, reading: Reading) -> Iterable[ListedChain]:
    if path.is_dir() or toro.is_in_folder(path):
        folder = path if path.is_dir() else path.parent
        if (files := sorted(folder.glob(f"*{SUFFIX}"))) and not (folder / "tasks.csv").exists():
            return read_model(files, reading)
        _refuse_paths(reading)
        return toro.read_folder(folder, reading)
    with on_disk(path) as (file, head):
        if path.suffix == SUFFIX or is_xml(file, head, SUFFIX):
            if path.suffix == SUFFIX and len(list(path.parent.glob(f"*{SUFFIX}"))) > 1:
                note("only this file is read; for a model in several files, give their folder")
            return list(read_model([file], reading))
        _refuse_paths(reading)
        read_table = partial(_read_table, reading=reading)
        return read_plain_lines(file, reading, read_table) or read_table(file)


def _refuse_paths(reading: Reading) -> None:
    if reading.paths:
        raise InputError("--path goes with an Amalthea model, and this input is none")


def _read_table(path: Path, reading: Reading) -> list[ListedChain]:
    with open_table(path, reading.table, STAGES, WHOLE_CHAINS) as table:
        if table.vocabulary is WHOLE_CHAINS:
            return list(read_whole_chains(table, reading))
        return [listed for listed, _ in chains_with_rows(table, reading)]
