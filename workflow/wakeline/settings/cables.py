"""The `cables` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wakeline.settings.base import AsOther, AsText, ByForm, Count, InputFile, NonNegative, Search


class Cables(Search):
    method: Literal["auto"] = "auto"
    """The search."""
    objective: Literal["cost", "length"] = "cost"
    """Minimise investment plus lifetime losses, or the routed length."""
    substations: Annotated[Annotated[InputFile, AsText] | Annotated[Count, AsOther], ByForm] = 1
    """A file of positions, or how many to site."""
    catalogue: InputFile | None = None
    """The cable types to choose from."""
    voltage_kv: float | None = Field(None, gt=0, le=1000)
    """The array's line voltage. A catalogue needs it."""
    power_factor: float = Field(1.0, gt=0, le=1)
    """cos φ of the turbines."""
    derating: float = Field(1.0, gt=0, le=1)
    """The share of a cable's ampacity that may be used."""
    laying_cost_per_m: NonNegative = 150.0
    """Added to each cable's price."""
    feeder_bay_cost: NonNegative = 360_000.0
    """For each link that ends at a substation."""
    topology: Literal["branched", "strings"] = "branched"
    """Whether a feeder may branch."""
    max_turbines_per_feeder: Count | None = None
    """A limit beside the ampacity. Needed if there is no catalogue."""
    max_feeders: Count | None = None
    """The most links at one substation, ties included."""
    max_links_per_turbine: Count | None = None
    """The most links at one turbine, ties included."""
    clearance_m: NonNegative = 0.0
    """How far a route keeps from every turbine but its own two ends."""
    stay_inside: bool = False
    """Keep routes within `site.boundary`."""

    @model_validator(mode="after")
    def _has_a_capacity(self) -> Self:
        if self.catalogue and self.voltage_kv is None:
            raise ValueError("a catalogue needs the key voltage_kv, such as 66")
        if not self.catalogue and self.objective == "cost":
            raise ValueError("objective: cost needs the key catalogue. Give one, or use objective: length")
        if not self.catalogue and self.max_turbines_per_feeder is None:
            raise ValueError("give a catalogue or max_turbines_per_feeder, to say how much a cable carries")
        return self

    def idle_keys(self) -> dict[str, str]:
        keys = ["voltage_kv", "power_factor", "derating", "laying_cost_per_m", "feeder_bay_cost"]
        return {} if self.catalogue else dict.fromkeys(keys, "without cables.catalogue")
