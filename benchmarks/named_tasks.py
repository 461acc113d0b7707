"""`check` on a CSV with names and units, as engineers keep one.

The tasks have automotive periods in ms, and response times to the microsecond. About half of the
chains miss their deadlines. Times are CPU times, with the command's start-up.

  shared    the chains draw their tasks from 2,000
  distinct  each row is a task of its own
"""

import argparse
import csv
import os
import random
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from automotive import CHECKOUT, PERIODS, WEIGHTS, timed

TITLES = ["chain", "task", "period (ms)", "WCRT (ms)", "deadline (ms)"]
TASKS_IN_A_CHAIN = 10


def random_task(rng, number):
    (period,) = rng.choices(PERIODS, WEIGHTS)
    microseconds = rng.randint(1, 500 * period)
    return [f"Task {number}", period, f"{microseconds // 1000}.{microseconds % 1000:03}"]


def rows(chain_count, are_shared):
    rng = random.Random(1)
    task_count = 2000 if are_shared else chain_count * TASKS_IN_A_CHAIN
    tasks = [random_task(rng, number) for number in range(task_count)]
    yield TITLES
    for number in range(chain_count):
        if are_shared:
            members = rng.sample(tasks, TASKS_IN_A_CHAIN)
        else:
            members = tasks[number * TASKS_IN_A_CHAIN : (number + 1) * TASKS_IN_A_CHAIN]
        for position, task in enumerate(members):
            yield [f"Chain {number}", *task, "" if position else 500]


def checked(checkout, path):
    """The chains' lines in the command's report, and its time."""
    command = [sys.executable, "-m", "aoi_exact", "check", path.name]
    env = os.environ | {"PYTHONPATH": str(checkout)}
    done, time = timed(
        lambda: subprocess.run(command, cwd=path.parent, env=env, capture_output=True, text=True)
    )
    assert done.returncode == 1, done.stderr
    lines = re.findall(r"^Chain .*? (?:met|missed)", done.stdout, re.M)
    return sorted(map(str.split, lines)), time


def parsed_by_csv(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def report(kind, chain_count, against):
    with TemporaryDirectory() as folder:
        path = Path(folder, "system.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows(chain_count, kind == "shared"))
        lines, time = checked(CHECKOUT, path)
        _, parsing = timed(lambda: parsed_by_csv(path))
        text = f"{time:.1f} s, {time / parsing:.0f}× csv alone"
        if against:
            other_lines, other_time = checked(against.resolve(), path)
            assert lines == other_lines
            text += f", {other_time / time:.2f}× as fast as {against} ({other_time:.1f} s)"
    print(f"{kind}, {chain_count:,} chains of {TASKS_IN_A_CHAIN} tasks: {text}", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("against", nargs="?", type=Path, help="another checkout to compare with")
    parser.add_argument("--chains", type=int, default=10_000)
    options = parser.parse_args()
    for kind in ("shared", "distinct"):
        report(kind, options.chains, options.against)


if __name__ == "__main__":
    main()
