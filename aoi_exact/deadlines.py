"""Whether the chains of a system meet their deadlines."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from aoi_exact.analysis.deadline import Outcome, allowance, hold
from aoi_exact.chain import Chain, as_chain
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.inputs import GivenChain, listed_chains
from aoi_exact.quantity import POINTS
from aoi_exact.reports.assumptions import IN_PHASE, Stated, late_read, of_stages
from aoi_exact.tables.reading import Options

__all__ = ["Check", "Outcome", "check"]


@dataclass(frozen=True)
class Check:
    """Made by `check`. It is true if every deadline is met, and there is one."""

    results: tuple[Outcome, ...]

    @property
    def status(self) -> int:
        """The command's: 1 if a deadline is missed, 2 if one is undecided or there is none."""
        verdicts = {x.verdict for x in self.results}
        if "missed" in verdicts:
            return 1
        return 0 if verdicts - {"no-deadline"} == {"met"} else 2

    def __bool__(self) -> bool:
        return self.status == 0


def outcome_of(
    given: GivenChain, deadline: NumberLike, at: str | None, allow: NumberLike
) -> Outcome:
    """A chain's own deadline, with its point, goes before these, and so does its own `allow`."""
    chain, assumed = given.chain, []
    if given.deadline is None:
        at = at or given.deadline_at or "any"
    else:
        if deadline is not None:
            assumed.append("A chain's own deadline goes before the one given for all.")
        if at and given.deadline_at not in (None, at):
            assumed.append(f"The file's deadline is for the age at {given.deadline_at}, not {at}.")
        deadline, at = given.deadline, given.deadline_at or at or "any"
    if given.allow is not None:
        if allowance(allow):
            assumed.append("A chain's own allowed miss probability goes before the one for all.")
        allow = given.allow
    if at == "read" and late_read(chain):
        assumed.append("The last stage may read late, so the deadline is held at its write.")
        at = "write"
    if not given.stated.offsets and not all(x.free for x in chain.clocks[1:]):
        assumed.append(f"{IN_PHASE}.")
    assumed += of_stages(chain, given.stated)
    with nullcontext() if given.name is None else blame(f"chain {quoted(given.name)}"):
        return hold(chain, deadline, at, allow, name=given.name, assumptions=tuple(assumed))


def check_given(
    chains: Iterable[GivenChain], deadline: NumberLike, at: str | None, allow: NumberLike
) -> Check:
    if at not in (None, *POINTS):
        raise InputError(f"at: must be read, write or any, not {quoted(at)}")
    allow = allowance(allow)
    return Check(tuple(outcome_of(x, deadline, at, allow) for x in chains))


def _stated(chain: Chain) -> Stated:
    return Stated(offsets=any(x.offset for x in chain.stages), delays=False)


def check(
    chains: str | PathLike[str] | Chain | Mapping[str, Chain],
    deadline: NumberLike = None,
    *,
    at: str | None = None,
    allow: NumberLike = 0,
    let: bool = False,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    keep: Sequence[str] = (),
    paths: Sequence[str] = (),
) -> Check:
    """Hold each chain against its deadline, as `aoi-exact check` does.

    `chains` is the path of a file, one chain, or chains by their names. `deadline` is for those
    that have none of their own. It is end to end, unless the file or `at` says otherwise, and is
    met if it is missed with the probability `allow` at most. The other arguments say how to read a
    file, as the flags of those names do. Raises InputError for a file that the command refuses.

    >>> found = check({"brake": Chain("10ms:wcrt=3ms 20ms:wcrt=5ms")}, "36ms")
    >>> [(x.verdict, x.worst, x.slack, x.only_in_phase) for x in found.results], found.status
    ([('met', mpq(35,1), mpq(1,1), True)], 0)
    """
    if isinstance(chains, str | PathLike):
        keep, paths = ([x] if isinstance(x, str) else x for x in (keep, paths))
        reading = Options(keep=keep, columns=list((columns or {}).items()), paths=paths)
        return check_given(
            listed_chains(Path(chains), None, reading, let, unit), deadline, at, allow
        )
    if let or unit or columns or keep or paths:
        raise InputError("let, unit, columns, keep and paths are for reading a file")
    named = chains.items() if isinstance(chains, Mapping) else [(None, chains)]
    given = (GivenChain(as_chain(x), _stated(as_chain(x)), name) for name, x in named)
    return check_given(given, deadline, at, allow)
