from contextlib import nullcontext

import pytest

from aoi_exact.analysis.cut_method import cuts
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.cut_method.work import Cost, every_cut


@pytest.fixture(params=["cheapest", "every cut", "jumps"])
def route(request, monkeypatch):
    if request.param == "jumps":
        monkeypatch.setattr(Walk, "cost", Cost(10**10))
        monkeypatch.setattr(cuts, "_BATCH", 1)
    with every_cut() if request.param == "every cut" else nullcontext():
        yield
