"""A user's conjecture about chains: which chains it calls for, and the search through them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from aoi_exact.analysis.of_chain import point
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import MAX_STAGES, Chain
from aoi_exact.checking.claim import Checks, Claim, Counterexample, Excluded
from aoi_exact.checking.relations import Failure
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.parsing import number
from aoi_exact.hunt.chain_case import ChainCase
from aoi_exact.hunt.chain_family import ChainFamily
from aoi_exact.hunt.chain_names import chain_getter, chain_statement, stages_named, words_in
from aoi_exact.hunt.exhaustive import Running, check_bound, decide_claim
from aoi_exact.hunt.expression import NO_MAX, compiled, flags_that_show, shown_values
from aoi_exact.hunt.over_chains import chain_parameters
from aoi_exact.hunt.search import Search, check_max_period, search
from aoi_exact.quantity import STATISTICS

_DRAWN_PERIOD = 20
_DRAWN_STAGES = 10
_ENUMERATED_PERIOD = 8
_ENUMERATED_STAGES = 4
_MOST_ENUMERATED = 10**15


@dataclass(frozen=True)
class ChainConjecture:
    """An expression and its assumptions, with the arguments of `hunt` that choose the chains."""

    expression: str
    assume: Sequence[str]
    stages: int | None
    max_period: int | None
    let: bool
    at: str | None

    @property
    def _statements(self) -> list[str]:
        return [self.expression, *self.assume]

    def _judge(self) -> Callable[[ChainCase], dict[str, str] | None]:
        conjecture = chain_statement(self.expression)
        holds = compiled(conjecture, chain_getter)
        assumptions = [compiled(chain_statement(text), chain_getter) for text in self.assume]

        def wrong_values(case: ChainCase) -> dict[str, str] | None:
            for assumption in assumptions:
                if not assumption(case):
                    raise Excluded
            return None if holds(case) else shown_values(conjecture, case, chain_getter)

        return wrong_values

    def _family(self, usual_lengths: range, usual_period: int) -> ChainFamily:
        """Only lengths that have every stage that is named."""
        named = max(stages_named(self._statements), default=1)
        if self.stages is None:
            first = max(usual_lengths[0], named)
            lengths = range(first, min(first + len(usual_lengths), MAX_STAGES + 1))
        elif not 1 <= self.stages <= MAX_STAGES:
            raise InputError(f"stages: must be from 1 to {MAX_STAGES:,}")
        elif self.stages < named:
            raise InputError(f"stages: stage {named} is named, so give {named} or more")
        else:
            lengths = range(self.stages, self.stages + 1)
        max_period = usual_period if self.max_period is None else self.max_period
        if max_period < 1:
            raise InputError("max_period: must be 1 or more")
        at = point(Chain([1] * lengths[0]), self.at)
        return ChainFamily(lengths, max_period, self.let, stages_named(self._statements, "p"), at)

    def _described(self, chains: str, at: str) -> str:
        has_statistic = any(
            term.operation in ("quantile", "cdf") or term.text in STATISTICS
            for text in self._statements
            for term in chain_statement(text).walk()
        )
        where = "any instant" if at == "any" else f"the last {at}"
        return f"{chains}, the age at {where}" if has_statistic else chains

    def search(self, examples: int, seed: int) -> Search:
        wrong_values = self._judge()
        family = self._family(range(2, _DRAWN_STAGES + 1), _DRAWN_PERIOD)
        check_max_period(family.max_period)

        def judge(case: ChainCase) -> Counterexample | None:
            values = wrong_values(case)
            return None if values is None else Counterexample(chain_parameters(case.chain), values)

        every = None if family.lossy else family.every
        result = search(family.strategy(), judge, examples, seed, family.smaller, every)
        _note_unbounded(result)
        return replace(result, space=self._described(str(family), family.at))

    def _note_what_is_fixed(self, stages: int) -> None:
        words, note = words_in(self._statements), logging.getLogger(__name__).warning
        fixed = [f"{x} = {value}" for x, value in (("k", stages), ("O1", 0)) if x in words]
        if not self.let and ("d" in words or stages_named(self._statements, "d")):
            fixed.append("delays of 0")
        if fixed:
            note(f"these chains all have {' and '.join(fixed)}; a random search varies more")

    def decide(self, running: Running) -> Search:
        wrong_values = self._judge()
        family = self._family(range(_ENUMERATED_STAGES, _ENUMERATED_STAGES + 1), _ENUMERATED_PERIOD)
        check_bound(family.max_period)
        space = family.space()
        if family.size() > _MOST_ENUMERATED:
            raise LimitError("that is over 10^15 chains; take fewer stages or a lower max_period")
        self._note_what_is_fixed(family.lengths[0])

        def check(case: ChainCase) -> Checks:
            values = wrong_values(case)
            yield None if values is None else Failure(0, lambda: values)

        described = self._described(space.text.format(family.max_period), family.at)
        text = " ".join(", assuming ".join(self._statements).split())
        id = f"{text} on {self._described(space.text.format('M'), family.at)}"
        claim = Claim(id, text, "hunt", space, check)
        result = decide_claim(claim, family.max_period, family.size(), described, running)
        _note_unbounded(result)
        if not (found := result.counterexample):
            return result
        (case,) = space.arguments(**{name: number(x) for name, x in found.parameters.items()})
        witness = replace(found, parameters=chain_parameters(case.chain))
        return replace(result, counterexample=witness)


def _note_unbounded(result: Search) -> None:
    if NO_MAX in result.undefined and not result.counterexample:
        logging.getLogger(__name__).warning(
            "the chains with loss are not decided, as their age has no max; no upper bound on it "
            "holds for them"
        )


def chain_flags(expression: str, stages: str, at: str | None) -> list[str]:
    """The flags that make `chain` show the conjecture's statistics on a counterexample."""
    case = ChainCase.of(analyze(Chain(stages), at))
    flags = flags_that_show(chain_statement(expression), case, chain_getter)
    return ["--at", at, *flags] if at else flags
