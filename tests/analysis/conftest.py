import pytest

from aoi_exact.analysis.cut_method.tuning import Tuning, tuned

ROUTES = {
    "cheapest": Tuning(),
    "every cut": Tuning(short_cuts=False),
    "jumps": Tuning(walks=False, batch=1),
}


@pytest.fixture(params=ROUTES)
def route(request):
    with tuned(ROUTES[request.param]):
        yield
