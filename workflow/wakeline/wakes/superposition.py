"""How several wakes combine. Each rule keeps a running total that starts at 0."""

import math

from wakeline.compiled import inlined

QUADRATIC, LINEAR, GEOMETRIC, ENERGY_BALANCE = range(4)
RULES = {"quadratic": QUADRATIC, "linear": LINEAR, "geometric": GEOMETRIC, "energy_balance": ENERGY_BALANCE}


@inlined
def wake_term(rule: int, deficit: float, share: float, source_ratio: float) -> float:
    """Return one wake's part of the total. `source_ratio` is the speed at its turbine over the free speed."""
    if rule == QUADRATIC:
        return (share * deficit) ** 2
    if rule == LINEAR:
        return share * deficit
    if rule == GEOMETRIC:
        return -math.log1p(-min(share * deficit, 1 - 1e-15))
    return share * source_ratio**2 * deficit * (2 - deficit)


@inlined
def speed_ratio(rule: int, total: float) -> float:
    """Return the speed at a rotor over the free speed."""
    if rule == QUADRATIC:
        return max(1 - math.sqrt(total), 0.0)
    if rule == LINEAR:
        return max(1 - total, 0.0)
    if rule == GEOMETRIC:
        return math.exp(-total)
    return math.sqrt(max(1 - total, 0.0))
