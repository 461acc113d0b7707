"""An implementation of the paper with each bug switchable. It shares no code with the package."""

import ctypes
import math
from fractions import Fraction

HELD = {
    "overflow-32": lambda x: ctypes.c_int32(x).value,
    "overflow-64": lambda x: ctypes.c_int64(x).value,
    "rounding-53": float,
}


def age(system, k, l=0, bug=None):
    held = HELD.get(bug, int)
    Ap, Bp, Np, dB, dN, gen, send = (held(int(x)) for x in list(system.values())[:7])

    def mod(x, y):
        return -(-x % y) if bug == "truncated-remainder" and x < 0 else held(x) % y

    t = held(k * Ap)
    wait = mod(t - dN - send, Np)
    rest = mod(mod(t - dB - (gen + send) - l * Np, Bp) - wait, Bp)
    return int(held(gen + send + l * Np + wait + rest))


def ages_of_a_hyperperiod(system, l=0, bug=None):
    Ap, Bp, Np, dB, dN, gen, send = map(int, list(system.values())[:7])
    if bug in ("floor-for-ceiling", "common-factor"):
        g = math.gcd(Ap, Bp, Np)
        if bug == "common-factor":  # it scales the time down, and never back up
            return ages_of_a_hyperperiod({k: Fraction(x) // g for k, x in system.items()}, l)
        ab, fixed = math.gcd(math.lcm(Ap, Np), Bp), gen + send + l * Np
        ages = []
        for i in range(Np // math.gcd(Ap, Np)):
            phase, wait = (i * Ap - dB - fixed) % ab, (i * Ap - dN - send) % Np
            ages += range(start := fixed + phase + (wait - phase) // ab * ab, start + Bp, ab)
        return ages
    reads = math.lcm(Ap, Bp, Np) // Ap
    return [age(system, k, l, bug) for k in range(reads)]


def mean(system, bug=None):
    Ap, Bp, Np = map(int, list(system.values())[:3])
    g, p = math.gcd(Ap, Bp, Np), Fraction(system["p"])
    L, q = math.gcd(Ap, Bp) // g, 1 - p
    rows = [ages_of_a_hyperperiod(system, l, bug) for l in range(L)]
    head = sum(p * q**l * (Fraction(sum(x), len(x)) - l * Np) for l, x in enumerate(rows))
    N = Np * g // (math.gcd(Ap, Np) * math.gcd(Bp, Np))
    return head / (1 - q**L) + (N if bug == "n-for-n-prime" else Np) * q / p


def quantile_bound(system, level, bug=None):
    Ap, Bp, Np, _, dN = map(int, list(system.values())[:5])
    p, n = Fraction(system["p"]), math.gcd(Ap, Np)
    l = next(l for l in range(999) if (1 - p) ** (l + 1) <= 1 - level)
    if bug == "p-one" or (bug == "float-logarithm" and p < 1):
        ratio = math.log(1 - float(level)) / math.log(1 - float(p))
        l = math.ceil(ratio - 1) if bug == "float-logarithm" else l
    return Bp + Np - n + 2 + -(dN + 1) % n + l * Np


def relative_error(system, estimate, bug=None):
    E = mean(system)
    return (E - estimate) / E if E or bug == "null-sequence" else None


def passes(case, bug):
    """Whether the implementation gives the case's values, of those that it can compute."""
    system, paper = case["system"], case["paper"] or {}
    try:
        pairs = [(age(system, k, 0, bug), x) for k, x in enumerate(case["ages"])]
        for level, bound in paper.get("quantile_bounds", {}).items():
            pairs.append((quantile_bound(system, Fraction(level), bug), bound["exact"]))
        if math.lcm(*(int(system[x]) for x in ("receiver", "source", "network"))) <= 10**5 * int(
            system["receiver"]
        ):
            pairs.append((mean(system, bug), case["mean"]["exact"]))
            pairs.append((min(ages_of_a_hyperperiod(system, 0, bug)), case["min"]["exact"]))
            if paper:
                error = relative_error(system, Fraction(paper["estimate"]["exact"]), bug)
                pairs.append((error, paper["relative_error"] and paper["relative_error"]["exact"]))
    except (ZeroDivisionError, ValueError):
        return False
    return all(str(ours) == str(theirs) for ours, theirs in pairs)
