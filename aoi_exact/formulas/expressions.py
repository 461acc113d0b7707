"""From polynomials and parts to sympy expressions that can go into a paper."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq
from sympy import QQ, Add, Max, Mul, Or, Piecewise, Pow, Rational, S, log

from aoi_exact.chain.lateness import Spread
from aoi_exact.errors import LimitError
from aoi_exact.formulas.algebra import to_sympy
from aoi_exact.formulas.factors import Factors, Losses, z
from aoi_exact.formulas.formula import Formula, in_p
from aoi_exact.formulas.moments import Moment, Ratio, of_losses
from aoi_exact.formulas.powers import Polynomial, Powers
from aoi_exact.formulas.sizes import require_terms

#: A geometric sum of up to so many terms is written out.
_WRITTEN_OUT = 3
_FEW_TERMS = 12
_MOST_BITS = 100_000  # of a power of a given z


def _p_and_q(losses: Losses) -> tuple[Any, Any]:
    q = losses.link.q.as_expr()
    return in_p(1 - q), q


def _again(losses: Losses) -> Any:
    return losses.link.again.as_expr()


def _as_factors(polynomial: Polynomial, tick: mpq | int = 1) -> list[Any]:
    """Return a number, a monomial, and a sum in which each power of the q's stands once.

    A power of z counts in ticks of this length.
    """
    if not polynomial:
        return [S.Zero]
    lowest = tuple(map(min, zip(*polynomial, strict=True)))
    content, whole = polynomial.quo_term((lowest, QQ.one)).primitive()
    if whole[min(whole)] < 0:
        content, whole = -content, -whole
    by_q: dict[tuple[int, ...], list[Any]] = defaultdict(list)
    powers_of_z = {age: z ** to_sympy(age * tick) for age in {powers[0] for powers in whole}}
    for (age, *of_q), value in whole.items():
        by_q[tuple(of_q)].append(int(value) * powers_of_z[age])
    qs = polynomial.ring.symbols[1:]
    terms = (Mul(*map(pow, qs, of_q), Add(*own)) for of_q, own in by_q.items())
    monomial = Mul(z ** to_sympy(lowest[0] * tick), *map(pow, qs, lowest[1:]))
    return [to_sympy(content), monomial, Add(*terms)]


def of_polynomial(polynomial: Polynomial) -> Formula:
    """Return a polynomial in the q's, or in powers of p if that is shorter."""
    formula = Formula((Mul(*_as_factors(polynomial)),))
    is_small = max(len(polynomial), *polynomial.degrees()) <= _FEW_TERMS
    return formula.or_else(formula.in_p.expand()) if is_small else formula


def of_progression(start: mpq | int, step: mpq | int, count: int) -> Any:
    """Return the sum of z^x over ⟨start, step, count⟩."""
    first, ratio = z ** to_sympy(start), z ** to_sympy(step)
    if not step:
        return count * first
    if count <= _WRITTEN_OUT:
        return first * Add(*(ratio**power for power in range(count)))
    return first * (1 - z ** to_sympy(step * count)) / (1 - ratio)


def _of_spread(spread: Spread, tick: mpq) -> list[Any]:
    step = spread.step * tick
    if not (law := spread.law):
        return [z ** to_sympy(step) - 1, 1 / to_sympy(step), 1 / log(z)]
    require_terms(len(law.firsts), by_span=True)
    runs = (weight * of_progression(x * step, step, count) for x, count, weight in law.runs())
    return [Add(*runs), Rational(1, law.total)]


def generating_function(factors: Factors) -> Formula:
    """Return E[z^age] as the product of its independent parts. Raises OutOfReach."""
    parts, tick = factors.parts, factors.chain.tick
    product = [z ** to_sympy(parts.constant * tick)]
    for factor in factors.of(Powers(factors.ring), only_lossy=False):
        product += _as_factors(factor.numerator, tick)
        product += [1 / (1 - z ** to_sympy(length * tick)) for length in factor.closed]
        for losses in factor.losses:
            cycle = z ** to_sympy(losses.width * losses.period * tick)
            product.append(1 / (1 - _again(losses) ** losses.classes * cycle))
            if losses.link.burst is None:
                product.append(_p_and_q(losses)[0])
    for step, count in parts.windows.values():
        product += [of_progression(0, step * tick, count), Rational(1, count)]
    for spread in (*parts.spreads, *map(Spread, parts.uniforms.values())):
        product += _of_spread(spread, tick)
    return Formula((_with_opposites_cancelled(Mul(*product)),))


def _with_opposites_cancelled(product: Any) -> Any:
    """A uniform wait's z^T − 1 can meet the 1 − z^T under a window."""
    powers = product.as_powers_dict()
    opposed = [x for x, power in powers.items() if x.is_Add and power > 0 > powers.get(-x, 0)]
    return Mul(product, *(Mul(-1, -x, 1 / x) ** powers[x] for x in opposed))


def radius(factors: Factors) -> Formula:
    """Return the least z at which E[z^age] is infinite: where again^slots·z^T = 1 for a stage."""
    exponents: dict[Any, mpq] = {}  # of each chance, the least, as that gives the slowest decay
    for losses in (losses for losses in factors.losses if losses.link.again):
        exponent = losses.slots / (losses.period * factors.chain.tick)
        exponents[_again(losses)] = min(exponent, exponents.get(_again(losses), exponent))
    if not exponents:
        return Formula((S.Infinity,))
    if len(exponents) == 1:
        ((again, exponent),) = exponents.items()
        base, power = (1 / again, exponent) if again.is_number else (again, -exponent)
        return Formula((Pow(base, to_sympy(power), evaluate=False),))
    rates = (Pow(again, to_sympy(x), evaluate=False) for again, x in exponents.items())
    return Formula((1 / Max(*rates, evaluate=False),))


def exponential_cost(factors: Factors, base: mpq) -> Formula:
    """Return E[base^age], which is oo from the radius on. Only rationals decide that."""
    if base == 1:
        return Formula((S.One,))
    (function,) = generating_function(factors).summands
    tick, number = factors.chain.tick, to_sympy(base)
    longest = max((power.exp for power in function.atoms(Pow) if power.base == z), default=1)
    if longest * max(base.numerator, base.denominator).bit_length() * tick.denominator > _MOST_BITS:
        raise LimitError(
            "the exact powers of z are past the limit of size; give z or the times fewer digits, "
            "or evaluate generating_function in floats, at a z below the radius"
        )
    diverges = []
    for losses in factors.losses:
        period, p = losses.period * tick, _p_and_q(losses)[0]
        again = _again(losses) ** int(losses.slots * period.denominator)
        diverges.append((again * number ** int(period.numerator) >= 1) & (p < 1))
    return Formula(
        (Piecewise((S.Infinity, Or(*diverges)), (function.xreplace({z: number}), True)),)
    )


def _reduced(correction: Ratio) -> Iterator[Any]:
    """Yield the factors of a correction in lowest terms. 1/(1 + q + … ) becomes p/(1 − q^m)."""
    numerator, ring = correction.numerator, correction.numerator.ring
    for denominator in correction.denominators:
        if not denominator.is_ground:
            variable = max(range(ring.ngens), key=denominator.degree)
            common = _common_factor(numerator, denominator, variable)
            if common != 1:
                numerator, denominator = numerator.exquo(common), denominator.exquo(common)
            length, q = len(denominator), ring.symbols[variable]
            if length > _WRITTEN_OUT and denominator * (1 - ring(q)) == 1 - ring(q) ** length:
                yield in_p(1 - q) / (1 - q**length)
                continue
        yield 1 / denominator.as_expr()
    yield from _as_factors(numerator)


def _common_factor(numerator: Polynomial, denominator: Polynomial, variable: int) -> Polynomial:
    """Return their gcd. The denominator has one variable, so no gcd in several is needed."""
    ring = numerator.ring
    line = ring.clone(symbols=(ring.symbols[variable],))
    by_others: dict[tuple[int, ...], dict[tuple[int], Any]] = defaultdict(dict)
    for powers, value in numerator.items():
        by_others[powers[:variable] + powers[variable + 1 :]][powers[variable],] = value
    common = denominator.set_ring(line)
    for terms in by_others.values():
        if (common := common.gcd(line.from_dict(terms))).is_ground:
            return ring.one
    return common.set_ring(ring)


def of_moment(moment: Moment, tick: mpq) -> Formula:
    """Return it in the result's unit: the constant, the losses, and then the corrections."""
    scale = to_sympy(tick**moment.order)
    numbers: dict[tuple[Any, Any], Any] = defaultdict(int)  # stages with one p share a term
    for losses in moment.losses:
        number, top, bottom = of_losses(losses, moment.order, *_p_and_q(losses))
        numbers[top, bottom] += to_sympy(number) * scale
    of_runs = [Mul(number, top, 1 / bottom) for (top, bottom), number in numbers.items()]
    corrections = [Mul(scale, *_reduced(correction)) for correction in moment.corrections]
    return Formula((to_sympy(moment.constant) * scale, *of_runs, *corrections))
