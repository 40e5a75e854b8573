"""What each cable carries, what it costs, and what it loses."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from wakeline.electrical.network import Network
from wakeline.errors import InfeasibleError
from wakeline.finance import HOURS_PER_YEAR, present_value_factor
from wakeline.settings.cables import Cables
from wakeline.settings.economics import Finance
from wakeline.tables import read_table


def read_catalogue(path: Path) -> pd.DataFrame:
    """Return the cable types, thinnest first."""
    table = read_table(path, ["name", "ampacity_a", "resistance_ohm_per_km", "cost_per_m"])
    columns = {
        "name": table.names("name"),
        "ampacity_a": table.numbers("ampacity_a", positive=True),
        "resistance_ohm_per_km": table.numbers("resistance_ohm_per_km", 0),
        "cost_per_m": table.numbers("cost_per_m", 0),
    }
    return pd.DataFrame(columns).sort_values(["ampacity_a", "cost_per_m", "name"], ignore_index=True)


@dataclass(frozen=True)
class Production:
    """The distribution of the farm's power as a share of its rating, with the shares rising."""

    rated_mw: float
    shares: np.ndarray
    probability: np.ndarray

    @classmethod
    def of(cls, energy: xr.Dataset, rated_mw: float) -> "Production":
        power_mw = energy.farm_power_mw.to_numpy().ravel()
        shares, state = np.unique(power_mw / (energy.sizes["turbine"] * rated_mw), return_inverse=True)
        return cls(rated_mw, shares, np.bincount(state, energy.probability.to_numpy().ravel()))

    def moment(self, power: int) -> float:
        return float((self.shares**power * self.probability).sum())


def turbine_current_a(rated_mw: float, settings: Cables) -> float:
    """Return I = P / (√3 U cos φ)."""
    return 1e3 * rated_mw / (math.sqrt(3) * (settings.voltage_kv or math.nan) * settings.power_factor)


def turbines_carried(catalogue: pd.DataFrame, rated_mw: float, settings: Cables) -> np.ndarray:
    """Return how many turbines at full power each cable carries, not rounded. Refuse a catalogue that carries none."""
    current_a = turbine_current_a(rated_mw, settings)
    carried = settings.derating * catalogue.ampacity_a.to_numpy() / current_a
    if carried.max() < 1:
        raise InfeasibleError(
            f"no cable in cables.catalogue carries one turbine: it draws {current_a:.0f} A, and the largest ampacity "
            f"after derating is {carried.max() * current_a:.0f} A. Raise cables.voltage_kv or add a thicker cable."
        )
    return carried


@dataclass(frozen=True)
class Pricing:
    """The catalogue's figures for one farm, an entry a cable type."""

    names: list[str]
    carries: np.ndarray
    laid_cost_per_m: np.ndarray
    loss_mwh_per_m_year: np.ndarray
    """With one turbine behind it; the loss grows with the square of their number."""
    bay_cost: float
    worth_of_yearly_mwh: float

    @classmethod
    def of(cls, catalogue: pd.DataFrame, settings: Cables, production: Production, finance: Finance) -> "Pricing":
        watts_per_ohm = 3 * turbine_current_a(production.rated_mw, settings) ** 2 * production.moment(2)
        return cls(
            catalogue.name.tolist(),
            turbines_carried(catalogue, production.rated_mw, settings),
            catalogue.cost_per_m.to_numpy() + settings.laying_cost_per_m,
            HOURS_PER_YEAR * watts_per_ohm * catalogue.resistance_ohm_per_km.to_numpy() / 1e9,
            settings.feeder_bay_cost,
            present_value_factor(finance) * finance.energy_price_per_mwh,
        )

    def lifetime_cost_per_m(self, loads: np.ndarray) -> np.ndarray:
        """Return price plus lifetime losses by (load, cable); infinite where the cable can't carry the load."""
        loads = loads[:, None]
        cost = self.laid_cost_per_m + self.worth_of_yearly_mwh * self.loss_mwh_per_m_year * loads**2
        return np.where(loads <= self.carries, cost, np.inf)

    def investment(self, network: Network) -> float:
        return float((network.lengths_m * self.laid_cost_per_m[network.cables]).sum() + network.bays * self.bay_cost)

    def loss_mwh_per_year(self, network: Network) -> float:
        return float((network.lengths_m * self.loss_mwh_per_m_year[network.cables] * network.loads**2).sum())

    def lifetime_cost(self, network: Network) -> float:
        return self.investment(network) + self.worth_of_yearly_mwh * self.loss_mwh_per_year(network)
