"""All that tests another implementation: vectors, bug models, comparing, driving a program."""

from aoi_exact.conformance.samples.judging import judge_samples
from aoi_exact.reports.judgement import Judgement

__all__ = ["Judgement", "judge_samples"]
