"""`hunt --exhaustive` beside a plain Python loop: on the basic systems, or on chains.

python benchmarks/exhaustive.py [MAX_PERIOD]
python benchmarks/exhaustive.py chains [FOLDER]

For chains the loop calls `analyze`, that of the release in FOLDER if one is given.
"""

import json
import os
import subprocess
import sys
import time
from itertools import product
from math import gcd, lcm

CONJECTURE = "abs(mean - (B' + N' - n)/2) <= a*b/2"
CHAIN_CONJECTURE = "max_reaction_time <= sum(T) + sum(d)"
#: Prints the CPU time for one chain, from a random sample of those that the hunt decides.
CHAIN_LOOP = """
import random, time
from aoi_exact import Chain, Stage, analyze

random.seed(0)
stages = [(T, O) for T in range(1, 9) for O in range(T)]
chains = [[(random.randint(1, 8), 0), *random.choices(stages, k=3)] for _ in range(5000)]
analyze(Chain([2, 3, 4, 5])).max_reaction_time  # the first call imports
started = time.process_time()
for chain in chains:
    age = analyze(Chain([Stage(T, O, T) for T, O in chain]))
    assert age.max_reaction_time <= 2 * sum(T for T, _ in chain)
print((time.process_time() - started) / len(chains))
"""


def plain_loop(max_period: int) -> int:
    systems = 0
    for Ap, Bp, Np in product(range(1, max_period + 1), repeat=3):
        if gcd(Ap, Bp, Np) == 1:
            reads = range(0, lcm(Ap, Bp, Np), Ap)
            total, count = sum(t % Np + (t - t % Np) % Bp for t in reads), len(reads)
            a, b, n = gcd(Bp, Np), gcd(Ap, Bp), gcd(Ap, Np)
            assert abs(2 * total - (Bp + Np - n) * count) <= a * b * count
            systems += 1
    return systems


def main(max_period: int) -> None:
    started = time.process_time()
    systems = plain_loop(max_period)
    loop = time.process_time() - started
    print(f"{systems:,} systems. Plain loop: {loop:.1f} s of CPU")
    command = [sys.executable, "-m", "aoi_exact", "hunt", CONJECTURE, "--exhaustive", "--json"]
    for label, flags in (("One job", ["--jobs=1"]), ("All cores", [])):
        before = os.times()
        words = [*command, f"--max-period={max_period}", *flags]
        found = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
        *_, user, system, wall = (x - y for x, y in zip(os.times(), before, strict=True))
        assert found["examples"] == systems
        cpu = user + system
        print(f"{label}: {wall:.1f} s, and {cpu:.1f} s of CPU, {cpu / loop:.2f}× the loop's")


def chains(folder: str | None = None) -> None:
    loop = subprocess.run(
        [sys.executable, "-c", CHAIN_LOOP], cwd=folder, capture_output=True, check=True
    )
    words = [sys.executable, "-m", "aoi_exact", "hunt", CHAIN_CONJECTURE, "--let", "--exhaustive"]
    before = os.times()
    done = subprocess.run([*words, "--jobs=1", "--json"], capture_output=True, check=True)
    *_, user, system, _ = (x - y for x, y in zip(os.times(), before, strict=True))
    count, each = json.loads(done.stdout)["examples"], float(loop.stdout)
    cpu = user + system
    print(f"{count:,} chains. A loop over analyze: {each * 1e6:.0f} µs of CPU for each")
    print(f"One job, with start-up: {cpu:.1f} s of CPU, {each * count / cpu:.1f}× as fast")


if __name__ == "__main__":
    if sys.argv[1:2] == ["chains"]:
        chains(*sys.argv[2:])
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 40)
