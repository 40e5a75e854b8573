"""What the engine asks of a wake model. A model is a NamedTuple of its parameters with these methods."""

from typing import Protocol

from wakeline.compiled import expose_methods


class WakeModel(Protocol):
    """x is the distance downwind of the turbine that casts the wake, and y ≥ 0 the distance across.

    The work is split so that what depends only on the thrust, or only on the place, is done once.
    """

    def reach_m(self, x: float) -> float:
        """Return the y beyond which a rotor feels nothing."""

    def source(self, thrust: float) -> float:
        """Return what `deficit` needs of the thrust coefficient."""

    def place(self, x: float, y: float) -> tuple[float, float]:
        """Return what `deficit` needs of the place."""

    def deficit(self, source: float, place: tuple[float, float]) -> tuple[float, float]:
        """Return the fractional loss of speed δ, and the share η of the rotor that feels it."""


expose_methods(WakeModel)
