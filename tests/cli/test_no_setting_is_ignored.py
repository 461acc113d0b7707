"""Each command that takes stages gives other figures for each setting, or refuses it by name."""

import inspect
import json
from importlib import import_module
from itertools import islice

import pytest

from aoi_exact import Chain, analyze
from aoi_exact.chain.settings import SETTINGS
from aoi_exact.chain.stage import FEATURES
from aoi_exact.cli import COMMANDS
from tests.command import _in_this_process

PLAIN = "12 {} 6"
#: By the word that a refusal must have: the stage without the setting, and with it.
CHANGES = {
    "period": ("16", "20"),
    "offset": ("16", "16:offset=1"),
    "slots": ("16", "16:slots=0+7"),
    "delay": ("16", "16:delay=3"),
    "range": ("16", "16:delay=0..3"),
    "distribution": ("16", "16:delay=0@1+3@1"),
    "wcrt": ("16", "16:wcrt=3"),
    "jitter": ("16", "16:jitter=3"),
    "event": ("16", "16 event:delay=3"),
    "p": ("16", "16:p=1/2:burst=1"),
    "burst": ("16:p=1/2", "16:p=1/2:burst=3"),
    "free": ("16", "16:free"),
    "clock": ("12:clock=a 16:clock=a 6:clock=a", "12:clock=a 16:clock=b 6:clock=b"),
    "return": ("12:clock=a 16:clock=b 6:clock=c", "12:clock=a 16:clock=b 6:clock=a"),
}
#: What only repeats the input.
ECHOES = ("stages", "assumptions", "command", "notes")
USES = {
    "chain": [],
    "chain --runs": ["--runs", "--deadline", "20"],
    "chain --distribution": ["--distribution"],
    "chain --ages": ["--ages", "8"],
    "chain --symbolic": ["--symbolic"],
    "symbolic": [],
    "offsets": ["--minimize", "mean"],
    "compare": ["--first-read", "0"],
}
FIGURES = {"--runs": "longest_exceedance", "--symbolic": "mean_formula"}


def test_the_tables_here_are_complete():
    assert {x.name for x in SETTINGS} - {"name"} | FEATURES.keys() == CHANGES.keys()
    for name in COMMANDS:
        command = getattr(import_module(f"aoi_exact.cli.commands.{name}"), name)
        takes_stages = any(str(x.metavar).strip("[].…") == "STAGE" for x in _options(command))
        assert takes_stages == (name in USES), name


def _options(command):
    for parameter in inspect.signature(command).parameters.values():
        yield from getattr(parameter.annotation, "__metadata__", ())


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("setting", CHANGES)
def test_a_setting_counts_or_is_refused(tmp_path, use, setting):
    (command, *flag), files = use.split(), []
    if command == "compare":
        ages = islice(analyze(Chain(PLAIN.format("16"))).ages(), 800)
        files.append(tmp_path / "ages.csv")
        files[0].write_text("age\n" + "".join(f"{age}\n" for age in ages))

    def figures(stage):
        stages = stage if ":clock=" in stage else PLAIN.format(stage)
        words = [command, *map(str, files), *stages.split(), *USES[use], "--json"]
        done = _in_this_process(words)
        if done.returncode == 2:
            return done.stderr
        found = json.loads(done.stdout)
        if flag:
            return [found[FIGURES.get(flag[0], flag[0].removeprefix("--"))]]
        return {key: value for key, value in found.items() if key not in ECHOES}

    without, given = map(figures, CHANGES[setting])
    if isinstance(given, str):
        assert {"p": "loss", "burst": "loss"}.get(setting, setting) in given or given == without
    elif use == "chain --ages" and setting in ("p", "burst"):  # they are said to be without loss
        assert given == without
    else:
        assert given != without
