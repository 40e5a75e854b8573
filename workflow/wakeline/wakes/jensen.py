"""Jensen's top-hat wake: δ = (1 − √(1 − Ct)) (R / (R + kx))² inside the radius R + kx."""

import math
from typing import NamedTuple

from wakeline.compiled import inlined


@inlined
def _covered_share(offset: float, wake: float, rotor: float) -> float:
    """The lens that two circles share, as a share of the smaller, which is the rotor."""
    if offset <= wake - rotor:
        return 1.0
    # The common chord lies this far from the rotor's centre, towards the wake's.
    chord_at = (offset**2 + rotor**2 - wake**2) / (2 * offset)
    half_chord = math.sqrt(max(rotor**2 - chord_at**2, 0.0))
    sectors = rotor**2 * math.atan2(half_chord, chord_at) + wake**2 * math.atan2(half_chord, offset - chord_at)
    return (sectors - offset * half_chord) / (math.pi * rotor**2)


class Jensen(NamedTuple):
    radius_m: float
    expansion: float
    overlap: bool

    def reach_m(self, x: float) -> float:
        return self.radius_m * (2 if self.overlap else 1) + self.expansion * x

    def source(self, thrust: float) -> float:
        return 1 - math.sqrt(1 - thrust)

    def place(self, x: float, y: float) -> tuple[float, float]:
        wake_m = self.radius_m + self.expansion * x
        return (self.radius_m / wake_m) ** 2, _covered_share(y, wake_m, self.radius_m) if self.overlap else 1.0

    def deficit(self, source: float, place: tuple[float, float]) -> tuple[float, float]:
        decay, share = place
        return source * decay, share
