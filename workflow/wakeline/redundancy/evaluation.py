"""The life-cycle cost of a network with ties."""

from dataclasses import dataclass

import numpy as np

from wakeline.electrical.network import Network
from wakeline.electrical.sizing import Pricing, Production
from wakeline.finance import present_value_factor
from wakeline.redundancy.faults import Output, fault_effects
from wakeline.settings.economics import Finance
from wakeline.settings.redundancy import Redundancy


@dataclass(frozen=True)
class Appraisal:
    investment: float
    loss_mwh_per_year: float
    repair_cost_per_year: float
    eens_mwh_per_year: float
    yearly_cost: float
    """Losses, repairs and energy not supplied."""
    life_cycle_cost: float
    looped: np.ndarray
    """For each closed link, whether a tie can bypass it."""
    meets_n_minus_1: bool


class Evaluator:
    """Prices designs that add ties to one radial network, and may change its cables."""

    def __init__(
        self, radial: Network, pricing: Pricing, production: Production, settings: Redundancy, finance: Finance
    ) -> None:
        self.pricing, self.settings, self.finance = pricing, settings, finance
        self._output, self._rated_mw = Output.of(production), production.rated_mw
        self._turbines = radial.farm.turbines
        feeder = np.arange(self._turbines)
        while (inner := radial.ends[feeder, 1] < self._turbines).any():
            feeder[inner] = radial.ends[feeder[inner], 1]
        self._tripped_mw = radial.loads[feeder] * production.rated_mw * production.moment(1)

    def appraise(self, network: Network) -> Appraisal:
        settings, closed = self.settings, self._turbines
        room = self.pricing.carries[network.cables]
        lost, looped, whole = fault_effects(network.ends, network.loads, room, closed, self._output)
        switches = np.full(len(network.ends), 2)
        switches[:closed] = 1 + looped
        repairs = eens = 0.0
        for rates, part in (
            (settings.cable.failures_per_km_year * network.lengths_m / 1e3, settings.cable),
            (settings.switch.failures_per_year * switches, settings.switch),
        ):
            mwh = (
                settings.switching_h * self._tripped_mw + (part.repair_h - settings.switching_h) * self._rated_mw * lost
            )
            repairs += settings.failure_rate_scale * float(rates.sum()) * part.repair_cost
            eens += settings.failure_rate_scale * float(rates[:closed] @ mwh)
        investment = self.pricing.investment(network) + float(switches.sum()) * settings.switch.cost
        loss_mwh = self.pricing.loss_mwh_per_year(network)
        yearly = repairs + self.finance.energy_price_per_mwh * (loss_mwh + eens)
        life_cycle = investment + present_value_factor(self.finance) * yearly
        return Appraisal(investment, loss_mwh, repairs, eens, yearly, life_cycle, looped, bool((whole == looped).all()))
