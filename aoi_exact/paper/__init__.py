"""The formulas of Schöffauer and Wunder, "Age-of-Information in Clocked Networks", as printed.

Ap, Bp and Np stand for A′, B′ and N′. All values are in ticks.
"""

from aoi_exact.paper.basic import BasicModel
from aoi_exact.paper.extended import ExtendedModel

__all__ = ["BasicModel", "ExtendedModel"]
