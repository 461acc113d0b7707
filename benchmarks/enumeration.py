"""theorem-2 on one core, beside a plain Python loop that makes the same comparisons.

python benchmarks/enumeration.py [BOUND]
"""

import sys
import time
from collections import Counter
from itertools import product
from math import gcd

from aoi_exact.claims import verify


def plain_loop(bound: int) -> tuple[int, float]:
    """The number of cases, and the seconds of the run that went into checking the period."""
    cases, on_period = 0, 0.0
    for Ap, Bp, Np in product(range(1, bound + 1), repeat=3):
        if gcd(Ap, Bp, Np) != 1:
            continue
        a, b, n = gcd(Bp, Np), gcd(Ap, Bp), gcd(Ap, Np)
        B, N, ab, an = Bp // (a * b), Np // (a * n), a * b, a * n
        period = a * B * N
        for dB, dN, l in product(range(Bp), range(Np), range(3)):
            fixed, both = 2 + l * Np, []
            for first in (1, period + 1):
                started = time.perf_counter()
                times = range(first * Ap, (first + period) * Ap, Ap)
                both.append(
                    [
                        fixed + (w := (t - dN - 1) % Np) + ((t - dB - fixed) % Bp - w) % Bp
                        for t in times
                    ]
                )
            on_period += time.perf_counter() - started
            union = []
            for i in range(a):
                phase, wait = (i * Ap - dB - fixed) % ab, (i * Ap - dN - 1) % an
                for j in range(N):
                    c = fixed + phase - (phase - wait - j * an) // ab * ab
                    union.extend(range(c, c + B * ab, ab))
            assert both[0] == both[1] and Counter(both[0]).items() == Counter(union).items()
            cases += 1
    return cases, on_period


def main(bound: int) -> None:
    started = time.perf_counter()
    (result,) = verify("theorem-2", bound=bound, jobs=1)
    blocks = time.perf_counter() - started
    cases, on_period = plain_loop(bound)
    loop = time.perf_counter() - started - blocks
    assert (result.verdict, result.cases) == ("holds", cases)
    print(f"{cases:,} cases: blocks {blocks:.1f} s, plain loop {loop:.1f} s, {loop / blocks:.0f}×")
    print(f"Against the loop without its check of the period: {(loop - on_period) / blocks:.0f}×")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 21)
