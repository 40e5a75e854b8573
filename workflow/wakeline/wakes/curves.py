"""A turbine's power and thrust as functions of the speed that it sees."""

from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from wakeline.compiled import expose_methods, kernel
from wakeline.errors import InputError
from wakeline.settings.turbine import CurveShape, Turbine
from wakeline.tables import read_table

AIR_DENSITY_KG_M3 = 1.225


class Curve(Protocol):
    def power_mw(self, speed_ms: float) -> float: ...

    def thrust(self, speed_ms: float) -> float: ...


expose_methods(Curve)


class ShapedCurve(NamedTuple):
    """Below rated speed the power is linear × u + cubic × u³, with u = speed − origin."""

    cut_in_ms: float
    rated_ms: float
    cut_out_ms: float
    rated_mw: float
    origin_ms: float
    linear: float
    cubic: float
    thrust_coefficient: float

    def power_mw(self, speed_ms: float) -> float:
        u = speed_ms - self.origin_ms
        rising = min(u * (self.linear + self.cubic * u * u), self.rated_mw)
        power = self.rated_mw if speed_ms >= self.rated_ms else rising
        return power if (speed_ms >= self.cut_in_ms) & (speed_ms <= self.cut_out_ms) else 0.0

    def thrust(self, speed_ms: float) -> float:
        return self.thrust_coefficient if speed_ms <= self.cut_out_ms else 0.0


class TabulatedCurve(NamedTuple):
    """Linear between rows, and 0 outside them."""

    speeds_ms: np.ndarray
    powers_mw: np.ndarray
    thrusts: np.ndarray

    def power_mw(self, speed_ms: float) -> float:
        return _interpolate(self.speeds_ms, self.powers_mw, speed_ms)

    def thrust(self, speed_ms: float) -> float:
        return _interpolate(self.speeds_ms, self.thrusts, speed_ms)


@kernel
def _interpolate(speeds: np.ndarray, values: np.ndarray, speed: float) -> float:
    if not speeds[0] <= speed <= speeds[-1]:
        return 0.0
    # Rows are mostly evenly spaced, so this guess is seldom far off.
    last = len(speeds) - 2
    row = min(int((speed - speeds[0]) / (speeds[-1] - speeds[0]) * (last + 1)), last)
    while speed < speeds[row]:
        row -= 1
    while speed > speeds[row + 1]:
        row += 1
    return values[row] + (values[row + 1] - values[row]) * (speed - speeds[row]) / (speeds[row + 1] - speeds[row])


@kernel
def _sample(curve: Curve, speeds_ms: np.ndarray) -> np.ndarray:
    values = np.empty((2, len(speeds_ms)))
    for i, speed in enumerate(speeds_ms):
        values[0, i], values[1, i] = curve.power_mw(speed), curve.thrust(speed)
    return values


def power_and_thrust(curve: Curve, speeds_ms: np.ndarray) -> np.ndarray:
    """Return the power in MW and the thrust coefficient, stacked, each in the shape of `speeds_ms`."""
    return _sample(curve, np.array(speeds_ms, float).ravel()).reshape(2, *np.shape(speeds_ms))


def _from_shape(shape: CurveShape, turbine: Turbine) -> ShapedCurve:
    rated, span = turbine.rated_power_mw, shape.rated_ms - shape.cut_in_ms
    swept_m2 = np.pi * turbine.rotor_diameter_m**2 / 4
    origin, linear, cubic = {
        "linear_ramp": (shape.cut_in_ms, rated / span, 0.0),
        "cubic_ramp": (shape.cut_in_ms, 0.0, rated / span**3),
        "power_coefficient": (0.0, 0.0, 0.5e-6 * AIR_DENSITY_KG_M3 * (shape.power_coefficient or 0) * swept_m2),
    }[shape.shape]
    speeds = (shape.cut_in_ms, shape.rated_ms, shape.cut_out_ms)
    return ShapedCurve(*speeds, rated, origin, linear, cubic, shape.thrust_coefficient)


def _from_file(path: Path, rated_mw: float) -> TabulatedCurve:
    table = read_table(path, ["speed_ms", "power_kw", "thrust_coefficient"])
    speeds, powers_kw = table.numbers("speed_ms", 0, 100), table.numbers("power_kw", 0)
    table.refuse(np.diff(speeds, prepend=-1) <= 0, "speed_ms", "Speeds must rise from row to row.")
    if len(table) < 2:
        raise InputError(f"{path}: a curve needs at least two rows.")
    if not 0.9 <= powers_kw.max() / (1e3 * rated_mw) <= 1.1:
        raise InputError(
            f"{path}: power_kw peaks at {powers_kw.max():g}, but turbine.rated_power_mw is {rated_mw:g}. "
            "Give the curve in kW, and a rating within 10% of its peak."
        )
    # Measured curves pass 1 near cut-in, where momentum theory has no answer.
    return TabulatedCurve(speeds, powers_kw / 1e3, np.minimum(table.numbers("thrust_coefficient", 0, 2), 1))


def read_curve(turbine: Turbine) -> Curve:
    if isinstance(turbine.curve, CurveShape):
        return _from_shape(turbine.curve, turbine)
    return _from_file(turbine.curve, turbine.rated_power_mw)
