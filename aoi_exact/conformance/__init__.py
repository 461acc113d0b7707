"""All that tests another implementation: vectors, bug models, comparing, driving a program."""

from aoi_exact.conformance.judgement import Judgement
from aoi_exact.conformance.samples import judge_samples

__all__ = ["Judgement", "judge_samples"]
