"""What `aoi-exact --help` tells a newcomer."""

import re
from pathlib import Path

from aoi_exact import cli
from tests.command import run


def test_each_command_is_listed_once_under_those_who_use_it():
    sections = re.findall(r"^For (.*):\n((?:  .*\n)+)", run("--help").stdout, re.M)
    listed = {users: re.findall(r"^  (\w+)", rows, re.M) for users, rows in sections}
    assert listed == {
        "readers of the paper": ["verify", "study"],
        "engineers": ["check", "chain", "offsets"],
        "researchers": ["analyze", "symbolic", "hunt"],
        "authors of other implementations": ["vectors", "compare"],
    }
    modules = Path(cli.__file__).parent.glob("commands/[a-z]*.py")
    assert sorted(cli.COMMANDS) == sorted(x.stem for x in modules)


def test_the_summaries_are_whole_and_in_plain_text():
    commands = run("--help").stdout.partition("\nFor ")[2]
    assert "Say whether each chain of a system meets its deadline." in commands
    assert "..." not in commands
    assert commands.isascii()
