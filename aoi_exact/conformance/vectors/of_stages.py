"""The reference values for chains with delays that vary, event stages and slots."""

from collections.abc import Iterator
from typing import Any

from aoi_exact.analysis.statistics import Bounds, analyze
from aoi_exact.chain import Chain
from aoi_exact.conformance.vectors.suite import (
    LEVELS,
    Case,
    Suite,
    id_of,
    numbers,
    size,
    stage_fields,
    value_columns,
)
from aoi_exact.quantity import FIGURES
from aoi_exact.reports.results import statistics

_CHAINS = [
    "10:delay=2@9+8@1 15",
    "10:delay=2@9+8@1",
    "6:delay=1@1+7@2 4:offset=1:delay=0@1+1@2+4@3 9:delay=2@1+8@1 6:offset=2:delay=1@1+5@1",
    "4:delay=0@1+3@1:p=3/4 3:delay=1@1+3@2:p=1/2:burst=3 12:offset=5:delay=0.5@1+6@1",
    "10:delay=2..8:uniform",
    "10:delay=2@9+8@1 15:delay=1..7:uniform 6",
    "10:delay=2@9+8@1 15:delay=1..7:uniform:p=0.9 6",
    "1.2:delay=0.1..1.2:uniform 0.8:offset=0.3:delay=0..0.7:uniform 0.6:offset=0.1",
    "100:delay=5 event:delay=45",
    "10:delay=1 event:delay=2 15:offset=3 event:delay=4 6",
    "4:p=3/4 event:delay=1:p=2/3 6:delay=1 event:delay=0@1+3@2",
    "6:delay=1..3:uniform event:delay=0@1+3@2:p=1/2:burst=3 4:offset=1 6",
    "160:slots=0+70",
    "12:delay=1 16:slots=0+7:delay=1 6",
    "12:delay=1 16:slots=0+7:delay=1:p=1/2 6",
    "4:slots=3 6:offset=-7:slots=1+2+5:p=1/2:burst=1 12:slots=0+5:delay=13",
    "6:slots=0+2:delay=1@1+3@2 9:slots=1+4+6 event:delay=0@3+2@1 6:slots=0+3:delay=1",
    "10:delay=2..8 15:delay=1..7 6",
    "4:delay=0@1+2@1 6:slots=0+1:delay=1..9 event:delay=0..5",
    "10:wcrt=8 15:offset=2:wcrt=7 6:wcrt=5",
    "10:delay=2:jitter=1 15:delay=1..7:jitter=2 6:wcrt=4:jitter=1",
]


def _chains() -> Iterator[Chain]:
    return map(Chain, _CHAINS)


def _exact(value: Any) -> Any:
    """None where there are only bounds."""
    if isinstance(value, dict):
        return {name: _exact(x) for name, x in value.items()}
    return None if isinstance(value, Bounds) else value


def _case(chain: Chain) -> Case:
    age, deadline = analyze(chain), analyze(chain.worst_case()).mean // chain.tick * chain.tick
    figures = {name: getattr(age, name) for name in FIGURES}
    return {
        "id": id_of(chain),
        "model": "stages",
        "size": size(chain),
        "flags": [],
        "stages": list(map(stage_fields, chain.stages)),
        "at": age.at,
        "deadline": str(deadline),
        **numbers(_exact(vars(statistics(age, LEVELS, deadline)) | figures)),
    }


def _columns(case: Case) -> dict[str, Any]:
    given = {"stages": case["id"].replace("_", " "), "at": case["at"], "deadline": case["deadline"]}
    return given | value_columns(case, {name: case[name] for name in FIGURES})


STAGE_KINDS = Suite("stage-vectors", 1, (), _chains, _case, _columns)
