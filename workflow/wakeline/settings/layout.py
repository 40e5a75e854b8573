"""The `layout` section."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wakeline.settings.base import InputFile, NonNegative, Search, Section


class TurbulenceLimit(Section):
    max_effective_turbulence: float | None = Field(None, gt=0, lt=1)
    """A limit for every turbine, as a fraction. It needs `wake.turbulence_intensity`."""


class Layout(TurbulenceLimit, Search):
    method: Literal["auto", "fixed", "lattice", "gradient", "genetic", "swarm", "random_search", "grid_milp"] = "auto"
    """How to search for the most energy; `fixed` takes `positions` as they are."""
    turbines: int | None = Field(None, ge=1, le=5000)
    """How many to place. Default: as many as `boxes` or `positions` has."""
    positions: InputFile | None = None
    """The layout under `fixed`; otherwise a start that the result never falls below."""
    boxes: InputFile | None = None
    """A rectangle for each turbine to stay in."""
    min_spacing_m: NonNegative | None = None
    """The least distance between turbines. Default: two rotor diameters in a search, none under `fixed`."""

    @model_validator(mode="after")
    def _says_what_to_place(self) -> Self:
        if self.method == "fixed" and not self.positions:
            raise ValueError("method: fixed needs the key positions, a CSV file with id, x_m and y_m")
        if not (self.turbines or self.positions or self.boxes):
            raise ValueError("say how many turbines to place, with the key turbines")
        return self

    def idle_keys(self) -> dict[str, str]:
        keys = ["turbines", "effort", "time_limit_s"] if self.method == "fixed" else []
        return dict.fromkeys(keys, "with method: fixed")
