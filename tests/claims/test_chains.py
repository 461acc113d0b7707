import pytest

from aoi_exact.analysis.cut_method import polynomials
from aoi_exact.analysis.cut_method.jumps import Jump
from aoi_exact.analysis.cut_method.tuning import tuning
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.three_clocks.closed_form import ClosedForm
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


def test_each_route_is_taken(monkeypatch):
    taken = set()

    def note(owner, name, what):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *x: taken.add(what(*x)) or function(*x))

    note(Jump, "carry", lambda jump, _: ("batches", len(list(jump.traced())) > 1))
    note(Walk, "chunks", lambda walk: ("chunks", walk.count > tuning().chunk))
    note(ClosedForm, "moment", lambda *_: "closed form")
    note(polynomials, "_at_once", lambda *_: "packed")
    note(polynomials, "_by_pairs", lambda *_: "by pairs")
    assert verify("analysis.chain.routes", bound=1)[0].verdict == "holds"
    assert taken >= {("batches", True), ("chunks", True)}
    assert taken >= {"closed form", "packed", "by pairs"}
