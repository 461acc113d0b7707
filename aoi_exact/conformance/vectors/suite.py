"""A suite of reference values: choosing its cases, and its forms as a document and as a table."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, TypeAlias

from gmpy2 import mpq

from aoi_exact.chain import Chain, Stage
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.conformance.bugs.answers import Answers, Unknown
from aoi_exact.conformance.bugs.catalogue import Bug
from aoi_exact.errors import InputError
from aoi_exact.exact.printing import decimal
from aoi_exact.quantity import STATISTICS, Quantity
from aoi_exact.simulation import clocks_of, hyperperiod
from aoi_exact.system import PARAMETERS, System

Case: TypeAlias = dict[str, Any]

MODELS, SIZES = ("basic", "extended", "general", "chain", "stages"), ("small", "large")
LEVELS = (mpq(9, 25), mpq(1, 2), mpq(99, 100), mpq(9999, 10000))
FIRST_AGES = 12
DIGITS = 20
_SMALL_SLOTS = 100_000
_ALWAYS_GIVEN = ("period", "offset", "delay", "p", "burst")


@dataclass(frozen=True)
class Suite:
    name: str
    version: int
    bugs: Sequence[Bug]
    subjects: Callable[[], Iterable[System | Chain]]
    case: Callable[[Any], Case]  # of one subject
    columns: Callable[[Case], dict[str, Any]]  # of one case, after those that every suite has

    @property
    def _schema_name(self) -> str:
        return f"{self.name}-{self.version}.schema.json"

    def schema(self) -> str:
        return files("aoi_exact.conformance").joinpath(self._schema_name).read_text("utf-8")

    def document(
        self, flags: Collection[str] = (), models: Collection[str] = (), sizes: Collection[str] = ()
    ) -> dict[str, Any]:
        """The cases that have one of the flags, one of the models and one of the sizes given."""
        described = {bug.flag: bug.description for bug in self.bugs}
        subjects = (x for x in dict.fromkeys(self.subjects()) if size(x) in (sizes or SIZES))
        cases = [
            case
            for case in map(self.case, subjects)
            if case["model"] in (models or MODELS)
            and (not flags or set(flags) & set(case["flags"]))
        ]
        if not cases:
            raise InputError("no case has this flag, model and size together; leave one out")
        header = {"format": f"aoi-exact-{self.name}", "version": self.version}
        return header | {"schema": self._schema_name, "flags": described, "cases": cases}

    def rows(self, document: dict[str, Any]) -> Iterator[list[Any]]:
        """The document as a table that `compare` reads, with its header first."""
        for number, case in enumerate(document["cases"]):
            row = {"version": self.version, "id": case["id"], "kind": case["model"]}
            row |= {"size": case["size"], "flags": " ".join(case["flags"]), **self.columns(case)}
            if not number:
                yield list(row)
            yield list(row.values())


def id_of(subject: System | Chain) -> str:
    words = (
        subject.words()
        if isinstance(subject, Chain)
        else (str(getattr(subject, name)) for name in PARAMETERS)
    )
    return "_".join(words)


def size(subject: System | Chain) -> str:
    """Small if it can be simulated slot by slot."""
    clocks = subject.clocks if isinstance(subject, Chain) else clocks_of(subject)
    times = (time for x in clocks for time in (abs(x.offset), x.longest_delay))
    return "small" if max(hyperperiod(subject), *times) <= _SMALL_SLOTS else "large"


def stage_fields(stage: Stage) -> dict[str, str | None]:
    """A stage for another implementation. A further setting appears only where it is used."""
    used = (x.name for x in SETTINGS if getattr(stage, x.name) != x.default)
    values = {name: getattr(stage, name) for name in (*_ALWAYS_GIVEN, *used)}
    if stage.slots:
        values["slots"] = "+".join(map(str, stage.slots))
    return {name: None if x is None else str(x) for name, x in values.items()}


def differs(answers: Answers, right: Answers, quantities: Iterable[Quantity]) -> bool:
    """Whether a bug's model is known to get one of these statistics wrong."""
    for quantity in quantities:
        with suppress(Unknown):
            if answers(quantity, None) != right(quantity, None):
                return True
    return False


def numbers(values: dict[str, Any]) -> dict[str, Any]:
    """Each value, in nested dicts too, as an exact string and a decimal."""

    def written(x: Any) -> dict[str, Any] | None:
        if isinstance(x, dict):
            return numbers(x)
        return None if x is None else {"exact": str(mpq(x)), "decimal": decimal(x, DIGITS)}

    return {name: written(x) for name, x in values.items()}


def value_columns(case: Case, more: dict[str, Any]) -> dict[str, Any]:
    """The columns of the ages, of the statistics that every case has, and of more numbers."""
    values = {name: case[name] for name in (*STATISTICS, "miss_probability")}
    values |= {
        str(Quantity("quantile", argument=level)): x for level, x in case["quantiles"].items()
    }
    row = {str(Quantity("age", argument=k)): x for k, x in enumerate(case.get("ages", ()))}
    for name, x in (values | more).items():
        row |= {name: x and x["exact"], f"{name}_decimal": x and x["decimal"]}
    return row
