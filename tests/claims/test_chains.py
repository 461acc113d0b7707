import pytest

from aoi_exact.analysis.cut_method.cuts import Jump
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.claims import chains, verify


@pytest.mark.parametrize("claim", [chains.lossless, chains.loss, chains.three_clocks])
def test_the_cut_method_itself_runs_on_each_case(claim, monkeypatch):
    steps, carry = [], Jump.carry
    monkeypatch.delattr(Walk, "chunks")
    monkeypatch.setattr(Jump, "carry", lambda jump, x: steps.append(jump) or carry(jump, x))
    (result,) = verify(claim, bound=1)
    assert result.verdict == "holds"
    assert {len(jump.clocks) for jump in steps} == {2}
    assert sum(jump.width > 1 for jump in steps) >= result.cases + result.corner_cases
