"""The wake of the IEA Wind Task 37 case studies: δ = (1 − √(1 − Ct D² / 8σ²)) exp(−y² / 2σ²), σ = kx + D / √8."""

import math
from typing import NamedTuple

# Further out than this many σ, the deficit is lost in the rounding of a double.
_REACH_SIGMAS = 8.6


class Iea37(NamedTuple):
    first_sigma_m: float
    expansion: float

    def reach_m(self, x: float) -> float:
        return _REACH_SIGMAS * (self.first_sigma_m + self.expansion * x)

    def source(self, thrust: float) -> float:
        return thrust

    def place(self, x: float, y: float) -> tuple[float, float]:
        sigma = self.first_sigma_m + self.expansion * x
        return (self.first_sigma_m / sigma) ** 2, math.exp(-0.5 * (y / sigma) ** 2)

    def deficit(self, source: float, place: tuple[float, float]) -> tuple[float, float]:
        decay, profile = place
        return (1 - math.sqrt(1 - source * decay)) * profile, 1.0
