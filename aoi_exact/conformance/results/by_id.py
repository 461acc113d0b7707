"""The system or chain that one of our vectors has, by its id."""

from functools import cache
from typing import Any

from aoi_exact.chain import Chain
from aoi_exact.conformance.vectors.of_chains import CHAINS
from aoi_exact.conformance.vectors.of_stages import STAGE_KINDS
from aoi_exact.conformance.vectors.of_systems import SYSTEMS
from aoi_exact.conformance.vectors.suite import Suite, id_of
from aoi_exact.errors import InputError, quoted
from aoi_exact.system import System


@cache
def _subjects() -> dict[str, tuple[Suite, System | Chain]]:
    suites = (STAGE_KINDS, CHAINS, SYSTEMS)
    return {id_of(subject): (suite, subject) for suite in suites for subject in suite.subjects()}


@cache
def vector(id: str) -> tuple[System | Chain, dict[str, Any]]:
    """Return the subject of the vector with this id, and its row in the table of vectors."""
    if id not in _subjects():
        raise InputError(
            f"id: no vector has the id {quoted(id)}. For your own cases, give a column stages, or "
            "the columns receiver, source and network"
        )
    suite, subject = _subjects()[id]
    return subject, suite.columns(suite.case(subject))
