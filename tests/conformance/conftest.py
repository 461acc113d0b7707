from functools import cache

import pytest

from aoi_exact.conformance.vectors.of_chains import CHAINS
from aoi_exact.conformance.vectors.of_systems import SYSTEMS


@pytest.fixture(scope="session", autouse=True)
def vectors_computed_once():
    """However many tests run `vectors`, each case is worked out once."""
    with pytest.MonkeyPatch.context() as patch:
        for suite in SYSTEMS, CHAINS:
            patch.setitem(vars(suite), "case", cache(suite.case))
        yield
