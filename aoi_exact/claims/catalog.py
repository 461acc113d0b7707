"""The claims in the order of the report, and their selection by id."""

from collections.abc import Iterable, Sequence

from aoi_exact.checking.claim import Claim, kind
from aoi_exact.claims import (
    beyond,
    chains,
    corollary_1,
    corollary_2,
    corollary_2_proof,
    exact_mean,
    formulas,
    free_clocks,
    lemma_1,
    lemma_2,
    lemma_3,
    offsets,
    routes,
    sequences,
    stages,
    theorem_1,
    theorem_2,
    verdicts,
)
from aoi_exact.errors import InputError, quoted, suggestion

DEFAULT_BOUND = 21

_MODULES = (
    lemma_1,
    lemma_2,
    lemma_3,
    theorem_1,
    exact_mean,
    corollary_1,
    theorem_2,
    corollary_2,
    corollary_2_proof,
    sequences,
    beyond,
    chains,
    stages,
    routes,
    free_clocks,
    formulas,
    offsets,
    verdicts,
)
KINDS = ("result", "erratum", "analysis", "step")


CLAIMS = tuple(
    sorted(
        (x for module in _MODULES for x in vars(module).values() if isinstance(x, Claim)),
        key=lambda claim: KINDS.index(kind(claim.id)),
    )
)

BY_ID = {claim.id: claim for claim in CLAIMS}


def select(ids: Iterable[str], among: Sequence[Claim] = CLAIMS) -> list[Claim]:
    """The claims with these ids, or all.

    A name that is no id selects the ids that it begins, or the places of the finding of that name.
    """
    known = [claim.id for claim in among]
    chosen: set[str] = set()
    for id in ids:
        if id == "errata" and id not in known:
            id = "erratum"
        beginnings = (id.rstrip(".") + ".", id.rstrip("-") + "-")
        group = [id] if id in known else [x for x in known if x.startswith(beginnings)]
        group += [x.id for x in among if x.finding and x.finding.name == id]
        if not group:
            groups = [x.rpartition(".")[0] for x in known if "." in x]
            groups += [x.finding.name for x in among if x.finding]
            raise InputError(f"no claim {quoted(id)}.{suggestion(id, known + groups)}")
        chosen.update(group)
    return [claim for claim in among if claim.id in chosen or not chosen]
