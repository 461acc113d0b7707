"""aoi-exact vectors"""

import json
from pathlib import Path
from typing import Annotated

import typer

from aoi_exact.cli.options import Json, refuse, text_option
from aoi_exact.conformance.vectors.of_chains import CHAINS
from aoi_exact.conformance.vectors.of_stages import STAGE_KINDS
from aoi_exact.conformance.vectors.of_systems import SYSTEMS
from aoi_exact.conformance.vectors.suite import MODELS, SIZES, Suite
from aoi_exact.errors import InputError, quoted, suggestion
from aoi_exact.files import atomic, check_target
from aoi_exact.tables.formats.writing import FORMS, form_of, write_rows


def _suite(models: list[str], flags: list[str], sizes: list[str]) -> Suite:
    for name, given, known in (
        ("flag", flags, [bug.flag for bug in (*SYSTEMS.bugs, *CHAINS.bugs)]),
        ("model", models, MODELS),
        ("size", sizes, SIZES),
    ):
        for word in set(given) - set(known):
            raise InputError(f"unknown {name} {quoted(word)}.{suggestion(word, known)}")
    if {"chain", "stages"} & set(models) and len(set(models)) > 1:
        raise InputError("model: chain and stages each have their own format; ask for one alone")
    if "stages" in models:
        refuse("does not go with --model stages, whose cases have no flags", flag=flags or None)
        return STAGE_KINDS
    suite, other = (CHAINS, SYSTEMS) if "chain" in models else (SYSTEMS, CHAINS)
    for flag in (bug.flag for bug in other.bugs if bug.flag in flags):
        advice = "chains; add" if other is CHAINS else "systems; leave out"
        raise InputError(f"flag: {flag} is for {advice} --model chain")
    return suite


def vectors(
    output: Annotated[Path | None, text_option("FILE", "Default: stdout.")] = None,
    format: Annotated[
        str | None, text_option("NAME", f"{', '.join(FORMS)}. Default: by FILE, or json.")
    ] = None,
    flag: Annotated[
        list[str] | None, text_option("BUG", "Cases that catch it. Repeatable.")
    ] = None,
    model: Annotated[
        list[str] | None,
        text_option("NAME", "basic, extended or general; or else chain or stages."),
    ] = None,
    size: Annotated[list[str] | None, text_option("small|large", "Small can be simulated.")] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Write the JSON Schema instead.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write exact reference values for testing another implementation."""
    form = (format or ("json" if as_json else form_of(output, "json"))).lower()
    if form not in FORMS:
        raise InputError(f"format: must be one of {', '.join(FORMS)}, not {quoted(form)}")
    if form != "json":
        refuse(f"does not go with {form.upper()}", json=as_json, schema=schema)
    suite = _suite(model or [], flag or [], size or [])
    if schema:
        selected = model if suite is SYSTEMS else None
        refuse("does not go with --schema", flag=flag, model=selected, size=size)
        text = suite.schema()
    else:
        check_target(output, workbook=form == "xlsx")
        document = suite.document(flag or (), model or (), size or ())
        if form != "json":
            write_rows(output, suite.rows(document), form)
            return
        text = json.dumps(document, indent=1) + "\n"
    with atomic(output) as file:
        file.write(text.encode())
