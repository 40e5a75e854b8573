"""What the engine asks of a wake model. A model is a NamedTuple of its parameters with these methods."""

import importlib
from typing import Any, Protocol

import wakeline.wakes.models
from wakeline.compiled import expose_methods
from wakeline.settings.turbine import Turbine, Wake

# Further out than this many σ, a Gaussian wake is below 1e-16 of its peak, which a double cannot add to 1.
REACH_SIGMAS = 8.6

Source = tuple[float, float, float, float]
Slopes = tuple[float, float, float, float, float]


class WakeModel(Protocol):
    """x is the distance downwind of the turbine that casts the wake, and y ≥ 0 the distance across.

    The work is split so that what depends only on the thrust, or only on the place, is done once.
    """

    def reaches(self, x: float, y: float) -> bool:
        """Return whether a rotor there can feel the wake at any thrust. Every pair is asked, so keep it cheap."""

    def source(self, thrust: float) -> Source:
        """Return four numbers that hold what the wake needs of the thrust coefficient."""

    def place(self, x: float, y: float) -> Any:
        """Return a tuple of what the wake needs of the place."""

    def deficit(self, source: Source, place: Any) -> tuple[float, float]:
        """Return the fractional loss of speed δ, and the share η of the rotor that feels it."""

    def slopes(self, source: Source, place: Any) -> Slopes:
        """Return ∂δ/∂x, ∂δ/∂y, ∂δ/∂Ct, ∂η/∂x and ∂η/∂y."""


expose_methods(WakeModel)


def build_model(turbine: Turbine, wake: Wake, most_thrust: float) -> WakeModel:
    """Return the model that `wake` names. Importing their whole package puts them all in each kernel's code hash."""
    return importlib.import_module(f"{wakeline.wakes.models.__name__}.{wake.model}").build(turbine, wake, most_thrust)
