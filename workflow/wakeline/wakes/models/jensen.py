"""Jensen's top-hat wake: δ = (1 − √(1 − Ct)) (R / (R + kx))² inside the radius R + kx."""

import math
from typing import NamedTuple

from wakeline.compiled import inlined
from wakeline.settings.turbine import Traits, Turbine, Wake
from wakeline.wakes.elementary import atan2
from wakeline.wakes.lanes import where
from wakeline.wakes.model import Place, Slopes, Source

TRAITS = Traits(expansion=0.04, rotors=["overlap", "centre"], needs_turbulence=False)


@inlined
def _lens(offset: float, wake: float, rotor: float) -> tuple[float, float, float]:
    """Return the share of the rotor that lies in the wake, and its slopes by the wake's radius and the offset."""
    # The common chord lies this far from the rotor's centre, towards the wake's.
    chord_at = min(max((offset**2 + rotor**2 - wake**2) / max(2 * offset, 1e-100), -rotor), rotor)
    chord_at = where(offset <= wake - rotor, -rotor, chord_at)
    half_chord, per_disc = math.sqrt((rotor - chord_at) * (rotor + chord_at)), 1 / (math.pi * rotor**2)
    rotor_angle, wake_angle = atan2(half_chord, chord_at, False), atan2(half_chord, offset - chord_at, False)
    area = rotor**2 * rotor_angle + wake**2 * wake_angle - offset * half_chord
    return area * per_disc, 2 * wake * wake_angle * per_disc, -2 * half_chord * per_disc


class Jensen(NamedTuple):
    radius_m: float
    expansion: float
    overlap: bool

    def reaches(self, x: float, y: float) -> bool:
        return y < self.radius_m * (1 + self.overlap) + self.expansion * x

    def source(self, thrust: float) -> Source:
        root = math.sqrt(1 - thrust)
        return 1 - root, root, 0.0, 0.0

    def place(self, x: float, y: float) -> Place:
        wake_m, k = self.radius_m + self.expansion * x, self.expansion
        share, by_radius, by_offset = _lens(y, wake_m, self.radius_m) if self.overlap else (1.0, 0.0, 0.0)
        per_wake = 1 / wake_m
        decay = (self.radius_m * per_wake) ** 2
        return decay, share, -2 * k * decay * per_wake, k * by_radius, by_offset

    def deficit(self, source: Source, place: Place) -> tuple[float, float]:
        return source[0] * place[0], place[1]

    def slopes(self, source: Source, place: Place) -> Slopes:
        induction, root, _, _ = source
        decay, _, decay_by_x, share_by_x, share_by_y = place
        return induction * decay_by_x, 0.0, 0.5 * decay / max(root, 1e-6), share_by_x, share_by_y


def build(turbine: Turbine, wake: Wake, most_thrust: float) -> Jensen:
    return Jensen(turbine.rotor_diameter_m / 2, wake.expansion or 0.0, wake.rotor == "overlap")
