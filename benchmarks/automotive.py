"""Chains with automotive periods, beside a plain Python walk that finds their max alone.

The chains are under LET, with random offsets. Each way must give the walk's answers. Times are CPU
times for one chain, and those of a command include its start-up.

  many    analyze_many, from arrays
  one     building a Chain, and its max, mean and min reaction time
  check   the command on JSON Lines, with a deadline that about half miss
  chain   the command with --input, on a tenth of the chains
"""

import argparse
import json
import os
import random
import re
import resource
import subprocess
import sys
from math import lcm
from pathlib import Path
from statistics import median_low
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from aoi_exact import Chain, Stage, analyze, analyze_many

CHECKOUT = Path(__file__).resolve().parents[1]
PERIODS = [1, 2, 5, 10, 20, 50, 100, 200, 1000]
WEIGHTS = [3, 2, 2, 25, 25, 3, 20, 1, 4]
ROWS = ["many", "one", "check", "chain"]


def draw(size, count):
    """For each chain, (period, offset) for each stage."""
    rng = random.Random(size)
    return [
        [(T, rng.randrange(T)) for T in rng.choices(PERIODS, WEIGHTS, k=size)] for _ in range(count)
    ]


def walk(stages):
    """The max reaction time, from each job of the slowest stage in a hyperperiod."""
    periods = [T for T, _ in stages]
    period = max(periods)
    slowest = periods.index(period)
    before, after = stages[:slowest][::-1], stages[slowest + 1 :]
    offset = stages[slowest][1]
    worst = 0
    for start in range(offset, offset + lcm(*periods), period):
        sampled = start
        for T, phase in before:
            sampled -= T + (sampled - phase) % T
        replaced = start + 2 * period
        for T, phase in after:
            replaced += T + (phase - replaced) % T
        worst = max(worst, replaced - sampled)
    return worst


def cpu_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return process_time() + children.ru_utime + children.ru_stime


def timed(compute):
    """The result, and the time of one call; the best of several if it is short."""
    times = []
    while len(times) < 5 and sum(times) < 3:
        start = cpu_time()
        result = compute()
        times.append(cpu_time() - start)
    return result, min(times)


def json_lines(chains):
    tasks = ([{"phase": O, "period": T, "deadline": T} for T, O in stages] for stages in chains)
    return [json.dumps({"ID": n, "tasks": x}) + "\n" for n, x in enumerate(tasks)]


def command(checkout, words, lines):
    """Run the command on a file of these lines, given last. Return what it did, and the time."""
    with TemporaryDirectory() as folder:
        Path(folder, "chains.jsonl").write_text("".join(lines))
        line = [sys.executable, "-m", "aoi_exact", *words, "chains.jsonl"]
        env = os.environ | {"PYTHONPATH": str(checkout)}
        done, time = timed(
            lambda: subprocess.run(line, cwd=folder, env=env, capture_output=True, text=True)
        )
    assert done.returncode in (0, 1), done.stderr
    return done, time


def time_many(chains, maxima):
    periods, offsets = np.array(chains).transpose(2, 0, 1).copy()
    found, time = timed(lambda: analyze_many(periods, offsets, periods))
    assert list(found.max_reaction_time) == maxima
    return time


def reaction_times(stages):
    age = analyze(Chain([Stage(T, O) for T, O in stages], let=True))
    return age.max_reaction_time, age.mean_reaction_time, age.min_reaction_time


def time_one(chains, maxima):
    found, time = timed(lambda: list(map(reaction_times, chains)))
    assert [most for most, _, _ in found] == maxima
    return time


def time_check(chains, maxima):
    deadline = median_low(maxima)
    done, time = command(
        CHECKOUT, ["check", "--all", "--deadline", str(deadline)], json_lines(chains)
    )
    rows = re.findall(r"^\d+ +(\d+) .*? (met|missed)", done.stdout, re.M)
    assert rows == [(str(x), "met" if x <= deadline else "missed") for x in maxima]
    return time


def time_chain(chains, maxima, checkout=CHECKOUT):
    done, time = command(checkout, ["chain", "--input"], json_lines(chains))
    assert re.findall(r"maximum reaction time +(\d+)", done.stdout) == list(map(str, maxima))
    return time


def report(row, chains, against):
    maxima, walking = timed(lambda: list(map(walk, chains)))
    measure = {"many": time_many, "one": time_one, "check": time_check, "chain": time_chain}[row]
    time = measure(chains, maxima)
    each = 1e6 / len(chains)
    text = f"{time * each:,.1f} µs, {time / walking:.2f}× the walk's {walking * each:.1f} µs"
    if row == "check":
        lines = json_lines(chains)
        _, loading = timed(lambda: sum(len(json.loads(line)) for line in lines))
        text += f", {time / (loading + walking):.2f}× json.loads and the walk"
    if row == "chain" and against:
        text += f", {time / time_chain(chains, maxima, against.resolve()):.3f}× {against}"
    print(f"{row}, {len(chains):,} chains of {len(chains[0])} stages: {text}", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("against", nargs="?", type=Path, help="another checkout, for the row chain")
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=ROWS)
    parser.add_argument("--stages", nargs="+", type=int, default=[5, 20, 50])
    parser.add_argument("--chains", type=int, default=10_000)
    options = parser.parse_args()
    if options.against and not (options.against / "aoi_exact").is_dir():
        parser.error(f"{options.against} is not a checkout")
    for size in options.stages:
        chains = draw(size, options.chains)
        for row in options.rows:
            count = max(len(chains) // 10, 1) if row == "chain" else len(chains)
            report(row, chains[:count], options.against)


if __name__ == "__main__":
    main()
