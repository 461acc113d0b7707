"""The checks bite: with one wrong edit to a formula's source, the claims on it are refuted."""

import inspect
import textwrap

import pytest

from aoi_exact import Analysis, Chain, simulation
from aoi_exact.analysis import deadline
from aoi_exact.analysis.bounds import BoundedAnalysis
from aoi_exact.analysis.cut_method import cumulative, cuts, extremes, polynomials, relays
from aoi_exact.analysis.cut_method.jumps import Jump
from aoi_exact.analysis.cut_method.masses import Masses
from aoi_exact.analysis.cut_method.runs import Runs
from aoi_exact.analysis.cut_method.slots import seen_through_slots
from aoi_exact.analysis.cut_method.stretches import Stretch
from aoi_exact.analysis.cut_method.walk import Walk
from aoi_exact.analysis.three_clocks.moments import mean_fraction
from aoi_exact.analysis.three_clocks.one_index import OneIndex
from aoi_exact.chain import _at_best, _at_worst, clocking
from aoi_exact.chain.lateness import Weights
from aoi_exact.claims import lemma_1, lemma_2, lemma_3, verify
from aoi_exact.claims.catalog import CLAIMS, kind
from aoi_exact.formulas import expressions, moments, of_model, series
from aoi_exact.offsets import candidates, dominance
from aoi_exact.paper import BasicModel, ExtendedModel
from aoi_exact.simulation import jobs

FLOOR = ("ceil_div(", "int_floor(")
FUNCTION = "analysis.formulas.generating-function"

#: claim id, function, its text, the wrong text
FAULTS = [
    ("lemma-1", lemma_1.lemma_1.check, "Progression(0,", "Progression(1,"),
    ("lemma-2", lemma_2.lemma_2.check, "j = r + 1 + z * (rest //", "j = r + z * (rest //"),
    ("lemma-3", lemma_3.lemma_3.check, "cmod(y, x)", "y % x"),
    ("lemma-3", lemma_3.lemma_3.check, "spread(y % x", "spread(cmod(y, x)"),
    ("theorem-1", BasicModel.c, *FLOOR),
    ("theorem-1", BasicModel.alpha, "k * Ap % Np +", "k * Ap % self.N +"),
    ("theorem-1", BasicModel.alpha, "return", "return k // (self.period + 1) +"),
    ("theorem-1.period", BasicModel.alpha, "(k * Ap - k * Ap % Np) % Bp", "0"),
    ("exact-mean", BasicModel.correction, *FLOOR),
    ("exact-mean", BasicModel.remainder_sum, "i * b // a", "-(-i * b // a)"),
    ("corollary-1.mean", BasicModel.estimate, "self.Np", "self.N"),
    ("corollary-1.error", BasicModel.error_bound, "(B - 1)", "B"),
    ("corollary-1.max", BasicModel.max_bound, "self.Np", "self.N"),
    ("theorem-2", ExtendedModel.c, *FLOOR),
    ("theorem-2", ExtendedModel.c, "2 + l * Np", "2 + l * self.N"),
    ("theorem-2", ExtendedModel.c, "Delta_N - 1", "Delta_N"),
    ("theorem-2", ExtendedModel.c, "Delta_B - 2", "Delta_B - 1"),
    ("corollary-2.mean", ExtendedModel.estimate_given, "l * self.Np", "l * self.N"),
    ("corollary-2.mean", ExtendedModel.K, "Delta_N + 1", "Delta_N"),
    ("corollary-2.error", ExtendedModel.error_bound, "(B - 1)", "B"),
    ("corollary-2.quantile", ExtendedModel.max_bound, "l * self.Np", "l * self.N"),
    ("corollary-2.quantile", ExtendedModel.quantile_bound, "level) - 1", "level) - 2"),
    ("corollary-2.mean-given-l", ExtendedModel.K, "Delta_N + 1", "Delta_N"),
    ("corollary-2.max-given-l", ExtendedModel.max_bound, "l * self.Np", "l * self.N"),
    ("sequence.basic", BasicModel.alpha, "k * Ap % Np +", "k * Ap % self.N +"),
    ("sequence.basic", BasicModel.alpha_second_form, "% Bp - k", "% Bp + k"),
    ("sequence.extended", ExtendedModel.alpha, "Delta_N - 1", "Delta_N"),
    ("analysis.one-index", OneIndex.start, "self.alpha * m", "m"),
    ("analysis.max", OneIndex.max_bound, " + self.rho", ""),
    ("analysis.estimate", OneIndex.estimate, " + self.rho", ""),
    ("analysis.statistics", OneIndex._endless_count, "y // self.n + 1", "y // self.n"),
    ("analysis.limit", OneIndex.intercept, "self.beta", "self.beta + 1"),
    (
        "analysis.pole",
        mean_fraction,
        "2 * form.Np",
        "2",
    ),
    ("analysis.chain.lossless", cuts.class_at_each_position, "pow(W, -1, m)", "W"),
    ("analysis.chain.loss", cuts.shifted, "classes % len", "-classes % len"),
    ("analysis.chain.three-clocks", cuts.window, "u * covered", "covered"),
    ("analysis.chain.runs", Runs.longest_exceedance, "taken <= self", "taken < self"),
    ("analysis.chain.distributions", relays._before, " - clock.delay) % g", ") % g"),
    ("analysis.chain.distributions", Weights.variance.func, "n * n - 1", "n * n"),
    ("analysis.chain.uniform", relays._uniform_rounded_up, "1 if phase == 0 else 0", "0"),
    ("analysis.chain.events", clocking._loss, "prod(", "min("),
    ("analysis.chain.events", clocking.clock_of, "delay += int(", "delay = int("),
    ("analysis.chain.slots", seen_through_slots, "gap // u", "min(clock.gaps) // u"),
    ("analysis.chain.slots", relays.with_relays, "clock.offset + clock.delay", "clock.offset + 1"),
    ("analysis.chain.ranges", _at_best, "stage.delay.least", "0"),
    ("analysis.chain.ranges", _at_worst, "fixed_delay(stage)", "fixed_delay(_at_best(stage))"),
    ("analysis.chain.response-times", clocking.fixed_delay, "delay + stage.jitter", "delay"),
    ("analysis.chain.response-times", jobs.drawn, "late + delay", "late + delay + waits"),
    ("analysis.chain.routes", Jump.traced, "np.arange(first_round, ", "np.arange(0, "),
    ("analysis.chain.routes", Walk.chunks, "first + chunk", "first + chunk + 1"),
    ("analysis.chain.routes", Stretch.extreme, "form.greatest if", "form.least if"),
    ("analysis.chain.routes", polynomials._at_once, "side.get(age, 0)", "side.get(age, 1)"),
    ("analysis.chain.routes", polynomials._by_pairs, "+= a * b", "= a * b"),
    ("analysis.chain.rounded", polynomials._rounded_down, " + mpq(len(rounded), 1 << bits)", ""),
    ("analysis.chain.rounded", Masses.folded, "self.slack * times", "self.slack"),
    ("analysis.chain.rounded", Stretch._moment_bounds, "Rounding.UP", "Rounding.DOWN"),
    ("analysis.chain.long-times", Walk.spans.func, "base**2", "base"),
    ("analysis.chain.long-times", Stretch._moment_bounds, "largest_sum(order)", "largest_sum(1)"),
    ("analysis.chain.waits", extremes._oldest, "length - 1 - worst", "length - 1"),
    ("analysis.chain.long-runs", Runs.window_misses, "dtype_for(3 * jobs)", "dtype_for(jobs)"),
    ("analysis.chain.free-clocks", cumulative.Cumulative.__init__, "factorial(m)", "max(m, 1)"),
    (FUNCTION, series.after_one_round, "1 / link.burst", "1 / (link.burst + 1)"),
    (FUNCTION, expressions.generating_function, "losses.width * losses.period", "losses.period"),
    (FUNCTION, moments.of_losses, "q * (p + again)", "q * p"),
    ("analysis.formulas.basic-mean", of_model._with_ceilings, "-ceiling(", "-floor("),
    ("analysis.formulas.extended-mean", of_model._Extended.summands, " - l * self.Np", ""),
    ("analysis.chain.offsets", dominance._above, ".all(axis=1)", ".any(axis=1)"),
    ("analysis.chain.offsets", candidates._branched, "spacing // g", "1"),
    ("analysis.check.verdicts", Chain.late_read.fget, " + (last.jitter or 0)", ""),
    ("analysis.check.verdicts", deadline.Figures.is_always_within, "<= deadline", "< deadline"),
    (
        "analysis.check.verdicts",
        deadline.Figures.is_always_within,
        "<= deadline",
        "<= deadline + 1",
    ),
    ("analysis.check.any-phase", deadline._worst_any_phase, "lost * age.chain.tick", "lost"),
    ("analysis.check.any-phase", deadline._worst_any_phase, "jobs = 0 if", "jobs = 1 if"),
    ("analysis.check.allowed-misses", deadline.verdict_of, "lower > allow", "lower > 2 * allow"),
    ("analysis.check.allowed-misses", deadline.verdict_of, "upper <= allow", "upper < allow"),
    (
        "analysis.check.bounded-figures",
        BoundedAnalysis.mean_reaction_time.fget,
        "case.mean_reaction_time",
        "case.mean",
    ),
]

#: The same, for faults that no bounded space shows, however large.
CORNER_FAULTS = [
    ("theorem-1", BasicModel.distribution, "part(i, j)", "part(0, j)"),
    ("theorem-2", ExtendedModel.distribution, "part(i, j, l)", "part(i, j)"),
    ("sequence.extended", ExtendedModel.alpha, "- Delta_B -", "- abs(Delta_B) -"),
    ("sequence.extended", ExtendedModel.alpha, "- Delta_N -", "- min(Delta_N, Np) -"),
    ("corollary-1.mean", BasicModel.radius, "self.b, 2", "self.b, 1"),
    ("corollary-1.error", BasicModel.error_bound, "mpq(a * b,", "mpq(a * b + 1,"),
    ("corollary-1.error", BasicModel.error_bound, "B == 1 == a * N", "B == 1"),
    ("corollary-1.max", BasicModel.max_bound, " - self.n", ""),
    ("corollary-2.mean", ExtendedModel.radius, "self.b, 2", "self.b, 1"),
    ("corollary-2.error", ExtendedModel.error_bound, "2 * (self.K()", "(self.K()"),
    ("corollary-2.quantile", ExtendedModel.quantile_bound, "level) - 1", "level)"),
    ("corollary-2.mean-given-l", ExtendedModel.radius, "self.b, 2", "self.b, 1"),
    ("corollary-2.max-given-l", ExtendedModel.max_bound, " - self.n", ""),
    ("sequence.extended", ExtendedModel.alpha, "whole(l)", "min(l, 2)"),
    ("analysis.max", OneIndex.max_bound, " - self.a", ""),
    ("analysis.estimate", OneIndex.radius.fget, "(self.L - 1)", "self.L"),
    ("analysis.statistics", Analysis.pmf, "x - 1", "x"),
]


def plant(monkeypatch, function, right, wrong):
    source = textwrap.dedent(inspect.getsource(function))
    source = source[source.index("def ") :]
    assert right in source
    monkeypatch.setitem(function.__globals__, "int_floor", lambda x, y: x // y)
    planted = {}
    exec(source.replace(right, wrong), function.__globals__, planted)
    monkeypatch.setattr(function, "__code__", planted[function.__name__].__code__)


@pytest.mark.parametrize(("id", "function", "right", "wrong"), FAULTS)
def test_a_planted_fault_is_refuted(monkeypatch, id, function, right, wrong):
    plant(monkeypatch, function, right, wrong)
    monkeypatch.setattr(relays, "_rounded_up", relays._rounded_up.__wrapped__)  # past its cache
    monkeypatch.setattr(of_model, "_summands", of_model._summands.__wrapped__)
    (result,) = verify(id, bound=10)
    assert result.verdict == "refuted"
    assert len(result.counterexample.values) >= 2


@pytest.mark.parametrize(("id", "function", "right", "wrong"), CORNER_FAULTS)
def test_a_planted_fault_is_refuted_at_a_corner(monkeypatch, id, function, right, wrong):
    plant(monkeypatch, function, right, wrong)
    (result,) = verify(id, bound=3)
    assert str(result).startswith("refuted at corner case")


def test_a_wrong_count_of_reads_is_refuted(monkeypatch):
    plant(monkeypatch, simulation.all_within, "reads * receiver", "reads * network")
    assert verify("corollary-2.step.all-reads")[0].verdict == "refuted"


def test_every_main_claim_has_a_planted_fault():
    main = {claim.id for claim in CLAIMS if kind(claim.id) in ("result", "analysis")}
    assert main == {fault[0] for fault in FAULTS}
