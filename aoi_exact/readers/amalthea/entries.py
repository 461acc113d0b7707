"""The chains of a model, each with its limits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

from gmpy2 import mpq

from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.printing import short
from aoi_exact.exact.times import Time
from aoi_exact.readers.amalthea.flow import assumed_flow, jobs_needed, visits
from aoi_exact.readers.amalthea.model import Model, kind, name, seconds
from aoi_exact.readers.amalthea.routes import Router, Stop
from aoi_exact.readers.amalthea.timing import assumed_timing, task_stage
from aoi_exact.readers.stage_table import Entry, common_deadline
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.formats.xml_trees import read_xml
from aoi_exact.tables.reading import Options

SUFFIX = ".amxmi"
_LATENCY = "EventChainLatencyConstraint"
_MOST_LISTED = 100


def _entry(
    router: Router, options: Options, let: bool, unit: str | None, title: str, stops: Iterable[Stop]
) -> Entry:
    groups, stages = visits(list(stops)), []
    for before, group in zip([None, *groups], groups, strict=False):
        with blame(f"task {quoted(name(group[0].task))}"):
            stages.append(task_stage(router, before[-1] if before else None, group[0], let))
    chain, default = Chain(stages, let=let, unit=unit), options.defaults.get("deadline")
    tasks = [group[0].task for group in groups]
    assumed = [*assumed_timing(router.model, tasks, chain), *assumed_flow(groups)]
    return Entry(
        title,
        chain,
        common_deadline([default] if default else [], stages, chain, chain.unit),
        None,
        tuple(dict.fromkeys(assumed)),
        offsets_given=any(x.offset for x in stages),
        delays_given=True,
        jobs=jobs_needed(groups),
    )


def _limited(entry: Entry, limit: Element) -> Entry:
    chain = entry.chain
    most = Time(seconds(limit, "maximum") or mpq(0), "s").to(chain.unit)
    if most < 0 or limit.get("type") not in ("Age", "Reaction"):
        raise InputError("needs the type Age or Reaction, and a maximum of 0 or more")
    said = (
        f"The {limit.get('type')} limit of {short(most)} {chain.unit} counts from the first task's "
        "nominal start to the last task's output"
    )
    if limit.get("type") == "Age":
        return entry._replace(
            deadline=most, at="write", assumptions=(*entry.assumptions, f"{said}.")
        )
    said += "; the deadline is that plus the first period, and is held against the reaction time."
    deadline = most + chain.stages[0].period
    return entry._replace(deadline=deadline, at="any", assumptions=(*entry.assumptions, said))


def _with_limits(entry: Entry, limits: list[Element]) -> Iterator[Entry]:
    """One entry for each upper limit, or else the chain as it is."""
    if any(x.find("minimum") is not None for x in limits):
        said = "The chain's lower limit (minimum) is not checked."
        entry = entry._replace(assumptions=(*entry.assumptions, said))
    if not (upper := [x for x in limits if x.find("maximum") is not None]):
        yield entry
    names = [name(x) for x in upper]
    for number, limit in enumerate(upper, 1):
        tag = name(limit) if all(names) and len(set(names)) == len(names) else number
        with blame(f"limit {quoted(name(limit))}"):
            yield _limited(
                entry._replace(name=f"{entry.name} ({tag})") if upper[1:] else entry, limit
            )


def _without_chains(router: Router) -> InputError:
    def described(task: Element) -> str:
        starts = [
            kind(x)
            if (time := x.find("recurrence")) is None
            else f"{time.get('value', '0')} {time.get('unit')}"
            for x in router.model.matches(task, "stimuli")
        ]
        return f"{quoted(name(task))} ({quoted(', '.join(starts) or 'no stimulus found')[1:-1]})"

    if not (tasks := router.tasks):
        return InputError("the model has no tasks. If it has several files, give their folder")
    more = f" and {len(tasks) - _MOST_LISTED:,} more" if tasks[_MOST_LISTED:] else ""
    return InputError(
        "the model has no event chains. Name a chain's tasks in the order in which its data flows, "
        f"in the form --path {quoted(','.join(map(name, tasks[:2])))}. The tasks are "
        f"{', '.join(map(described, tasks[:_MOST_LISTED]))}{more}"
    )


def _other_limits(model: Model) -> Iterator[str]:
    parts = ("timingConstraints", "dataAgeConstraints", "requirements")
    kinds = {kind(x) for part in parts for x in model.all(f"constraintsModel/{part}")}
    if others := sorted(kinds - {_LATENCY, "ProcessRequirement"}):
        yield f"The model's limits of these kinds are not checked: {', '.join(others)}."


def read_model(files: list[Path], options: Options, let: bool, unit: str | None) -> Iterator[Entry]:
    given = {"column": options.columns, "keep": options.keep}
    for flag, value in (given | {"sheet": options.sheet, "decimal": options.decimal}).items():
        if value:
            raise InputError(f"--{flag} goes with a table, and this is an Amalthea model")
    router = Router(model := Model(read_xml(files, SUFFIX, options.encoding)))
    entry = partial(_entry, router, options, let, unit)
    chains = list(model.all("constraintsModel/eventChains"))
    limits = [x for x in model.all("constraintsModel/timingConstraints") if kind(x) == _LATENCY]
    problems = count()

    @contextmanager
    def blamed(place: str) -> Iterator[None]:
        try:
            with blame(place):
                yield
        except InputError as error:
            if not options.keep_going:
                raise
            options.bad_rows.add(next(problems))
            note(str(error))

    if options.paths:
        if chains:
            note(
                "only the chains of --path are taken, not the model's event chains or their limits"
            )
        for path in dict.fromkeys(options.paths):
            with blamed(f"--path {quoted(path)}"):
                yield entry(path, router.of_path(path))
        return
    if not chains:
        raise _without_chains(router)
    unchecked = tuple(_other_limits(model))
    scopes: dict[Element, list[Element]] = defaultdict(list)
    for limit in limits:
        with blamed(f"limit {quoted(name(limit))}"):
            if (scope := model.one(limit, "scope")) not in chains:
                raise InputError("its scope is no event chain")
            scopes[scope].append(limit)
    for number, chain in enumerate(chains, 1):
        title = name(chain) or f"chain {number}"
        with blamed(f"chain {quoted(title)}"):
            found = entry(title, router.of_event_chain(chain))
            found = found._replace(assumptions=found.assumptions + unchecked)
            yield from list(_with_limits(found, scopes[chain]))
