"""From a file of any kind to its records, and the vocabulary that fits them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from aoi_exact.errors import InputError, quoted
from aoi_exact.tables import header_row
from aoi_exact.tables.formats import grids
from aoi_exact.tables.formats.decoding import decoded, on_disk
from aoi_exact.tables.formats.objects import Objects, is_json
from aoi_exact.tables.formats.records import Records, flattened, note
from aoi_exact.tables.headers import Naming


def _fit(naming: Naming, titles: Sequence[str]) -> tuple[bool, int]:
    """Whether the titles have all that the vocabulary needs, and how many of them it knows."""
    names = {naming.name(title) for title in titles[:1000]} - {None}
    return names >= set(naming.vocabulary.required), len(names)


def _from_json(objects: Objects, namings: Sequence[Naming]) -> tuple[Records, Naming]:
    first = next((fields for _, fields in objects if isinstance(fields, dict)), None)
    if first is None:
        raise InputError("the table has no rows")
    naming = max(namings, key=lambda x: _fit(x, list(next(iter(x.vocabulary.shape(first))))))
    shape = naming.vocabulary.shape
    return objects.records((lambda x: shape(flattened(x))) if naming.results else shape), naming


def _header(
    splits: Sequence[grids.Grid], namings: Sequence[Naming]
) -> tuple[header_row.Header, Naming] | None:
    for find in (header_row.header, header_row.headless):
        if found := [(header, x) for x in namings if (header := find(splits, x))]:
            return max(found, key=lambda pair: _fit(pair[1], pair[0].titles))
    return None


def _without_header(choices: Sequence[Sequence[grids.Grid]], naming: Naming) -> InputError:
    first_rows = [grid.early[0][1] for splits in choices for grid in splits[:4] if grid.early]
    cells = [str(cell) for cell in max(first_rows, key=len, default=[])]
    if (start := ",".join(cells)).startswith(("```", "//")):
        return InputError(f"the file starts with {quoted(start)}, which is neither CSV nor JSON")
    naming.refuse_unmapped([])
    return InputError(f"no header row found: {naming.lacking(naming.vocabulary.required, cells)}")


def _below(header: header_row.Header, naming: Naming) -> Records:
    """Return the records of a table with this header."""
    above = [row for row in header.grid.early if row[0] < header.line]
    records = replace(header.records(), above=above, headless=not header.written)
    return header_row.with_units(records, naming) if header.written else records


def sheet_records(grid: grids.Grid, naming: Naming) -> Records | None:
    """Return the sheet's records, if its header has all that the vocabulary needs."""
    header = header_row.header([grid], naming)
    return _below(header, naming) if header and _fit(naming, header.titles)[0] else None


def _from_grids(
    choices: Sequence[Sequence[grids.Grid]], namings: Sequence[Naming]
) -> tuple[Records, Naming]:
    """`choices` has one entry for each sheet, or for a text one with all its ways to split."""
    if not any(x[-1].early for x in choices):
        raise InputError("the file is empty")
    found = [pair for splits in choices if (pair := _header(splits, namings))]
    if not found:
        raise _without_header(choices, namings[0])
    whole = [pair for pair in found if _fit(pair[1], pair[0].titles)[0]]
    header, naming = min(whole or found, key=lambda pair: not pair[0].written)
    if len(choices) > 1:
        note(f"the sheet {quoted(header.grid.sheet)} is read; --sheet names another")
    return _below(header, naming), naming


def is_workbook(head: bytes) -> bool:
    """Whether a file that starts with these bytes is an archive, as a workbook is."""
    return head.startswith(b"PK\x03\x04")


@contextmanager
def opened(
    path: Path,
    namings: Sequence[Naming],
    encoding: str | None,
    decimal: str | None,
    sheet: str | None,
) -> Iterator[tuple[Records, Naming]]:
    """The kind of file is told by its content, so that a pipe can carry any."""
    if path.is_dir():
        raise InputError(f"cannot read {path}: it is a folder.{namings[0].vocabulary.advice}")
    with on_disk(path) as (file, head):
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                "this is an .xls workbook, or one with a password; save the sheet as .xlsx or CSV"
            )
        if is_workbook(head):
            from aoi_exact.tables.formats.workbooks import sheets

            with sheets(file, sheet) as found:
                shown = [[grid] for grid in found if sheet is not None or not grid.is_hidden]
                yield _from_grids(shown, namings)
            return
        if re.match(rb'\W*VERSION\s+"[^"]*"\s+NS_', head):
            raise InputError(
                "this is a CAN database (.dbc), a format that is not read. It has no tasks and no "
                "chains; list those in a table, with each message's cycle time as a period"
            )
        if sheet is not None:
            raise InputError("--sheet goes with a workbook, and this file is text")
        text = decoded(file, head, encoding)
        if is_json(text):
            records, naming = _from_json(Objects(text), namings)
        else:
            records, naming = _from_grids([grids.delimited(text, decimal)], namings)
        yield replace(records, plain_utf8=text.encoding == "utf-8"), naming
