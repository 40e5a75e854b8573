"""What the engine asks of a wake model. A model is a NamedTuple of its parameters with these methods."""

import importlib
from typing import Protocol

import wakeline.wakes.models
from wakeline.compiled import expose_methods
from wakeline.settings.turbine import Turbine, Wake

# Further out than this many σ, a Gaussian wake is below 1e-9 of its peak.
REACH_SIGMAS = 6.5

Source = tuple[float, float, float, float]
Place = tuple[float, ...]
Slopes = tuple[float, float, float, float, float]


class WakeModel(Protocol):
    """x is the distance downwind of the turbine that casts the wake, and y ≥ 0 the distance across.

    The work is split so that what depends only on the thrust, or only on the place, is done once.
    Any number here may be `lanes`.
    """

    def reaches(self, x: float, y: float) -> bool:
        """Return whether a rotor there can feel the wake at any thrust. Every pair is asked, so keep it cheap."""

    def source(self, thrust: float) -> Source:
        """Return four numbers that hold what the wake needs of the thrust coefficient."""

    def place(self, x: float, y: float) -> Place:
        """Return up to five numbers that hold what the wake needs of the place. They may come back padded."""

    def deficit(self, source: Source, place: Place) -> tuple[float, float]:
        """Return the fractional loss of speed δ, and the share η of the rotor that feels it."""

    def slopes(self, source: Source, place: Place) -> Slopes:
        """Return ∂δ/∂x, ∂δ/∂y, ∂δ/∂Ct, ∂η/∂x and ∂η/∂y."""


expose_methods(WakeModel)


def build_model(turbine: Turbine, wake: Wake, most_thrust: float) -> WakeModel:
    """Return the model that `wake` names. Importing their whole package puts them all in each kernel's code hash."""
    return importlib.import_module(f"{wakeline.wakes.models.__name__}.{wake.model}").build(turbine, wake, most_thrust)
