"""Searching for a counterexample to your own conjecture, or to a built-in claim; solving for p."""

from aoi_exact.hunt.claims import hunt_claim
from aoi_exact.hunt.conjecture import hunt
from aoi_exact.hunt.for_which_p import solve
from aoi_exact.hunt.search import Search

__all__ = ["Search", "hunt", "hunt_claim", "solve"]
