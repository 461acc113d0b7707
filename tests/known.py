"""Reference values that were worked out apart from this package."""

from gmpy2 import mpq

from aoi_exact import System

#: system, mean, variance, min, max, 0.99 quantile
KNOWN = [
    (System(34, 7, 10), 7, 12, 0, 14, 14),
    (System(2, 2, 3), mpq(4, 3), mpq(8, 9), 0, 2, 2),
    (System(20, 50, 30), 30, mpq(800, 3), 0, 60, 60),
    (System(6, 10, 15, 3, 4, 1, 1), 11, 24, 3, 17, 17),
    (System(6, 10, 15, 3, 4, 1, 1, "9/10"), mpq(421, 33), mpq(59176, 1089), 3, None, 35),
    (System(3, 3, 2, 0, 0, 1, 1, "1/2"), mpq(75, 14), mpq(1845, 196), 3, None, 15),
    (System(20, 50, 30, 3, 7, 2, 5, "3/4"), 57, mpq(2000, 3), 17, None, 137),
]
