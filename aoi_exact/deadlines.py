"""Whether the chains of a system meet their deadlines."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from aoi_exact.analysis.deadline import Outcome
from aoi_exact.disputes import Disputes
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.readers.objects import Given, task_set_of
from aoi_exact.reports.assumptions import doubts, of_phases, of_stages
from aoi_exact.reports.columns import Block
from aoi_exact.reports.deadlines import outcome_blocks
from aoi_exact.reports.wording import doubt, sentences
from aoi_exact.shown import Printed
from aoi_exact.strict import objections
from aoi_exact.task_set import TaskSet
from aoi_exact.verdicts import Terms, common_terms, in_doubt, outcome_of, own_terms

__all__ = ["Check", "Outcome", "check"]


@dataclass(frozen=True)
class Check(Printed):
    """Made by `check`. It is true if every deadline is met, and there is one."""

    results: tuple[Outcome, ...]
    #: With `strict`, what keeps it from passing even if every deadline is met.
    objections: tuple[str, ...] = ()

    @property
    def status(self) -> int:
        """The command's: 1 if a deadline is missed, 2 if one is undecided or there is none."""
        verdicts = {x.verdict for x in self.results}
        if "missed" in verdicts:
            return 1
        return 0 if verdicts - {"no-deadline"} == {"met"} and not self.objections else 2

    def __bool__(self) -> bool:
        return self.status == 0

    def _blocks(self) -> Iterator[Block]:
        yield from outcome_blocks(self.results, every_chain=False, to_see_all="read .results")
        yield from self.objections


def _outcomes(task_set: TaskSet, common: Terms) -> Iterator[Outcome]:
    disputes = Disputes(task_set)
    for listed in map(disputes.told, task_set.chains):
        terms = own_terms(listed, common)
        said = sentences([*terms.assumed, *of_phases(listed)]) + of_stages(listed)
        outcome = outcome_of(listed, terms, tuple(dict.fromkeys(said)))
        if stale := list(map(doubt, disputes.doubts(listed, outcome))):
            outcome = replace(outcome, assumptions=(*outcome.assumptions, *stale))
        yield in_doubt(outcome, doubts(listed) + stale)


def check_task_set(
    task_set: TaskSet,
    deadline: NumberLike = None,
    at: str | None = None,
    allow: NumberLike = 0,
    strict: bool = False,
) -> Check:
    """Hold each chain against its deadline, and put what that assumes into words."""
    results = tuple(_outcomes(task_set, common_terms(task_set, deadline, at, allow)))
    return Check(results, tuple(objections(task_set.chains, results)) if strict else ())


def check(
    chains: Given,
    deadline: NumberLike = None,
    *,
    at: str | None = None,
    allow: NumberLike = 0,
    strict: bool = False,
    let: bool = False,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    keep: Sequence[str] = (),
    paths: Sequence[str] = (),
) -> Check:
    """Hold each chain against its deadline, as `aoi-exact check` does.

    `chains` is the path of a file, a table's rows as dicts or as a DataFrame, one chain, or chains
    by their names. `deadline` is for those that have none of their own. It is end to end, unless
    the file or `at` says otherwise, and is met if it is missed with the probability `allow` at
    most. The other arguments do as the flags of those names do. Raises InputError for a table that
    the command refuses.

    >>> from aoi_exact import Chain
    >>> found = check({"brake": Chain("10ms:wcrt=3ms 20ms:wcrt=5ms")}, "36ms")
    >>> [(x.verdict, x.worst, x.slack, x.only_in_phase) for x in found.results], found.status
    ([('met', mpq(35,1), mpq(1,1), True)], 0)
    """
    task_set = task_set_of(chains, let, unit, columns, keep, paths)
    return check_task_set(task_set, deadline, at, allow, strict)
