"""The `turbine` and `wake` sections."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wakeline.settings.base import AsOther, AsText, ByForm, InputFile, NonNegative, Positive, Section

_EXPANSION = {"jensen": 0.04, "iea37": 0.0324555}


class CurveShape(Section):
    shape: Literal["cubic_ramp", "linear_ramp", "power_coefficient"]
    """How power rises from cut-in to rated speed."""
    cut_in_ms: NonNegative
    """The lowest speed that gives power."""
    rated_ms: Positive
    """The lowest speed that gives rated power."""
    cut_out_ms: Positive
    """The highest speed that gives power."""
    thrust_coefficient: float = Field(ge=0, le=1)
    """Constant up to cut-out, below cut-in too, and 0 above."""
    power_coefficient: float | None = Field(None, gt=0, le=16 / 27)
    """Needed by the shape of that name."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.cut_in_ms < self.rated_ms <= self.cut_out_ms:
            raise ValueError("the speeds must rise from cut_in_ms through rated_ms to cut_out_ms")
        if self.shape == "power_coefficient" and self.power_coefficient is None:
            raise ValueError("this shape needs the key power_coefficient, such as 0.44")
        return self

    def idle_keys(self) -> dict[str, str]:
        return {} if self.shape == "power_coefficient" else {"power_coefficient": f"with shape: {self.shape}"}


class Rating(Section):
    rated_power_mw: float = Field(gt=0, le=100)
    """Rated power."""


class TurbineSize(Rating):
    rotor_diameter_m: float = Field(gt=0, le=1000)
    """Rotor diameter."""


class Turbine(TurbineSize):
    hub_height_m: float = Field(gt=3, le=1000)
    """Hub height above the sea."""
    curve: Annotated[Annotated[InputFile, AsText] | Annotated[CurveShape, AsOther], ByForm]
    """A table of power and thrust, or a shape."""


class Wake(Section):
    model: Literal["jensen", "iea37"] = "jensen"
    """The single wake."""
    expansion: float | None = Field(None, ge=0, le=1)
    """How fast a wake widens. Default: 0.04 for `jensen`, 0.0324555 for `iea37`."""
    superposition: Literal["quadratic", "linear", "geometric", "energy_balance"] = "quadratic"
    """How several wakes combine."""
    rotor: Literal["overlap", "centre"] | None = None
    """Weigh a wake by the share of the rotor that it covers (the default for `jensen`), or take it at the hub."""

    @model_validator(mode="after")
    def _defaults_of_model(self) -> Self:
        if self.expansion is None:
            self.expansion = _EXPANSION[self.model]
        if self.rotor is None and self.model == "jensen":
            self.rotor = "overlap"
        return self

    def idle_keys(self) -> dict[str, str]:
        return {} if self.model == "jensen" else {"rotor": f"with model: {self.model}, which is taken at the hub"}
