import pytest

from aoi_exact.checking import reading


@pytest.fixture(autouse=True)
def nothing_read_yet():
    """As in a new process, no earlier claim's files count."""
    reading._record.files = {}
