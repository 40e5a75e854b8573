"""The energy stage."""

import pandas as pd
import xarray as xr

from wakeline.geometry import coordinates
from wakeline.results import Result, Stage, Stored
from wakeline.settings.turbine import Turbine, Wake
from wakeline.wakes.curves import read_curve
from wakeline.wakes.engine import EnergyModel, Engine


def assess_energy(layout: pd.DataFrame, model: EnergyModel) -> xr.Dataset:
    """Return each turbine's yearly energy and the farm's power in each wind state."""
    farm_mw, energy_mwh = model.evaluate(coordinates(layout))
    return xr.Dataset(
        {
            "aep_mwh": ("turbine", energy_mwh.sum(axis=0)),
            "farm_power_mw": (("direction", "speed"), farm_mw),
            "probability": (("direction", "speed"), model.probability),
        },
        {"turbine": layout.id.tolist(), "direction": model.directions_deg, "speed": model.speeds_ms},
    )


class EnergyStage(Stage):
    turbine: Turbine
    wake: Wake

    def check(self) -> list[str]:
        read_curve(self.turbine)
        return []

    def run(self, earlier: Stored) -> Result:
        layout = earlier.table("layout")
        model = EnergyModel(Engine.build(self.turbine, self.wake), earlier.dataset("wind").probability)
        energy = assess_energy(layout, model)
        summary = {"aep_mwh": float(energy.aep_mwh.sum()), "wake_free_aep_mwh": len(layout) * model.wake_free_mwh()}
        return Result({"energy": energy}, summary)
