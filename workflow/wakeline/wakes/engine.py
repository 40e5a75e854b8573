"""A farm's power and yearly energy with wakes."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from wakeline import parallel
from wakeline.errors import InputError
from wakeline.finance import HOURS_PER_YEAR
from wakeline.geometry import TOLERANCE_M, close_pairs
from wakeline.settings.turbine import Turbine, Wake
from wakeline.wakes.curves import Curve, power_and_thrust, read_curve
from wakeline.wakes.iea37 import Iea37
from wakeline.wakes.jensen import Jensen
from wakeline.wakes.model import WakeModel
from wakeline.wakes.propagation import rose_power, turbine_power
from wakeline.wakes.superposition import RULES


@dataclass(frozen=True)
class Engine:
    """One type of turbine, with the model of its wake."""

    model: WakeModel
    curve: Curve
    rule: int

    @classmethod
    def build(cls, turbine: Turbine, wake: Wake) -> "Engine":
        diameter, expansion = turbine.rotor_diameter_m, wake.expansion or 0.0
        models: dict[str, WakeModel] = {
            "jensen": Jensen(diameter / 2, expansion, wake.rotor == "overlap"),
            "iea37": Iea37(diameter / 8**0.5, expansion),
        }
        return cls(models[wake.model], read_curve(turbine), RULES[wake.superposition])

    def farm_power_mw(self, xy: np.ndarray, direction_deg: float, speed_ms: float, running: np.ndarray) -> np.ndarray:
        """Return the farm's power in one wind, for each column of `running`, which is (turbine, column)."""
        free = np.full(running.shape[1], float(speed_ms))
        arrays = (xy - xy.mean(axis=0), float(direction_deg), free, np.ascontiguousarray(running))
        return turbine_power(self.model, self.curve, self.rule, *arrays).sum(axis=0)


class EnergyModel:
    """An engine in a wind rose."""

    def __init__(self, engine: Engine, rose: xr.DataArray) -> None:
        self.engine = engine
        self.directions_deg = np.array(rose.direction, float)
        self.speeds_ms = np.array(rose.speed, float)
        self.probability = np.array(rose.transpose("direction", "speed"), float, order="C")

    def aep_mwh(self, x_m: ArrayLike, y_m: ArrayLike) -> float:
        """Return the yearly energy of turbines at these positions, with wakes and before availability."""
        return float(self.evaluate(_checked(x_m, y_m))[1].sum())

    def evaluate(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the farm's power in MW by (direction, speed), and the yearly MWh by (direction, turbine)."""
        engine, centred = self.engine, xy - xy.mean(axis=0)

        def some_directions(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            wind = (self.directions_deg[rows], self.speeds_ms, self.probability[rows])
            return rose_power(engine.model, engine.curve, engine.rule, centred, *wind)

        shares = np.array_split(np.arange(len(self.directions_deg)), parallel.cores())
        farm_mw, expected_mw = map(np.concatenate, zip(*parallel.each(some_directions, shares), strict=True))
        return farm_mw, HOURS_PER_YEAR * expected_mw

    def wake_free_mwh(self) -> float:
        """Return the yearly energy of one turbine on its own."""
        return HOURS_PER_YEAR * float((self.probability * power_and_thrust(self.engine.curve, self.speeds_ms)[0]).sum())


def _checked(x_m: ArrayLike, y_m: ArrayLike) -> np.ndarray:
    x, y = np.asarray(x_m, float), np.asarray(y_m, float)
    if x.ndim != 1 or x.shape != y.shape or not x.size:
        raise InputError(f"x_m and y_m need one number for each turbine, but have shapes {x.shape} and {y.shape}.")
    xy = np.column_stack([x, y])
    if not np.isfinite(xy).all():
        raise InputError(f"The turbine at index {np.argmin(np.isfinite(xy).all(axis=1))} has no finite position.")
    for first, second in close_pairs(xy, TOLERANCE_M)[:1]:
        raise InputError(f"The turbines at indices {first} and {second} stand in the same place.")
    return xy
