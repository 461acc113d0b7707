"""A user's conjecture about chains: which chains it calls for, and the search through them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from aoi_exact.analysis.of_chain import point
from aoi_exact.analysis.statistics import analyze
from aoi_exact.chain import MAX_STAGES, Chain
from aoi_exact.checking.claim import Checks, Claim, Counterexample, Excluded
from aoi_exact.checking.relations import Failure
from aoi_exact.errors import InputError, LimitError
from aoi_exact.exact.parsing import number
from aoi_exact.hunt.chain_case import ChainCase
from aoi_exact.hunt.chain_family import ChainFamily
from aoi_exact.hunt.chain_names import (
    chain_getter,
    chain_statement,
    names_of_stages,
    stage_number,
    stages_named,
    words_in,
)
from aoi_exact.hunt.exhaustive import Running, check_bound, decide_claim, note_four_values
from aoi_exact.hunt.expression import NO_MAX, compiled, flags_that_show, shown_values
from aoi_exact.hunt.over_chains import chain_parameters
from aoi_exact.hunt.search import Search, check_max_period, search
from aoi_exact.quantity import STATISTICS

if TYPE_CHECKING:
    from aoi_exact.hunt.every_p.decision import EveryP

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
    every_p: bool = False

    @property
    def _statements(self) -> list[str]:
        return [self.expression, *self.assume]

    def _judge_at_one_p(self) -> Callable[[ChainCase], dict[str, str] | None]:
        conjecture = chain_statement(self.expression)
        holds = compiled(conjecture, chain_getter)
        assumptions = [compiled(chain_statement(text), chain_getter) for text in self.assume]

        def wrong_values(case: ChainCase) -> dict[str, str] | None:
            for assumption in assumptions:
                if not assumption(case):
                    raise Excluded
            return None if holds(case) else shown_values(conjecture, case, chain_getter)

        return wrong_values

    @cached_property
    def _open_p(self) -> str:
        """The name of the p that is decided for all its values."""
        names = names_of_stages(self._statements, "p")
        if len(names) > 1:
            raise InputError(f"--every-p takes one stage's p, not {' and '.join(names)}")
        if not names:
            raise InputError('--every-p needs to know which stage loses: add --assume "p1 > 0"')
        return names[0]

    @cached_property
    def _for_every_p(self) -> "EveryP":
        from aoi_exact.hunt.every_p.decision import EveryP

        conjecture, *assumptions = map(chain_statement, self._statements)
        return EveryP(conjecture, assumptions, chain_getter, [self._open_p])

    def _judge(self) -> Callable[[ChainCase], dict[str, str] | None]:
        if not self.every_p:
            return self._judge_at_one_p()
        from aoi_exact.hunt.every_p import judging
        from aoi_exact.hunt.every_p.cases import OpenChainCase

        every_p, p = self._for_every_p, self._open_p
        return lambda case: judging.wrong_values(
            every_p, p, OpenChainCase(case, stage_number(p, len(case.T)))
        )

    def _finished(self, result: Search, at: str) -> Search:
        """Say which p were covered, and give a counterexample its p."""
        _note_unbounded(result)
        if not self.every_p:
            return result
        from aoi_exact.hunt.every_p import judging
        from aoi_exact.hunt.every_p.cases import OpenChainCase

        p = self._open_p
        space = result.space.replace("no loss", f"loss only by {p}")
        result = judging.with_coverage(replace(result, space=space), self._for_every_p, p)
        if not result.counterexample:
            return result
        lossless = ChainCase.of(analyze(Chain(result.counterexample.parameters["stages"]), at))
        case = OpenChainCase(lossless, stage_number(p, len(lossless.T)))
        decision, judge = self._for_every_p.decide(case), self._judge_at_one_p()
        return judging.with_witness(result, decision, p, lambda x: _witness(judge, case.at(x)))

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
        lossy = [] if self.every_p else names_of_stages(self._statements, "p")
        return ChainFamily(lengths, max_period, self.let, lossy, at)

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
        judge = partial(_witness, wrong_values)
        every = None if family.lossy else family.every
        result = search(family.strategy(), judge, examples, seed, family.smaller, every)
        result = replace(result, space=self._described(str(family), family.at))
        return self._finished(result, family.at)

    def _note_what_is_fixed(self, stages: int) -> None:
        words, note = words_in(self._statements), logging.getLogger(__name__).warning
        fixed = [f"{x} = {value}" for x, value in (("k", stages), ("O1", 0)) if x in words]
        if not self.let:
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
        claim = Claim(id + ", for every p" * self.every_p, text, "hunt", space, check)
        result = decide_claim(claim, family.max_period, family.size(), described, running)
        if found := result.counterexample:
            (case,) = space.arguments(**{name: number(x) for name, x in found.parameters.items()})
            witness = replace(found, parameters=chain_parameters(case.chain))
            result = replace(result, counterexample=witness)
        if family.lossy:
            note_four_values(result, self._statements)
        return self._finished(result, family.at)


def _witness(
    wrong_values: Callable[[ChainCase], dict[str, str] | None], case: ChainCase
) -> Counterexample | None:
    values = wrong_values(case)
    return None if values is None else Counterexample(chain_parameters(case.chain), values)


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
