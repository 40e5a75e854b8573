"""The economics stage."""

from wakeline.economics.accounts import Design, draw_up
from wakeline.economics.availability import availability
from wakeline.results import Result, Stage, Stored
from wakeline.settings.base import Section
from wakeline.settings.economics import Economics, Reliability
from wakeline.settings.turbine import Rating


class Campaigns(Section):
    campaigns_per_year: float


class EconomicsStage(Stage):
    reliability: Reliability
    economics: Economics
    turbine: Rating
    maintenance: Campaigns | None

    def _design(self, earlier: Stored) -> Design:
        summary = earlier.summary()
        figures = {name: summary["energy"][name] for name in ("aep_mwh", "wake_free_aep_mwh")}
        figures["capacity_mw"] = summary["layout"]["turbines"] * self.turbine.rated_power_mw
        if "redundancy" in earlier:
            chosen = earlier.chosen("redundancy")
            figures["cable_investment"], figures["cable_loss_mwh"] = (
                chosen["investment"],
                chosen["loss_mwh_per_year"],
            )
            figures["eens_mwh"], figures["repair_cost"] = chosen["eens_mwh_per_year"], chosen["repair_cost_per_year"]
        elif "cables" in earlier:
            figures["cable_investment"] = summary["cables"]["investment"] or 0.0
            figures["cable_loss_mwh"] = summary["cables"]["loss_mwh_per_year"] or 0.0
        if "cables" in earlier:
            figures["export_investment"] = summary["cables"]["export_investment"] or 0.0
            figures["export_loss_mwh"] = summary["cables"]["export_loss_mwh_per_year"] or 0.0
        if self.maintenance:
            plan, campaigns = earlier.chosen("pareto"), self.maintenance.campaigns_per_year
            figures["maintenance_loss_mwh"] = campaigns * plan["lost_mwh"]
            figures["maintenance_cost"] = campaigns * plan["direct_cost"]
        return Design(**figures)

    def run(self, earlier: Stored) -> Result:
        figures, items = draw_up(self._design(earlier), availability(self.reliability), self.economics)
        return Result({"economics": items}, figures)
