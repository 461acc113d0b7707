import pytest

from aoi_exact import InputError
from aoi_exact.files import atomic


def test_a_failure_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "results"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [x.read_text() for x in tmp_path.iterdir()] == ["old"]


def test_a_link_and_its_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    with atomic(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["missing/results", ".", "results.xlsx", "x" * 300])
def test_an_unwritable_path_is_bad_input(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"), atomic(tmp_path / name):
        pass
