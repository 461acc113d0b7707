import csv
import io
import json

import pytest
from typer.testing import CliRunner

from aoi_exact.cli import app


class Outcome:
    def __init__(self, done, notes):
        self.status, self.out, self.error, self.notes = (
            done.exit_code,
            done.stdout,
            done.stderr,
            notes,
        )

    @property
    def rows(self):
        assert self.out, self.error
        if self.out.startswith('{"results"'):
            return json.loads(self.out)["results"]
        return list(csv.DictReader(io.StringIO(self.out)))

    def column(self, name):
        return [row[name] for row in self.rows]


@pytest.fixture
def command(caplog):
    """Run the command in this process."""

    def run(*words):
        caplog.clear()
        done = CliRunner().invoke(app, list(map(str, words)))
        return Outcome(done, "\n".join(caplog.messages))

    return run


@pytest.fixture
def saved(tmp_path):
    def save(data, name="table"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return save


@pytest.fixture
def analyzed(command, saved):
    return lambda data, *flags: command("analyze", "--input", saved(data), *flags)
