"""The `economics` and `reliability` sections."""

from pydantic import Field

from wakeline.settings.base import NonNegative, Positive, Section

DEFAULT_CURRENCY = "EUR"


class EnergyPrice(Section):
    energy_price_per_mwh: NonNegative = 100.0
    """What energy sells for, and so what lost energy costs."""


class Finance(EnergyPrice):
    discount_rate: float = Field(0.06, ge=0, lt=1)
    """A year, as a fraction."""
    lifetime_years: float = Field(25.0, gt=0, le=200)
    """Years of operation."""


class Economics(Finance):
    currency: str = DEFAULT_CURRENCY
    """The unit of all money. Nothing is converted, and the default prices are in euros."""
    turbine_cost_per_mw: NonNegative = 1_400_000.0
    """Turbines, installed."""
    foundation_cost_per_mw: NonNegative = 700_000.0
    """Foundations, installed."""
    other_cost_per_mw: NonNegative = 900_000.0
    """All other investment but the array cables: substations, export, development."""
    operation_cost_per_mw_year: NonNegative = 70_000.0
    """Running costs, apart from cable repairs and the planned jobs."""


class Component(Section):
    failures_per_year: NonNegative
    """In one turbine."""
    downtime_h: NonNegative
    """For each failure."""


_LI_ET_AL = {
    "blades": Component(failures_per_year=0.1723, downtime_h=99.35),
    "pitch": Component(failures_per_year=0.1175, downtime_h=51.22),
    "drivetrain": Component(failures_per_year=0.0239, downtime_h=156.85),
    "generator": Component(failures_per_year=0.1189, downtime_h=179.34),
    "converter": Component(failures_per_year=0.1222, downtime_h=66.54),
    "other_electrical": Component(failures_per_year=0.2815, downtime_h=52.48),
}


class Reliability(Section):
    components: dict[str, Component] = Field(default=_LI_ET_AL)
    """A turbine's parts by name. Default: the six of Li et al., which any that you give replace as a whole."""
    failure_rate_scale: NonNegative = 1.0
    """Multiplies every failure rate."""
    repair_rate_scale: Positive = 1.0
    """Multiplies every repair rate, and so divides every downtime."""
