"""Whether the chains of a system meet their deadlines."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from gmpy2 import mpq

from aoi_exact.analysis.deadline import Outcome, allowance, hold
from aoi_exact.analysis.of_chain import check_point
from aoi_exact.chain import Chain, as_chain
from aoi_exact.chain.clocking import longest_delay
from aoi_exact.chain.settings import EVENT
from aoi_exact.errors import InputError, blame, quoted
from aoi_exact.exact.parsing import NumberLike
from aoi_exact.exact.times import SECONDS, Time
from aoi_exact.inputs import GivenChain, listed_chains
from aoi_exact.reports.assumptions import IN_PHASE, Stated, is_taken_in_phase, of_stages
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


def outcome_of(given: GivenChain, deadline: NumberLike, at: str | None, allow: mpq) -> Outcome:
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
        if allow:
            assumed.append("A chain's own allowed miss probability goes before the one for all.")
        allow = given.allow
    elif allow and not chain.is_random:
        assumed.append("With no loss and no random delay, no miss is allowed.")
        allow = 0
    if at == "read" and chain.late_read:
        assumed.append("The last stage may read late, so the deadline is held at its write.")
        at = "write"
    if is_taken_in_phase(chain, given.stated):
        assumed.append(f"{IN_PHASE}.")
    assumed += of_stages(chain, given.stated)
    with nullcontext() if given.name is None else blame(f"chain {quoted(given.name)}"):
        outcome = hold(chain, deadline, at, allow, name=given.name, assumptions=tuple(assumed))
        is_doubted = outcome.verdict == "met" and max(given.jobs, default=1) > 1
        return _with_further_jobs(outcome, given.jobs) if is_doubted else outcome


def _with_further_jobs(outcome: Outcome, jobs: Sequence[int]) -> Outcome:
    """It stays met only if that holds where the data needs so many jobs of each stage."""
    pairs = list(zip(outcome.chain.stages, jobs, strict=True))
    if not any(stage.is_event and count > 1 for stage, count in pairs):
        slower = Chain((x for x, count in pairs for _ in range(count)), unit=outcome.chain.unit)
        held = hold(slower, outcome.deadline, outcome.deadline_at, outcome.allow)
        if held.verdict == "met":
            return replace(outcome, only_in_phase=held.only_in_phase)
    reason = "it is met only if the data crosses each task in one job; name its runnables in --path"
    return replace(outcome, verdict="undecided", only_in_phase=False, reason=reason)


def _disputed(chains: Sequence[GivenChain]) -> dict[str, str]:
    """The names of tasks that are given in two ways, each with a setting that differs."""
    seen: dict[tuple[str, str], mpq | str] = {}
    found: dict[str, str] = {}
    for given in (x for x in chains if any(x.chain.names)):
        scale = SECONDS[given.chain.unit or "s"]
        for stage in (x for x in given.chain.stages if x.name):
            settings = {
                "periods": EVENT if stage.is_event else stage.period * scale,
                "offsets": 0 if stage.is_event else stage.offset % stage.period * scale,
                "delays": longest_delay(stage) * scale,
            }
            for setting, value in settings.items():
                if seen.setdefault((str(stage.name), setting), value) != value:
                    found.setdefault(str(stage.name), setting)
    return found


def _with_disputes(given: GivenChain, disputed: dict[str, str]) -> GivenChain:
    names = dict.fromkeys(str(x.name) for x in given.chain.stages if x.name in disputed)
    said = (
        f"Task {quoted(x)} is given different {disputed[x]}, so it counts as several."
        for x in names
    )
    return given._replace(stated=given.stated._replace(assumed=(*given.stated.assumed, *said)))


def check_given(
    chains: Iterable[GivenChain], deadline: NumberLike, at: str | None, allow: NumberLike
) -> Check:
    check_point(at)
    allow, listed = allowance(allow), list(chains)
    with blame("deadline"):
        units = {x.chain.unit for x in listed if x.deadline is None}
        if deadline is not None and not Time.read(deadline).unit and len(units) > 1:
            raise InputError("has no unit, and the chains have several; add it")
        if deadline is not None and len(units) == 1:  # read it once
            deadline = Time.read(deadline).to(units.pop())
    disputed, outcomes = _disputed(listed), []
    for given in listed:
        if disputed:
            given = _with_disputes(given, disputed)
        outcomes.append(outcome_of(given, deadline, at, allow))
    return Check(tuple(outcomes))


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
