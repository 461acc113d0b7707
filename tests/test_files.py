import errno
import os
import resource
import shutil
import signal
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from aoi_exact import InputError, files
from aoi_exact.files import atomic, check_target

NOBODY = 65534


def write(path, data=b"new", **options):
    with atomic(path, **options) as file:
        file.write(data)


@pytest.fixture
def old(tmp_path):
    (path := tmp_path / "results").write_text("the old text")
    return path


@pytest.fixture
def linked(old):
    (link := old.with_name("link")).hardlink_to(old)
    return link


@pytest.fixture
def open_folder():
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        yield Path(folder)


@contextmanager
def unprivileged():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("links", [0, 1])
def test_a_failure_leaves_the_old_file_and_no_litter(tmp_path, old, links):
    if links:
        (tmp_path / "link").hardlink_to(old)
    with pytest.raises(KeyboardInterrupt), atomic(old) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [x.read_text() for x in tmp_path.iterdir()] == ["the old text"] * (1 + links)


def test_a_link_and_its_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write(link)
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("data", [b"", b"short", b"longer than the old text"])
def test_a_hard_link_survives(old, linked, data):
    write(old, data)
    assert linked.read_bytes() == data
    assert linked.samefile(old)


def test_a_full_disk_leaves_a_linked_file_whole(old, linked):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    try:
        with pytest.raises(InputError, match="too large"), atomic(old) as file:
            file.write(b"x" * 100)
            file.flush()
            resource.setrlimit(resource.RLIMIT_FSIZE, (50, limits[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert linked.read_text() == "the old text"


def test_ctrl_c_waits_for_a_write_in_place(old, linked, monkeypatch):
    def interrupted(*streams, copy=shutil.copyfileobj):
        signal.raise_signal(signal.SIGINT)
        copy(*streams)

    monkeypatch.setattr(shutil, "copyfileobj", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write(old)
    signal.signal(signal.SIGINT, before)
    assert linked.read_text() == "new"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_survives(open_folder):
    (path := open_folder / "theirs").touch()
    path.chmod(0o666)
    os.chown(path, 1234, 5678)
    write(path, b"by root")
    with unprivileged():
        write(path, b"by another")
    assert (path.stat().st_uid, path.stat().st_gid, path.read_text()) == (1234, 5678, "by another")
    assert list(open_folder.iterdir()) == [path]


def test_extended_attributes_survive(old):
    try:
        os.setxattr(old, "user.origin", b"lab")
    except (AttributeError, OSError):
        pytest.skip("no extended attributes here")
    write(old)
    assert (os.getxattr(old, "user.origin"), old.read_text()) == (b"lab", "new")


def test_permissions_bind_as_in_the_shell(open_folder):
    locked, free = open_folder / "locked", open_folder / "free"
    for path, mode in ((locked, 0o444), (free, 0o666)):
        path.write_text("old")
        path.chmod(mode)
    with unprivileged(), pytest.raises(InputError, match="Permission denied"):
        write(locked)
    open_folder.chmod(0o555)
    with unprivileged(), pytest.raises(InputError, match="Permission denied"):
        check_target(open_folder / "new")
    with unprivileged():
        write(free)
    assert (locked.read_text(), free.read_text()) == ("old", "new")


def test_a_file_that_cannot_be_renamed_over(tmp_path, old, monkeypatch):
    def busy(*_):
        raise OSError(errno.EBUSY, "busy")

    monkeypatch.setattr(files.os, "replace", busy)
    write(old)
    assert [x.read_text() for x in tmp_path.iterdir()] == ["new"]


def test_a_descriptor_goes_on_from_where_it_stands(tmp_path, old):
    with old.open("a") as log:
        (link := tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        write(link.readlink(), b", more")
        write(link, b", and more")
    assert old.read_text() == "the old text, more, and more"
    with old.open() as source, pytest.raises(InputError, match="only for reading"):
        check_target(Path(f"/dev/fd/{source.fileno()}"))


def test_dev_stdout_is_stdout(capfd):
    print("before")
    write(Path("/dev/stdout"))
    assert capfd.readouterr().out == "before\nnew"


def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    (writer := threading.Thread(target=write, args=[pipe])).start()
    assert pipe.read_text() == "new"
    writer.join()


def test_the_longest_name(tmp_path):
    write(path := tmp_path / ("表" * 83 + ".csv"))
    assert path.read_text() == "new"


@pytest.mark.parametrize("name", ["missing/results", ".", "x" * 300, "loop", "/dev/fd/999"])
def test_an_unwritable_path_is_refused_beforehand(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot write"):
        check_target(tmp_path / name)


def test_only_a_workbook_takes_a_workbooks_name(tmp_path):
    for name, workbook in [("a.xlsx", False), ("a.XLS", False), ("a.ods", True), ("a.xlsm", True)]:
        with pytest.raises(InputError, match="cannot write"):
            write(tmp_path / name, workbook=workbook)
    write(tmp_path / "a.XLSX", workbook=True)
    assert [x.name for x in tmp_path.iterdir()] == ["a.XLSX"]
