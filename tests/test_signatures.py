"""The reference gives the real signature of each method of an analysis."""

import inspect
import re
from pathlib import Path

import pytest

from aoi_exact import Analysis, ChainAnalysis

REFERENCE = (Path(__file__).parents[1] / "docs" / "library.md").read_text()


def written(name, method):
    _, *parameters = inspect.signature(method).parameters.values()
    words = (x.name if x.default is x.empty else f"{x.name}={x.default}" for x in parameters)
    return f"{name}({', '.join(words)})"


@pytest.mark.parametrize("kind", [Analysis, ChainAnalysis])
def test_the_signatures_are_the_real_ones(kind):
    listed = re.findall(rf"^\| (?:both|`{kind.__name__}`) \| `(\w+\(.*?\))` \|", REFERENCE, re.M)
    methods = inspect.getmembers(kind, inspect.isfunction)
    public = [(name, x) for name, x in methods if re.search(rf"`{name}[`(]", REFERENCE)]
    assert sorted(listed) == [written(name, x) for name, x in public]
