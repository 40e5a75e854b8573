"""What a schedule must keep to, and what it costs apart from lost energy. Rules are named by their study keys."""

import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from wakeline.errors import InfeasibleError
from wakeline.maintenance.inputs import CREWS
from wakeline.settings.maintenance import Maintenance, Night


@dataclass(frozen=True)
class Limit:
    """In each hour, the `demand` of the jobs that count then must be within `most`."""

    counts: Literal["working", "starting", "moving"]
    demand: np.ndarray
    most: np.ndarray


@dataclass(frozen=True)
class Rules:
    turbines: list[str]
    durations_h: np.ndarray
    night: np.ndarray
    windows: dict[str, np.ndarray]
    """For each rule, the hours in which it lets each job work."""
    limits: dict[str, Limit]
    apart: dict[str, list[str]]
    night_totals_h: dict[str, float]

    @property
    def hours(self) -> int:
        return len(self.night)

    def names(self) -> list[str]:
        return [*self.windows, *self.limits, *self.apart, *self.night_totals_h]

    def without(self, name: str) -> "Rules":
        rules = copy.deepcopy(self)
        for kind in (rules.windows, rules.limits, rules.apart, rules.night_totals_h):
            kind.pop(name, None)
        return rules

    def starts(self, job: int) -> list[int]:
        """Return the hours at which a job can start and run through open hours alone."""
        is_open = np.all([np.ones(self.hours, bool), *(window[job] for window in self.windows.values())], axis=0)
        duration = self.durations_h[job]
        return [hour for hour in range(self.hours - duration + 1) if is_open[hour : hour + duration].all()]

    def allow_together(self, jobs: tuple[int, ...], hour: int) -> bool:
        stopped = {self.turbines[job] for job in jobs}
        working = (limit for limit in self.limits.values() if limit.counts == "working")
        within = all(sum(limit.demand[job] for job in jobs) <= limit.most[hour] for limit in working)
        return within and all(len(stopped.intersection(group)) <= 1 for group in self.apart.values())

    def check_windows(self) -> None:
        """Refuse a job that has nowhere to go even on its own, and name the fewest rules that shut it out."""
        for job in (job for job in range(len(self.turbines)) if not self.starts(job)):
            blamed = self
            for name in self.windows:
                blamed = blamed if blamed.without(name).starts(job) else blamed.without(name)
            causes = " and ".join(blamed.windows) or f"the forecast's length of {self.hours} h"
            raise InfeasibleError(
                f"the job on {self.turbines[job]} (number {job + 1} in maintenance.jobs) finds no "
                f"{self.durations_h[job]} unbroken hours within {causes}."
            )


def night_hours(forecast: pd.DataFrame, night: Night | None) -> np.ndarray:
    if night is None:
        return np.zeros(len(forecast), bool)
    clock = forecast.time.dt.hour.to_numpy()
    if night.from_hour <= night.to_hour:
        return (night.from_hour <= clock) & (clock < night.to_hour)
    return (night.from_hour <= clock) | (clock < night.to_hour)


def barred_hours(forecast: pd.DataFrame, scenarios: xr.Dataset, settings: Maintenance) -> dict[str, np.ndarray]:
    barred, weather = {}, settings.weather
    if weather.max_wind_ms is not None:
        barred["maintenance.weather.max_wind_ms"] = scenarios.speed.max("scenario").to_numpy() > weather.max_wind_ms
    if weather.max_wave_m is not None:
        barred["maintenance.weather.max_wave_m"] = forecast.wave_height_m.to_numpy() > weather.max_wave_m
    return barred


def _emissions_kg(jobs: pd.DataFrame, settings: Maintenance) -> pd.Series:
    rates = settings.emissions
    by_vessel = rates.vessel_kg_per_kg_km * (rates.person_kg * jobs.vessel_crew + jobs.vessel_load_kg)
    by_air = rates.helicopter_kg_per_kg_km * (rates.person_kg * jobs.helicopter_crew + jobs.helicopter_load_kg)
    return 2 * rates.shore_distance_km * (by_vessel + by_air)


def make_rules(jobs: pd.DataFrame, forecast: pd.DataFrame, scenarios: xr.Dataset, settings: Maintenance) -> Rules:
    hours = len(forecast)
    windows = {
        name: np.tile(~barred, (len(jobs), 1)) for name, barred in barred_hours(forecast, scenarios, settings).items()
    }
    windows["the jobs' deadline_h"] = np.arange(hours) + 1 <= jobs.deadline_h.to_numpy()[:, None]
    stated: dict[str, tuple[Literal["working", "starting", "moving"], pd.Series, float | str | None]] = {
        "available.crew": ("working", jobs[CREWS].sum(axis=1), settings.available.crew),
        "available.vessels": ("working", jobs.vessels, settings.available.vessels),
        "available.helicopters": ("working", jobs.helicopters, settings.available.helicopters),
        "movements_per_h.vessels": ("moving", jobs.vessels, settings.movements_per_h.vessels),
        "movements_per_h.helicopters": ("moving", jobs.helicopters, settings.movements_per_h.helicopters),
        "emissions.max_kg_per_h": ("starting", _emissions_kg(jobs, settings), settings.emissions.max_kg_per_h),
    }
    limits = {
        f"maintenance.{key}": Limit(
            counts, demand.to_numpy(), forecast[most].to_numpy() if isinstance(most, str) else np.full(hours, most)
        )
        for key, (counts, demand, most) in stated.items()
        if most is not None
    }
    apart = {f"maintenance.never_together [{', '.join(group)}]": group for group in settings.never_together}
    night_h = settings.night.max_work_h if settings.night else None
    totals = {} if night_h is None else {"maintenance.night.max_work_h": night_h}
    return Rules(
        jobs.turbine.tolist(),
        jobs.duration_h.to_numpy(),
        night_hours(forecast, settings.night),
        windows,
        limits,
        apart,
        totals,
    )


def direct_costs(jobs: pd.DataFrame, night: np.ndarray, settings: Maintenance) -> tuple[float, np.ndarray]:
    """Return the fixed cost of all jobs, and the cost of each (job, hour) of work."""
    prices = settings.costs
    fixed = jobs.material_cost + jobs.monitoring_cost + prices.infrastructure_per_job
    fixed += prices.vessel_per_job * jobs.vessels + prices.helicopter_per_job * jobs.helicopters
    crews = jobs[CREWS] @ [prices.vessel_crew_per_h, prices.helicopter_crew_per_h, prices.onshore_crew_per_h]
    hourly = crews + prices.vessel_per_h * jobs.vessels + prices.helicopter_per_h * jobs.helicopters
    return float(fixed.sum()), np.outer(hourly, np.where(night, settings.night.cost_factor if settings.night else 1, 1))
