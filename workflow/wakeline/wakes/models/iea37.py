"""The wake of the IEA Wind Task 37 case studies: δ = (1 − √(1 − Ct D² / 8σ²)) exp(−y² / 2σ²), σ = kx + D / √8."""

from typing import NamedTuple

from wakeline.settings.turbine import Traits, Turbine, Wake
from wakeline.wakes.bell import peak_deficit
from wakeline.wakes.elementary import exp
from wakeline.wakes.model import REACH_SIGMAS, Place, Slopes, Source

TRAITS = Traits(expansion=0.0324555, rotors=["centre"], needs_turbulence=False)


class Iea37(NamedTuple):
    first_sigma_m: float
    expansion: float

    def reaches(self, x: float, y: float) -> bool:
        return y < REACH_SIGMAS * (self.first_sigma_m + self.expansion * x)

    def source(self, thrust: float) -> Source:
        return thrust, 0.0, 0.0, 0.0

    def place(self, x: float, y: float) -> Place:
        per_sigma = 1 / (self.first_sigma_m + self.expansion * x)
        return (self.first_sigma_m * per_sigma) ** 2, exp(-0.5 * (y * per_sigma) ** 2), per_sigma, y * per_sigma

    def deficit(self, source: Source, place: Place) -> tuple[float, float]:
        return peak_deficit(source[0] * place[0])[0] * place[1], 1.0

    def slopes(self, source: Source, place: Place) -> Slopes:
        decay, profile, per_sigma, sigmas_off = place[:4]
        loading = source[0] * decay
        peak, by_loading = peak_deficit(loading)
        by_sigma = profile * per_sigma * (peak * sigmas_off**2 - 2 * loading * by_loading)
        by_y = -peak * profile * sigmas_off * per_sigma
        return self.expansion * by_sigma, by_y, profile * by_loading * decay, 0.0, 0.0


def build(turbine: Turbine, wake: Wake, most_thrust: float) -> Iea37:
    return Iea37(turbine.rotor_diameter_m / 8**0.5, wake.expansion or 0.0)
