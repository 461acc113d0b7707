"""A slot-by-slot machine built from the verbal model: buffers and timestamps, no closed form.

It takes a system or a chain. All times are in its ticks, and a slot is one tick long. The cost
grows with the hyperperiod, so this is for small cases.

`steady_state` and `each_read` also take events, slots and delays with a distribution. `run` takes
every kind of stage, and draws each job's delay and loss; its times are in the chain's unit.

A lossy hop is a channel that is up or down, and a buffer holds each timestamp with its exact
probability. `steady_state` goes through every delay that each job can draw. A uniform delay is
drawn at half ticks, which is exact for a reader on whole ticks.
"""

from aoi_exact.simulation.distribution import Distribution
from aoi_exact.simulation.jobs import Run, Timing, run
from aoi_exact.simulation.lossless import (
    ages,
    hyperperiod_ages,
    latencies,
    longest_exceedance,
    throughput,
    window_misses,
)
from aoi_exact.simulation.lossy import Point, all_within, each_read, steady_state
from aoi_exact.simulation.machine import clocks_of, hyperperiod, reads_per_hyperperiod

__all__ = [
    "Distribution",
    "Point",
    "Run",
    "Timing",
    "ages",
    "all_within",
    "clocks_of",
    "each_read",
    "hyperperiod",
    "hyperperiod_ages",
    "latencies",
    "longest_exceedance",
    "reads_per_hyperperiod",
    "run",
    "steady_state",
    "throughput",
    "window_misses",
]
