"""The chains of a model, each with its limits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element

from gmpy2 import mpq

from aoi_exact.assumed import Assumed, Assumption
from aoi_exact.chain import Chain
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.times import Time
from aoi_exact.readers.amalthea.flow import findings, jobs_needed, visits
from aoi_exact.readers.amalthea.model import Model, kind, name, seconds
from aoi_exact.readers.amalthea.requirements import LATENCY, unchecked
from aoi_exact.readers.amalthea.routes import Router, Stop
from aoi_exact.readers.amalthea.timing import assumed_timing, task_stage
from aoi_exact.readers.request import Reading
from aoi_exact.tables.formats.records import note
from aoi_exact.tables.formats.xml_trees import read_xml
from aoi_exact.task_set import Leftover, ListedChain, Task, TaskSet

SUFFIX = ".amxmi"
_MOST_LISTED = 100


def _listed(router: Router, reading: Reading, title: str, stops: Iterable[Stop]) -> ListedChain:
    """Return the chain that passes these stops, with a stage for each group of them."""
    groups = visits(list(stops))
    stages = []
    for before, group in zip([None, *groups], groups, strict=False):
        with blame(f"task {quoted(name(group[0].task))}"):
            stages.append(task_stage(router, before[-1] if before else None, group[0], reading))
    chain = Chain(stages, let=reading.let, unit=reading.unit)
    elements = [group[0].task for group in groups]
    all_findings = dict.fromkeys(
        [*assumed_timing(router, elements, chain, reading), *findings(router, groups)]
    )
    assumed = tuple(finding for finding in all_findings if isinstance(finding, Assumption))
    leftovers = tuple(finding for finding in all_findings if isinstance(finding, Leftover))
    tasks = tuple(
        Task.of(stage, reading.let)._replace(jobs=jobs)
        for stage, jobs in zip(stages, jobs_needed(groups), strict=True)
    )
    return ListedChain(chain, tasks, title, assumed=assumed, leftovers=leftovers)


def _limited(listed: ListedChain, limit: Element) -> ListedChain:
    """Return the chain with this latency constraint as its deadline."""
    chain = listed.chain
    most = Time(seconds(limit, "maximum") or mpq(0), "s").to(chain.unit)
    if most < 0 or limit.get("type") not in ("Age", "Reaction"):
        raise InputError("needs the type Age or Reaction, and a maximum of 0 or more")
    if limit.get("type") == "Age":
        listed = listed._replace(deadline=most, deadline_at="write")
        return listed.assuming(Assumed.AGE_LIMIT.of(Time(most, chain.unit)))
    listed = listed._replace(deadline=most + chain.stages[0].period, deadline_at="any")
    return listed.assuming(Assumed.REACTION_LIMIT.of(Time(most, chain.unit)))


def _with_limits(listed: ListedChain, limits: list[Element]) -> Iterator[ListedChain]:
    """Yield the chain once for each upper limit, or else as it is."""
    if any(limit.find("minimum") is not None for limit in limits):
        listed = listed.leaving(Leftover("minimum", Assumed.LOWER_LIMIT.of()))
    upper = [limit for limit in limits if limit.find("maximum") is not None]
    if not upper:
        yield listed
    names = [name(limit) for limit in upper]
    for number, limit in enumerate(upper, 1):
        tag = name(limit) if all(names) and len(set(names)) == len(names) else number
        title = f"{listed.name} ({tag})" if len(upper) > 1 else listed.name
        with blame(f"limit {quoted(name(limit))}"):
            yield _limited(listed._replace(name=title), limit)


def _period_or_kind(stimulus: Element) -> str:
    recurrence = stimulus.find("recurrence")
    if recurrence is None:
        return kind(stimulus)
    return f"{recurrence.get('value', '0')} {recurrence.get('unit')}"


def _without_chains(router: Router) -> InputError:
    """Return the error for a model without event chains, which lists its tasks for --path."""

    def described(task: Element) -> str:
        starts = map(_period_or_kind, router.model.matches(task, "stimuli"))
        return f"{quoted(name(task))} ({quoted(', '.join(starts) or 'no stimulus found')[1:-1]})"

    tasks = router.tasks
    if not tasks:
        return InputError("the model has no tasks. If it has several files, give their folder")
    more = f" and {len(tasks) - _MOST_LISTED:,} more" if len(tasks) > _MOST_LISTED else ""
    return InputError(
        "the model has no event chains. Name a chain's tasks in the order in which its data flows, "
        f"in the form --path {quoted(','.join(map(name, tasks[:2])))}. The tasks are "
        f"{', '.join(map(described, tasks[:_MOST_LISTED]))}{more}"
    )


def read_model(files: list[Path], reading: Reading) -> TaskSet:
    """Return the event chains of the model in these files, or else the chains of --path."""
    options = reading.table
    given = {"column": options.columns, "sheet": options.sheet, "decimal": options.decimal}
    for flag, value in given.items():
        if value:
            raise InputError(f"--{flag} goes with a table, and this is an Amalthea model")
    router = Router(Model(read_xml(files, SUFFIX, options.encoding)))
    requirements = list(unchecked(router.model, has_paths=bool(reading.paths)))
    chains = []
    for listed in _chains(router, reading):
        leftovers = (*listed.leftovers, *requirements)
        unsettled = tuple(left for left in leftovers if not reading.keeps(left.handle))
        chains.append(listed._replace(leftovers=unsettled))
    others = [*reading.paths, *map(name, router.model.all("constraintsModel/eventChains"))]
    return TaskSet(chains, others, set(map(name, router.tasks)))


def _may_want(reading: Reading, title: str) -> bool:
    """Return whether the chain may be wanted, also as "title (limit)" for one of its limits."""
    return reading.wants(title) or str(reading.only).startswith(f"{title} (")


def _chains(router: Router, reading: Reading) -> Iterator[ListedChain]:
    model, options = router.model, reading.table
    listed = partial(_listed, router, reading)
    chains = list(model.all("constraintsModel/eventChains"))
    constraints = model.all("constraintsModel/timingConstraints")
    limits = [constraint for constraint in constraints if kind(constraint) == LATENCY]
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

    if reading.paths:
        for path in filter(reading.wants, dict.fromkeys(reading.paths)):
            with blamed(f"--path {quoted(path)}"):
                yield listed(path, router.of_path(path))
        return
    if not chains:
        raise _without_chains(router)
    scopes: dict[Element, list[Element]] = defaultdict(list)
    for limit in limits:
        with blamed(f"limit {quoted(name(limit))}"):
            scope = model.one(limit, "scope")
            if scope not in chains:
                raise InputError("its scope is no event chain")
            scopes[scope].append(limit)
    for number, chain in enumerate(chains, 1):
        title = name(chain) or f"chain {number}"
        if not _may_want(reading, title):
            continue
        with blamed(f"chain {quoted(title)}"):
            without_limits = listed(title, router.of_event_chain(chain))
            yield from list(_with_limits(without_limits, scopes[chain]))
