"""The tables that `compare` reads: of systems, of chains, of stages, and of samples."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from aoi_exact.analysis.of_chain import point
from aoi_exact.chain import Chain
from aoi_exact.conformance.samples.cells import is_no_age
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.quantity import DEFAULT_WINDOW, FIGURES, RUNS, Quantity
from aoi_exact.readers import carried
from aoi_exact.readers.columns import WORDS
from aoi_exact.readers.request import Reading
from aoi_exact.readers.samples import SAMPLES
from aoi_exact.readers.stage_columns import STAGES
from aoi_exact.readers.stage_table import chains_with_rows
from aoi_exact.readers.systems import SYSTEMS, deadline_of, subject_of
from aoi_exact.system import System
from aoi_exact.tables.headers import Column, Naming
from aoi_exact.tables.reading import Options, Table, open_table
from aoi_exact.tables.rows import Row
from aoi_exact.tables.vocabulary import Vocabulary

_SAMPLED = {"stderr": "(mean)?(sem?|std?err(or)?|standarderror)", "samples": "(n|num)samples"}
_OWN = {r"^sample([dr]|_?(id|no|nr))?$": "the number of samples goes in a column named samples"}
_SYNONYMS = {"max_data_age": "max_reaction_time"}
_OF_CHAINS = dict.fromkeys(
    ["at", "deadline_at", "window", *(x + y for x in (*FIGURES, *RUNS) for y in ("", "_decimal"))],
    "",
) | {
    "max_reaction_time": "maximumreactiontime|mrt",
    "max_data_age": "maximumdataage|mda",
    "max_reduced_data_age": "(maximum)?reduceddataage|mrda",
}
_WHICH_AGE = (
    "a chain has several ages. Give --column NAME=TITLE, with NAME one of max_reaction_time (the "
    "maximum data age), max_reduced_data_age, mean_reaction_time (the time-average AoI) and "
    "min_reaction_time; or mean, min, max or quantile_0.5 with --at read, write or any"
)
_UNCLEAR = {
    r"^(avg|average|mean).*peak": f"the mean of the peaks is not worked out, and {_WHICH_AGE}",
    r"^(avg|average|mean_|(min|max)(imum|_)|median)(?!.*(period|offset|burst|loss))": _WHICH_AGE,
}
_OTHER_KINDS = " Chains need a column stages or period, and samples a column age."
_OF_VECTORS = "format|version|schema|id|kind|model|size|flags|runs|paper(_.+)?"


def _plain_values(fields: dict[str, Any]) -> dict[str, Any]:
    """An object of `vectors` or of `chain --json`, with each value under a key of its own."""
    flat: dict[str, Any] = {}
    runs = fields.get("runs")
    for name, value in (fields | (runs if isinstance(runs, dict) else {})).items():
        if isinstance(value, dict) and value.keys() == {"exact", "decimal"}:
            flat |= {name: value["exact"], f"{name}_decimal": value["decimal"]}
        elif not (isinstance(value, dict) and "withheld" in value):
            flat[name] = value
    flat.pop("assumptions", None)
    if isinstance(fields.get("system"), dict):
        flat.pop("model", None)  # there it is the kind of case, and the delays are given
    return flat


def _with_claims(vocabulary: Vocabulary, of_chains: bool) -> Vocabulary:
    more, unclear = (_OF_CHAINS, _UNCLEAR) if of_chains else ({}, {})
    return replace(
        vocabulary,
        spellings={**vocabulary.spellings, **_SAMPLED, **more},
        unmodelled={**vocabulary.unmodelled, **_OWN, **unclear},
        shape=lambda fields: vocabulary.shape(_plain_values(fields)),
    )


SYSTEM_ROWS = _with_claims(replace(SYSTEMS, advice=_OTHER_KINDS), of_chains=False)
STAGE_ROWS = _with_claims(STAGES, of_chains=True)
CHAIN_ROWS = _with_claims(
    Vocabulary(dict.fromkeys(("stages", "deadline", "unit"), ""), ("stages",), words=WORDS),
    of_chains=True,
)
VECTOR_ROWS = _with_claims(
    Vocabulary({"id": "", "deadline": ""}, ("id",), words={*WORDS, "id"}), of_chains=True
)


@dataclass(frozen=True)
class Given:
    """What the command line says beside the file. A system's flags are the table's defaults."""

    chain: Chain | None = None
    system: System | None = None  # if the flags give all of one
    let: bool = False
    at: str | None = None


@dataclass(frozen=True)
class Case:
    """A system or a chain, and the rows that say something about it."""

    rows: list[Row]
    subject: System | Chain
    deadline: NumberLike = None
    at: str = "read"
    deadline_at: str = "read"
    window: NumberLike = DEFAULT_WINDOW

    def own(self, name: str) -> str:
        return next(filter(None, (row.own(name) for row in self.rows)), "")


def _headless(rows: list[list[str]]) -> list[str]:
    if len(rows[0]) == 1:
        return ["age"]
    raise InputError(
        "the file has no header, and several columns. Say which is which, as in "
        "--column time=1,age=2, --column index=1,age=2 or --column age=1,count=2; for one column "
        "with decimal commas give --decimal comma"
    )


@contextmanager
def opened(path: Path, options: Options, given: Given) -> Iterator[Table]:
    """Open the file as the kind of table that fits it, of those that the command line allows."""
    samples, kinds = replace(SAMPLES, is_missing=is_no_age), [SYSTEM_ROWS, CHAIN_ROWS, STAGE_ROWS]
    if given.chain or given.system:
        samples = replace(samples, guess_titles=_headless)
    if given.chain:  # no column is needed, but a file that has none of ours is likely of ages
        advice = f" That is for samples. If the file has results, {_WHICH_AGE}."
        kinds = [replace(CHAIN_ROWS, required=("age",), advice=advice)]
        options = replace(options, defaults={**options.defaults, "age": ""})
    elif options.defaults.keys() - {"unit"}:
        kinds = [SYSTEM_ROWS]
    by_id = [VECTOR_ROWS] if STAGE_ROWS in kinds else []
    with open_table(path, options, *kinds, samples, *by_id, results=True) as table:
        if table.vocabulary is SYSTEM_ROWS and (given.let or given.at):
            raise InputError("--let and --at go with chains, and this is a table of systems")
        if holds_samples(table) and "age" not in table.places:
            raise InputError("the table has no column age; name it with --column age=TITLE")
        if table.vocabulary.spellings is CHAIN_ROWS.spellings or table.vocabulary is VECTOR_ROWS:
            _refuse_parameters(table)
        if table.unnamed("version") and table.unnamed("flags"):
            table.take(_OF_VECTORS)
        table.take("|".join(("assumptions", "tasks", *carried.COLUMNS)))
        yield table


def _refuse_parameters(table: Table) -> None:
    """Where the stages are given whole, a column such as p would be left out in silence."""
    namings = [Naming(x, keep=table.options.keep) for x in (SYSTEMS, STAGES)]
    for column in (x for x in table.columns if not x.name and not namings[0].is_kept(x.title)):
        if {x.name(column.title) for x in namings} - {None, *WORDS}:
            raise InputError(
                f"column {quoted(column.title)} would not be read, as the stages say all about a "
                "chain. Write it into a column stages, or name it with --keep"
            )


def holds_samples(table: Table) -> bool:
    return table.vocabulary.spellings is SAMPLES.spellings


def claimed_quantity(column: Column) -> Quantity | None:
    """What this column claims, if it claims anything."""
    name = (column.name or "").removesuffix("_decimal")
    with suppress(InputError):
        return Quantity.parse(_SYNONYMS.get(name, name))
    return None


def _of_chain(rows: list[Row], chain: Chain, deadline: NumberLike, given: Given) -> Case:
    case = Case(rows, chain, deadline)
    at = case.own("at").lower() or given.at or point(chain, None)
    window = case.own("window") or DEFAULT_WINDOW
    return replace(case, at=at, deadline_at=case.own("deadline_at").lower() or at, window=window)


def _of_vector(row: Row, given: Given) -> Case:
    from aoi_exact.conformance.results.by_id import vector

    subject, columns = vector(row.required("id"))
    deadline = row.own("deadline") or columns["deadline"]
    if isinstance(subject, System):
        return Case([row], subject, deadline)
    return _of_chain([row], subject, deadline, replace(given, at=given.at or columns.get("at")))


def _chain_in(row: Row, given: Given) -> Chain:
    if given.chain and not row.own("stages"):
        if row.own("unit"):
            return given.chain.in_unit(row.own("unit"))
        return given.chain
    text, unit = row.required("stages"), row.get("unit")
    with blame("stages"):
        return Chain(text, let=given.let, unit=unit)


def cases(table: Table, given: Given) -> Iterator[Case]:
    """With `keep_going`, bad rows are left out."""
    if table.vocabulary is STAGE_ROWS:
        reading = Reading(table.options, given.let, table.options.defaults.get("unit"))
        for listed, rows in chains_with_rows(table, reading):
            yield _of_chain(rows, listed.chain, listed.deadline, given)
        return
    for row in table:
        case = None
        with row.blamed():
            if table.vocabulary is SYSTEM_ROWS:
                case = Case([row], subject_of(row), deadline_of(row))
            elif table.vocabulary is VECTOR_ROWS:
                case = _of_vector(row, given)
            else:
                case = _of_chain([row], _chain_in(row, given), row.own("deadline") or None, given)
        if case:
            yield case
