import json
from functools import cache

import pytest
from typer.testing import CliRunner

from aoi_exact.cli import app
from aoi_exact.conformance.vectors.of_chains import CHAINS
from aoi_exact.conformance.vectors.of_systems import SYSTEMS
from tests.conformance.sampling import STAGES


@pytest.fixture(scope="session", autouse=True)
def vectors_computed_once():
    """However many tests run `vectors`, each case is worked out once."""
    with pytest.MonkeyPatch.context() as patch:
        for suite in SYSTEMS, CHAINS:
            patch.setitem(vars(suite), "case", cache(suite.case))
        yield


@pytest.fixture
def compare(tmp_path):
    """The JSON of `compare` on samples, or the message with which it refuses them."""

    def run(text, words=STAGES):
        (tmp_path / "samples").write_text(text)
        command = ["compare", str(tmp_path / "samples"), *words.split(), "--json"]
        done = CliRunner().invoke(app, command)
        if done.exit_code == 2:
            return done.output
        found = json.loads(done.stdout)
        assert done.exit_code == (found["verdict"] in ("inconsistent", "impossible"))
        return found

    return run
