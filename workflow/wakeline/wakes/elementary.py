"""Elementary functions in plain arithmetic, good to 1e-13. A loop that calls the C library's cannot be vectorised."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from wakeline.compiled import inlined

_LN2 = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(11, -1, -1))
_ATANH_SERIES = tuple(1 / n for n in range(19, 0, -2))
_TAN_PI_EIGHTHS = math.tan(math.pi / 8)
_MANTISSA_BITS, _BIAS = 52, 1023
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@intrinsic
def _same_bits(_: Any, value: Any) -> Any:
    """A double's bits as an integer, or an integer's as a double."""
    other = types.int64 if value == types.float64 else types.float64

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(other))

    return other(value), build


@inlined
def exp(x: float) -> float:
    """For x up to 700. Below −300 it gives exp(−300), whose square is still a normal double."""
    x = max(x, -300.0)
    twos = np.floor(x * (1 / _LN2) + 0.5)
    r, c = x - twos * _LN2, _EXP_SERIES
    upper = ((((c[0] * r + c[1]) * r + c[2]) * r + c[3]) * r + c[4]) * r + c[5]
    series = (((((upper * r + c[6]) * r + c[7]) * r + c[8]) * r + c[9]) * r + c[10]) * r + c[11]
    return series * _same_bits((np.int32(twos) + _BIAS) << _MANTISSA_BITS)


@inlined
def log(x: float) -> float:
    """For x above 0. It splits x into a power of two and a factor between √½ and √2."""
    twos = (_same_bits(x) - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    factor = _same_bits(_same_bits(x) - (twos << _MANTISSA_BITS))
    z, c = (factor - 1) / (factor + 1), _ATANH_SERIES
    s = z * z
    upper = (((c[0] * s + c[1]) * s + c[2]) * s + c[3]) * s + c[4]
    return 2 * z * (((((upper * s + c[5]) * s + c[6]) * s + c[7]) * s + c[8]) * s + c[9]) + np.int32(twos) * _LN2


@inlined
def atan2(y: float, x: float) -> float:
    """Good to 2e-7 only. The angle is folded to within π/8 of 0, where the arctangent's series is short."""
    low, high = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    folded = low > _TAN_PI_EIGHTHS * high
    z = (low - high if folded else low) / (low + high if folded else high)
    s, c = -z * z, _ATANH_SERIES
    angle = (
        z * ((((((c[3] * s + c[4]) * s + c[5]) * s + c[6]) * s + c[7]) * s + c[8]) * s + c[9]) + folded * math.pi / 4
    )
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)
