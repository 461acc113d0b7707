"""The closed forms beside hyperperiod enumeration and Storm. The answers must be equal.

pip install "stormpy>=2" && python benchmarks/analysis.py
"""

import random
import tempfile
import time
from collections.abc import Callable
from operator import attrgetter, methodcaller
from pathlib import Path
from statistics import median
from typing import Any

import stormpy
import sympy
from gmpy2 import mpq
from sympy.core.cache import clear_cache

from aoi_exact import System, analyze, symbolic
from aoi_exact.simulation import reads_per_hyperperiod

MEAN, VARIANCE, MAX = map(attrgetter, ("mean", "variance", "max"))
QUANTILE = methodcaller("quantile", "0.99")

# The chain picks a read of the hyperperiod, one prime factor at a time. It then goes back, one
# transmission a step, until one has succeeded; its reward is the age. That takes far fewer states
# than a step for each slot. `phase` is the age of the update that a transmission carries.
CHAIN = """
dtmc
const double p{p};
formula wait = mod(k * {s.receiver} + {network_shift}, {s.network});
module age
  stage : [{first_stage}..3] init {first_stage};
  k : [0..{last_read}];
  gone : [0..{s.network}];
  phase : [0..{s.source}];
{choices}
  [] stage = 0 -> (stage' = 1) & (k' = 0) & (gone' = wait)
                  & (phase' = mod(k * {s.receiver} + {source_shift} - wait, {s.source}));
  [] stage = 1 -> (stage' = 2) & (gone' = 0);
  [] stage = 2 -> p : (stage' = 3)
                  + 1 - p : (phase' = mod(phase + {back}, {s.source}));
  [] stage = 3 -> true;
endmodule
rewards
  stage = 1 : gone + {delays};
  stage = 2 : p * phase + (1 - p) * {s.network};
endrewards
"""


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    seconds = []
    for _ in range(repeats):
        clear_cache()
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return result, median(seconds)


def storm_mean(s: System, parametric: bool) -> tuple[str, float]:
    """The mean, and Storm's time to build and solve. Parsing is not timed."""
    delays = s.generation_delay + s.transmission_delay
    primes = sympy.factorint(reads_per_hyperperiod(s), multiple=True)
    choices = (
        f"  [] stage = {stage} -> "
        + " + ".join(f"1/{x} : (stage' = stage + 1) & (k' = k * {x} + {i})" for i in range(x))
        + ";"
        for stage, x in enumerate(primes, -len(primes))
    )
    text = CHAIN.format(
        s=s,
        first_stage=-len(primes),
        choices="\n".join(choices),
        p="" if parametric else f" = {s.p}",
        last_read=reads_per_hyperperiod(s) - 1,
        network_shift=(-s.network_offset - s.transmission_delay) % s.network,
        source_shift=(-s.source_offset - delays) % s.source + s.network * s.source,
        back=-s.network % s.source,
        delays=delays,
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "age.prism").write_text(text)
        program = stormpy.parse_prism_program(path)
    (query,) = stormpy.parse_properties("R=? [F stage = 3]", program)

    def solve() -> tuple[Any, Any]:
        numbers = stormpy.RationalFunction if parametric else stormpy.Rational
        model = stormpy.build_model[numbers](program, query)
        return model, stormpy.model_checking(model, query, only_initial_states=True)

    (model, result), seconds = timed(solve)
    value = result[model.initial_states[0]]
    return str(value if parametric else value.value), seconds


def enumerated_mean(s: System) -> mpq:
    """One pass over a hyperperiod for each of the L numbers of losses that differ."""
    reads, q, L = reads_per_hyperperiod(s), 1 - s.p, s.decomposition.b
    fixed = [s.generation_delay + s.transmission_delay + l * s.network for l in range(L)]
    times = range(0, reads * s.receiver, s.receiver)
    waits = [(t - s.network_offset - s.transmission_delay) % s.network for t in times]
    pairs = list(zip(times, waits, strict=True))
    sums = (sum(d + w + (t - s.source_offset - d - w) % s.source for t, w in pairs) for d in fixed)
    means = (mpq(total, reads) for total in sums)
    head = sum(s.p * q**l * mean for l, mean in enumerate(means))
    return (head + L * s.network * q**L) / (1 - q**L)


def name(s: System) -> str:
    return f"({s.receiver}, {s.source}, {s.network})"


def numbers() -> None:
    for periods in [(307, 311, 293), (300, 310, 297)]:
        s = System(*periods, 3, 4, 1, 1, "9/10")
        mean, ours = timed(lambda s=s: analyze(s).mean, 200)
        walked, walking = timed(lambda s=s: enumerated_mean(s))
        text, storm = storm_mean(s, parametric=False)
        assert mean == walked == mpq(text)
        print(
            f"mean at {name(s)}: {ours * 1e6:.0f} µs; enumeration {walking / ours:,.0f}×, "
            f"Storm {storm / ours:,.0f}× ({storm:.2f} s)"
        )


def formulas() -> None:
    for periods in [(101, 103, 97), (100, 110, 97)]:
        s = System(*periods, 3, 4, 1, 1)
        mean, ours = timed(lambda s=s: symbolic(s).mean, 9)
        text, storm = storm_mean(s, parametric=True)
        assert sympy.cancel(sympy.sympify(text) - mean) == 0
        print(
            f"formula at {name(s)}: {ours * 1e3:.1f} ms; Storm {storm / ours:,.0f}× ({storm:.2f} s)"
        )


def large_systems() -> None:
    """Periods with a, b and n each a third of the digits, which is the hard case."""
    draw = random.Random(0)
    for digits in (18, 100):
        a, b, n, A, B, N = (
            draw.randrange(10 ** (digits // 3 - 1), 10 ** (digits // 3)) for _ in range(6)
        )
        s = System(A * b * n, B * b * a, N * n * a, 3, 4, 1, 1)
        times = [timed(lambda s=s, f=f: f(analyze(s)), 21)[1] for f in (MEAN, MAX, QUANTILE)]
        print(f"{digits} digits: mean, max, quantile:", *(f"{x * 1e3:.2f} ms" for x in times))
    for network, p in [(7, "1e-6"), (101, "1e-6"), (999_983, "1e-6"), (999_983, "9/10")]:
        s = System(10**6, 9 * 10**6, network, p=p)
        times = [timed(lambda s=s, f=f: f(analyze(s)))[1] for f in (MEAN, VARIANCE, QUANTILE)]
        print(
            f"{name(s)}, p = {p}: mean, variance, quantile:", *(f"{x * 1e3:.0f} ms" for x in times)
        )


if __name__ == "__main__":
    large_systems()
    numbers()
    formulas()
