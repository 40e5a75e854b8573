"""A turbine's availability, from two-state Markov components in series."""

import math

from wakeline.finance import HOURS_PER_YEAR
from wakeline.settings.economics import Reliability


def availability(reliability: Reliability) -> float:
    """Return 1 / (1 + Σ λ/μ), with λ each component's failure rate and μ the inverse of its downtime."""
    down_h = math.fsum(part.failures_per_year * part.downtime_h for part in reliability.components.values())
    return 1 / (1 + down_h / HOURS_PER_YEAR * reliability.failure_rate_scale / reliability.repair_rate_scale)
