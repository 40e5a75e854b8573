"""The `maintenance` section. A limit that is left out doesn't apply."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wakeline.settings.base import AsOther, AsText, ByForm, InputFile, NonNegative, Search, Section


def _number_if_numeric(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


HourlyLimit = Annotated[
    Annotated[str, AsText] | Annotated[NonNegative, AsOther], ByForm, BeforeValidator(_number_if_numeric)
]


class Uncertainty(Section):
    speed_sd_fraction: float = Field(0.0, ge=0, le=1)
    """Standard deviation of the speed's error, as a share of the forecast speed."""
    direction_sd_deg: float = Field(0.0, ge=0, le=180)
    """Standard deviation of the direction's error."""
    samples: int = Field(2000, ge=1, le=10_000)
    """Paths drawn by Latin hypercube."""
    scenarios: int = Field(20, ge=1, le=1000)
    """Weighted paths that are kept."""

    @model_validator(mode="after")
    def _enough_samples(self) -> Self:
        if self.scenarios > self.samples:
            raise ValueError("scenarios are chosen among the samples, so samples must be at least scenarios")
        return self


class Weather(Section):
    max_wind_ms: NonNegative | None = None
    """No work in an hour in which any scenario is windier."""
    max_wave_m: NonNegative | None = None
    """No work in an hour whose `wave_height_m` is higher."""


class Movements(Section):
    vessels: HourlyLimit | None = None
    """The most in an hour: a number, or a column of the forecast."""
    helicopters: HourlyLimit | None = None
    """The most in an hour: a number, or a column of the forecast."""


class Available(Movements):
    crew: HourlyLimit | None = None
    """The most in an hour, over all three crews: a number, or a column of the forecast."""


class Night(Section):
    from_hour: int = Field(18, ge=0, le=24)
    """The first clock hour of the night."""
    to_hour: int = Field(6, ge=0, le=24)
    """The first clock hour of the day."""
    cost_factor: NonNegative = 1.0
    """Multiplies hourly costs at night."""
    max_work_h: NonNegative | None = None
    """The most job-hours at night, over the whole plan."""


class Emissions(Section):
    max_kg_per_h: NonNegative | None = None
    """The most greenhouse gas for the jobs that start in one hour."""
    shore_distance_km: NonNegative = 30.0
    """One way."""
    person_kg: NonNegative = 80.0
    """The mass of one of the crew."""
    vessel_kg_per_kg_km: NonNegative = 0.0002
    """Gas for each kilogram carried a kilometre by vessel."""
    helicopter_kg_per_kg_km: NonNegative = 0.002
    """Gas for each kilogram carried a kilometre by helicopter."""

    def idle_keys(self) -> dict[str, str]:
        return dict.fromkeys(type(self).model_fields, "without max_kg_per_h") if self.max_kg_per_h is None else {}


class Costs(Section):
    infrastructure_per_job: NonNegative = 1500.0
    """For each job."""
    vessel_per_job: NonNegative = 2500.0
    """For each vessel of a job."""
    helicopter_per_job: NonNegative = 4000.0
    """For each helicopter of a job."""
    vessel_per_h: NonNegative = 250.0
    """For each vessel."""
    helicopter_per_h: NonNegative = 900.0
    """For each helicopter."""
    vessel_crew_per_h: NonNegative = 90.0
    """For each person."""
    helicopter_crew_per_h: NonNegative = 120.0
    """For each person."""
    onshore_crew_per_h: NonNegative = 50.0
    """For each person."""


class Maintenance(Search):
    method: Literal["auto"] = "auto"
    """The ε-constraint method on a mixed-integer program."""
    jobs: InputFile
    """The table of jobs."""
    forecast: InputFile
    """Hourly wind at hub height."""
    uncertainty: Uncertainty | None = None
    """The forecast's errors. Without it, the forecast is the one scenario."""
    pareto_points: int = Field(5, ge=1, le=200)
    """How many floors on energy to try, both ends included. With 1, only the cheapest plan is found."""
    campaigns_per_year: NonNegative = 1.0
    """How often a year the chosen plan is counted in the cost of energy."""
    never_together: list[Annotated[list[str], Field(min_length=2)]] = Field(default=[])
    """Lists of turbines, of which at most one is stopped in any hour."""
    weather: Weather = Weather()
    available: Available = Available()
    movements_per_h: Movements = Movements()
    night: Night | None = None
    """Without it, all hours count as day."""
    emissions: Emissions = Emissions()
    costs: Costs = Costs()
