"""The task set of a file or folder, whatever its layout."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.readers import toro
from aoi_exact.readers.amalthea.chains import SUFFIX, read_model
from aoi_exact.readers.changes import listing_changes
from aoi_exact.readers.plain_lines import read_plain_lines
from aoi_exact.readers.request import Reading
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_table import read_stage_table
from aoi_exact.readers.whole_chains import WHOLE_CHAINS, read_whole_chains
from aoi_exact.tables.formats.decoding import on_disk
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.formats.xml_trees import is_xml
from aoi_exact.tables.opening import is_workbook
from aoi_exact.tables.reading import open_table
from aoi_exact.task_set import TaskSet


def read_task_set(path: Path, reading: Reading) -> TaskSet:
    """Read a table, a workbook, JSON with tasks, a TORO folder or an Amalthea model."""
    task_set = _read(path, reading)
    names = [*(str(listed.name) for listed in task_set.chains), *task_set.other_chains]
    wanted = [listed for listed in task_set.chains if reading.wants(str(listed.name))]
    if names and not wanted and not reading.table.bad_rows:
        hint = suggestion(str(reading.only), names)
        raise InputError(f"the input has no chain {quoted(reading.only)}.{hint}")
    task_set = task_set.with_chains(wanted)
    return listing_changes(task_set, reading.changes) if reading.changes else task_set


def _read(path: Path, reading: Reading) -> TaskSet:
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
            return read_model([file], reading)
        _refuse_paths(reading)
        if is_workbook(head):
            from aoi_exact.readers.workbook import read_workbook

            if (task_set := read_workbook(file, reading)) is not None:
                return task_set
        read_table = partial(_read_table, reading=replace(reading, only=None))
        if chains := read_plain_lines(file, reading, read_table):
            return TaskSet(chains)
        return _read_table(file, reading)


def _refuse_paths(reading: Reading) -> None:
    if reading.paths:
        raise InputError("--path goes with an Amalthea model, and this input is none")


def _read_table(path: Path, reading: Reading) -> TaskSet:
    with open_table(path, reading.table, STAGES, WHOLE_CHAINS) as table:
        if table.vocabulary is WHOLE_CHAINS:
            return read_whole_chains(table, reading)
        return read_stage_table(table, reading)
