"""All that tests another implementation: vectors, bug models, comparing, driving a program."""

from aoi_exact.conformance.samples.judgement import Judgement
from aoi_exact.conformance.samples.judging import judge_samples

__all__ = ["Judgement", "judge_samples"]
