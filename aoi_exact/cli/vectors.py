"""aoi-exact vectors"""

import json
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.conformance import vectors as suite
from aoi_exact.errors import InputError, quoted
from aoi_exact.files import atomic
from aoi_exact.tables.writing import csv_lines


def vectors(
    output: Annotated[Path | None, text_option("FILE", "Default: stdout.")] = None,
    format: Annotated[str | None, text_option("json|csv", "Default: by FILE, or JSON.")] = None,
    flag: Annotated[
        list[str] | None, text_option("BUG", "Cases that catch it. Repeatable.")
    ] = None,
    model: Annotated[list[str] | None, text_option("NAME", "basic, extended or general.")] = None,
    size: Annotated[list[str] | None, text_option("small|large", "Small can be simulated.")] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Write the JSON Schema instead.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write exact reference values for testing another implementation."""
    by_name = "csv" if output and output.suffix.lower() == ".csv" else "json"
    form = (format or ("json" if as_json else by_name)).lower()
    if form not in ("json", "csv"):
        raise InputError(f"format: must be json or csv, not {quoted(form)}")
    if form == "csv":
        refuse("does not go with CSV", json=as_json, schema=schema)
    if schema:
        refuse("does not go with --schema", flag=flag, model=model, size=size)
        text = files("aoi_exact.conformance").joinpath(suite.SCHEMA).read_text("utf-8")
    else:
        document = suite.suite(flag or (), model or (), size or ())
        as_csv = csv_lines(suite.rows(document))
        text = "".join(as_csv) if form == "csv" else json.dumps(document, indent=1) + "\n"
    with atomic(output) as file:
        file.write(text.encode())
