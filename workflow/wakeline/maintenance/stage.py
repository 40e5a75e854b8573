"""The maintenance stage."""

import math

import numpy as np
import pandas as pd

from wakeline.errors import InputError, listed
from wakeline.maintenance.front import Plan, Prices, compromise, find_front
from wakeline.maintenance.inputs import jobs_warnings, read_forecast, read_jobs
from wakeline.maintenance.losses import Stoppages
from wakeline.maintenance.rules import barred_hours, direct_costs, make_rules
from wakeline.maintenance.scenarios import make_scenarios
from wakeline.progress import Progress
from wakeline.results import Result, Stage, Stored
from wakeline.settings.economics import EnergyPrice
from wakeline.settings.maintenance import Maintenance
from wakeline.settings.turbine import Turbine, Wake
from wakeline.wakes.curves import read_curve
from wakeline.wakes.engine import Engine


def _pareto_table(front: list[Plan]) -> pd.DataFrame:
    table = pd.DataFrame(front).drop(columns="starts").reset_index(names="point")
    return table.assign(chosen=table.point == compromise(front))


def _schedules_table(front: list[Plan], jobs: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (point, job, jobs.turbine[job], start, jobs.duration_h[job], forecast.time[start])
        for point, plan in enumerate(front)
        for job, start in enumerate(plan.starts)
    ]
    return pd.DataFrame(rows, columns=["point", "job", "turbine", "start_h", "duration_h", "start"])


class MaintenanceStage(Stage):
    maintenance: Maintenance
    turbine: Turbine
    wake: Wake
    economics: EnergyPrice
    seed: int

    def check(self) -> list[str]:
        read_curve(self.turbine)
        read_forecast(self.maintenance)
        return jobs_warnings(self.maintenance.jobs)

    def check_turbines(self, ids: list[str], fixed: pd.DataFrame | None) -> None:
        if unknown := sorted({turbine for group in self.maintenance.never_together for turbine in group} - set(ids)):
            raise InputError(
                f"maintenance.never_together: the layout has no {listed(unknown)}; it has {listed(ids, 5)}."
            )
        jobs, forecast = read_jobs(self.maintenance.jobs, ids), read_forecast(self.maintenance)
        rules = make_rules(jobs, forecast, make_scenarios(forecast, None, 0), self.maintenance)
        # Which hours are too windy isn't known until the scenarios are drawn.
        rules.without("maintenance.weather.max_wind_ms").check_windows()

    def run(self, earlier: Stored) -> Result:
        settings, layout, progress = self.maintenance, earlier.table("layout"), Progress(self.maintenance.time_limit_s)
        jobs, forecast = read_jobs(settings.jobs, layout.id.tolist()), read_forecast(settings)
        scenarios = make_scenarios(forecast, settings.uncertainty, self.seed)
        rules = make_rules(jobs, forecast, scenarios, settings)
        stoppages = Stoppages(Engine.build(self.turbine, self.wake), layout, rules.turbines, scenarios)
        prices = Prices(*direct_costs(jobs, rules.night, settings), self.economics.energy_price_per_mwh)
        front = find_front(rules, stoppages, prices, settings.pareto_points, settings.effort, progress)
        barred = np.any([np.zeros(len(forecast), bool), *barred_hours(forecast, scenarios, settings).values()], axis=0)
        scenarios = scenarios.assign(night=("hour", rules.night), barred=("hour", barred))
        chosen, warnings = front[compromise(front)], [*jobs_warnings(settings.jobs), *progress.warnings()]
        if any(math.isnan(plan.gap) for plan in front) and not progress.cut_short:
            warnings.append(
                "So many sets of jobs may work at once that the search kept only the strongest wake interactions. "
                "The plans' costs and energies are exact, but no gap is proven."
            )
        data = {
            "scenarios": scenarios,
            "pareto": _pareto_table(front),
            "schedules": _schedules_table(front, jobs, forecast),
        }
        return Result(data, {"cost": chosen.cost, "energy_mwh": chosen.energy_mwh}, warnings)
